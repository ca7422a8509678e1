/* One DMX512 line, as each platform provides it. No call but dmxLineClose blocks. */

#ifndef CINDERWIRE_DMX_LINE_H
#define CINDERWIRE_DMX_LINE_H

#include "dmx-framer.h"

#define DMX_NO_PIN (-1)

/* How many received packets wait to be read. Those that find no room count as errors. */
#define DMX_QUEUED_PACKETS 8

typedef struct {
	int port;
	int data;
	int direction;
	bool output;
	/* In microseconds. */
	uint32_t breakTime;
	uint32_t markTime;
} DmxWiring;

typedef struct DmxLine DmxLine;

/* Returns NULL, with the cause and the remedy in `problem`, if the line cannot be had. */
DmxLine *dmxLineOpen(const DmxWiring *wiring, const char **problem);
void dmxLineClose(DmxLine *line);

/* Sends 1 to DMX_MAX_BYTES after a break. Returns false while the last packet is on the wire. */
bool dmxLineWrite(DmxLine *line, const uint8_t *bytes, size_t length);

/* Moves the oldest packet into DMX_MAX_BYTES and returns its length, or 0 if there is none. */
size_t dmxLineRead(DmxLine *line, uint8_t *bytes);

uint32_t dmxLineErrors(const DmxLine *line);

#endif
