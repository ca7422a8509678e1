#include "dmx-framer.h"

#include <string.h>

/* A full packet and the zero of the next break, and one more to show that there were too many. */
#define COUNT_LIMIT (DMX_MAX_BYTES + 2)

/*
 * The driver reports a break only once no byte is waiting. So after a stall, bytes that arrive
 * while it catches up still go ahead of a break that came long before them. It takes a tenth of a
 * byte's time to report one, so it has caught up well before this many.
 */
#define CATCH_UP_REPORTS 8

static void weighDoubt(DmxFramer *framer, const uint8_t *bytes, size_t count)
{
	if (count == 1)
		framer->doubt -= framer->doubt > 0;
	else if (framer->doubt > 1 || memchr(bytes, 0, count))
		framer->doubt = CATCH_UP_REPORTS;
	else
		framer->doubt = 1;
}

static bool deliver(DmxFramer *framer, uint16_t length)
{
	framer->packet.length = length;
	framer->delivered = true;
	return true;
}

bool dmxFramerBytes(DmxFramer *framer, const uint8_t *bytes, size_t count)
{
	if (count == 0)
		return false;
	weighDoubt(framer, bytes, count);
	framer->lastByte = bytes[count - 1];
	for (size_t index = 0; index < count && framer->count < COUNT_LIMIT; index++) {
		if (framer->count < DMX_MAX_BYTES)
			framer->packet.bytes[framer->count] = bytes[index];
		framer->count++;
	}

	/*
	 * A full packet need not wait for the next break. But byte 513 could be the zero of a break
	 * after 511 slots, so this is done only on a line that has been sending full packets.
	 */
	bool full = framer->count == DMX_MAX_BYTES && framer->wasFull && framer->doubt == 0;
	return full && framer->framed && deliver(framer, DMX_MAX_BYTES);
}

bool dmxFramerBreak(DmxFramer *framer)
{
	bool endsInZero = framer->count > 0 && framer->lastByte == 0;
	uint16_t length = endsInZero ? framer->count - 1 : framer->count;
	bool pending = framer->framed && !framer->delivered && length > 0;

	/*
	 * A UART that is served late reports its bytes before the break, even those that came after
	 * it. Then neither the end of this packet nor the start of the next is known, and a guess
	 * would shift every level by a slot. One byte too many on a line of full packets is the next
	 * start code, gone ahead in the same way.
	 */
	bool late = framer->doubt > 0 || (framer->wasFull && length == DMX_MAX_BYTES + 1);
	bool damaged = late || length > DMX_MAX_BYTES;
	bool whole = pending && !damaged && deliver(framer, length);
	if (damaged && framer->framed)
		framer->errors++;

	framer->wasFull = framer->framed && !damaged && length == DMX_MAX_BYTES;
	framer->framed = !late;
	framer->delivered = false;
	framer->doubt = 0;
	framer->count = 0;
	return whole;
}

void dmxFramerFault(DmxFramer *framer)
{
	framer->errors++;
	framer->framed = false;
}
