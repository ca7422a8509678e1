#include "dmx-framer.h"

/* A full packet and the zero of the next break, and one more to show that there were too many. */
#define COUNT_LIMIT (DMX_MAX_BYTES + 2)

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
	framer->late = count > 1;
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
	bool full = framer->count == DMX_MAX_BYTES && framer->wasFull && !framer->late;
	return full && framer->framed && deliver(framer, DMX_MAX_BYTES);
}

bool dmxFramerBreak(DmxFramer *framer)
{
	uint16_t length = framer->count > 0 && framer->lastByte == 0 ? framer->count - 1 : framer->count;
	bool pending = framer->framed && !framer->delivered && length > 0;

	/*
	 * A UART that is served late reports its bytes before the break, even those that came after
	 * it. Then neither the end of this packet nor the start of the next is known, and a guess
	 * would shift every level by a slot.
	 */
	bool damaged = framer->late || length > DMX_MAX_BYTES;
	bool whole = pending && !damaged && deliver(framer, length);
	if (damaged && framer->framed)
		framer->errors++;

	framer->wasFull = framer->framed && !damaged && length == DMX_MAX_BYTES;
	framer->framed = !framer->late;
	framer->delivered = false;
	framer->late = false;
	framer->count = 0;
	return whole;
}

void dmxFramerFault(DmxFramer *framer)
{
	framer->errors++;
	framer->framed = false;
}
