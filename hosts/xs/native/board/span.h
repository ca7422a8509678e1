/* The `(buffer, start, end)` with which script passes bytes, as a call's first three arguments. */

#ifndef CINDERWIRE_SPAN_H
#define CINDERWIRE_SPAN_H

#include "xsmc.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* It holds until XS next allocates. A range that is not inside the buffer is empty. */
typedef struct {
	uint8_t *bytes;
	size_t length;
} Span;

static inline Span spanOf(xsMachine *the, bool writable)
{
	int start = xsmcToInteger(xsArg(1));
	int end = xsmcToInteger(xsArg(2));
	void *bytes;
	xsUnsignedValue size;

	if (writable)
		xsmcGetBufferWritable(xsArg(0), &bytes, &size);
	else
		xsmcGetBufferReadable(xsArg(0), &bytes, &size);
	if (start < 0 || start > end || (xsUnsignedValue)end > size)
		return (Span){ bytes, 0 };
	return (Span){ (uint8_t *)bytes + start, end - start };
}

#endif
