/* What the board's modules note for diagnostics, which can so show it without linking them. */

#ifndef CINDERWIRE_HEALTH_H
#define CINDERWIRE_HEALTH_H

#include <stdatomic.h>

typedef struct {
	atomic_uint refusedConnections;
	atomic_uint lostFrames;
	/* Why the run before this one was cut short, or "". */
	const char *restartCause;
} Health;

extern Health health;

#endif
