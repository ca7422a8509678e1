/*
 * DMX512 lines in the SDK's simulator. An input hears the output that has the same data pin, as if
 * a wire joined the two, and gets its packets through the same framer as on an ESP32.
 */

#include <stdlib.h>
#include <string.h>

#include "dmx-line.h"

#define PORTS 3

struct DmxLine {
	DmxWiring wiring;
	DmxFramer framer;
	DmxPacket packets[DMX_QUEUED_PACKETS];
	size_t first;
	size_t waiting;
	uint32_t overruns;
};

static DmxLine *lines[PORTS];

static void enqueue(DmxLine *line)
{
	if (line->waiting == DMX_QUEUED_PACKETS)
		line->overruns++;
	else
		line->packets[(line->first + line->waiting++) % DMX_QUEUED_PACKETS] = line->framer.packet;
}

static void hear(DmxLine *line, const uint8_t *bytes, size_t length)
{
	const uint8_t zero = 0;

	if (dmxFramerBytes(&line->framer, &zero, 1))
		enqueue(line);
	if (dmxFramerBreak(&line->framer))
		enqueue(line);
	for (size_t index = 0; index < length; index++) {
		if (dmxFramerBytes(&line->framer, bytes + index, 1))
			enqueue(line);
	}
}

DmxLine *dmxLineOpen(const DmxWiring *wiring, const char **problem)
{
	if (wiring->port < 0 || wiring->port >= PORTS || lines[wiring->port]) {
		*problem = "there is none, or it is in use. Choose another.";
		return NULL;
	}
	DmxLine *line = calloc(1, sizeof *line);
	if (!line) {
		*problem = "there is no memory for it.";
		return NULL;
	}
	line->wiring = *wiring;
	return lines[wiring->port] = line;
}

void dmxLineClose(DmxLine *line)
{
	lines[line->wiring.port] = NULL;
	free(line);
}

bool dmxLineWrite(DmxLine *line, const uint8_t *bytes, size_t length)
{
	if (!line->wiring.output)
		return false;
	for (int port = 0; port < PORTS; port++) {
		DmxLine *other = lines[port];
		if (other && !other->wiring.output && other->wiring.data == line->wiring.data)
			hear(other, bytes, length);
	}
	return true;
}

size_t dmxLineRead(DmxLine *line, uint8_t *bytes)
{
	if (line->waiting == 0)
		return 0;
	const DmxPacket *packet = &line->packets[line->first];
	line->first = (line->first + 1) % DMX_QUEUED_PACKETS;
	line->waiting--;
	memcpy(bytes, packet->bytes, packet->length);
	return packet->length;
}

uint32_t dmxLineErrors(const DmxLine *line)
{
	return line->framer.errors + line->overruns;
}
