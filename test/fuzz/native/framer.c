/* Plays a UART's reports to the DMX512 framer, beside a record of what came since the break. */

#include "dmx-framer.h"
#include "script.h"

#include <string.h>

enum { kBreak, kSingly, kAtOnce, kFault, kActions };

static DmxFramer framer;
static uint8_t since[DMX_MAX_BYTES];
static size_t sinceCount;
static bool mayDeliver;

static bool checked(bool delivered)
{
	size_t length = framer.packet.length;

	if (!delivered)
		return false;
	check(mayDeliver, "a packet comes once, after a break, and with no fault since");
	check(length > 0 && length <= DMX_MAX_BYTES, "a packet has 1 to 513 bytes");
	check(length == sinceCount || length + 1 == sinceCount, "no byte is lost but a break's");
	check(memcmp(framer.packet.bytes, since, length) == 0, "no level moves to another slot");
	mayDeliver = false;
	return true;
}

static bool reportBytes(const uint8_t *bytes, size_t count)
{
	for (size_t index = 0; index < count; index++, sinceCount++) {
		if (sinceCount < DMX_MAX_BYTES)
			since[sinceCount] = bytes[index];
	}
	return checked(dmxFramerBytes(&framer, bytes, count));
}

static bool reportBreak(void)
{
	bool delivered = checked(dmxFramerBreak(&framer));

	sinceCount = 0;
	mayDeliver = true;
	return delivered;
}

bool take(Script *script)
{
	uint32_t errors = framer.errors;

	while (nextStep(script)) {
		size_t left = script->end - script->at;
		size_t count = script->count < left ? script->count : left;
		switch (script->action % kActions) {
		case kBreak:
			reportBreak();
			break;
		case kSingly:
			while (count-- > 0)
				reportBytes(script->at++, 1);
			break;
		case kAtOnce:
			reportBytes(script->at, count);
			script->at += count;
			break;
		default:
			dmxFramerFault(&framer);
			mayDeliver = false;
		}
	}
	return framer.errors == errors;
}

/* The first packet ends what was under way, and the second may follow a break that was in doubt. */
void prove(void)
{
	static const uint8_t packetAndBreak[] = { 0, 10, 0, 30, 0 };
	bool delivered = false;

	for (int packet = 0; packet < 3; packet++) {
		for (size_t index = 0; index < sizeof packetAndBreak; index++)
			reportBytes(&packetAndBreak[index], 1);
		delivered = reportBreak();
	}
	check(delivered && framer.packet.length == 4, "the third good packet is delivered");
}
