/* Drives the ring of the TCP sockets and serial lines, beside a count of what went in and out. */

#include "byte-ring.h"
#include "script.h"

#include <stdlib.h>

enum { kWrite, kRead, kPeek, kResize, kActions };

#define MAX_COUNT 4096

static ByteRing ring;
static size_t written;
static size_t taken;

static size_t least(size_t left, size_t right)
{
	return left < right ? left : right;
}

static void checkTaken(const uint8_t *bytes, size_t count)
{
	for (size_t index = 0; index < count; index++)
		check(bytes[index] == streamByte(taken++), "bytes leave as they came");
}

/* Every buffer has just its size, so that the sanitizer sees one byte too many. */
static bool step(int action, size_t count)
{
	uint8_t *bytes = malloc(count);
	size_t used = written - taken;
	size_t moved = count;

	if (action == kResize || !ring.words) {
		ringClose(&ring);
		check(ringOpen(&ring, count + 1), "a ring opens");
		taken = written;
	} else if (action == kWrite) {
		for (size_t index = 0; index < count; index++)
			bytes[index] = streamByte(written + index);
		moved = ringWrite(&ring, bytes, count);
		check(moved == least(count, ring.size - used), "a write takes all that fits");
		written += moved;
	} else if (action == kRead) {
		size_t length = ringRead(&ring, bytes, count);
		check(length == least(count, used), "a read gives all that there is");
		checkTaken(bytes, length);
	} else {
		size_t length = ringPeek(&ring, bytes, count);
		check(length == least(count, used), "a peek shows all that there is");
		checkTaken(bytes, length / 2);
		ringSkip(&ring, length / 2);
	}
	free(bytes);
	check(ringUsed(&ring) == written - taken, "the ring counts what it holds");
	check(ringRoom(&ring) == ring.size - ringUsed(&ring), "the rest is room");
	return moved == count;
}

bool take(Script *script)
{
	bool fits = true;

	while (nextStep(script))
		fits &= step(script->action % kActions, script->count % MAX_COUNT);
	return fits;
}

void prove(void)
{
	step(kRead, MAX_COUNT);
	check(step(kWrite, 1) && written == taken + 1, "a drained ring takes the next byte");
}
