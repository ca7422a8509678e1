/*
 * Finds DMX512 packets in what a UART reports. Packets can follow each other with no idle time, so
 * only the break parts them. A UART reads a break as a zero byte, which it reports first.
 */

#ifndef CINDERWIRE_DMX_FRAMER_H
#define CINDERWIRE_DMX_FRAMER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A start code and 512 slots. */
#define DMX_MAX_BYTES 513

typedef struct {
	uint16_t length;
	uint8_t bytes[DMX_MAX_BYTES];
} DmxPacket;

/* All zeros is a framer that waits for its first break. */
typedef struct {
	DmxPacket packet;
	uint32_t errors;
	/* The bytes since the break. It stops counting once they are too many. */
	uint16_t count;
	uint8_t lastByte;
	/* Whether the bytes since the break are known to start at a start code. */
	bool framed;
	bool delivered;
	/* Whether the packet before this one had all 512 slots. */
	bool wasFull;
	/* For how many more reports a break could belong among bytes that have been reported. */
	uint8_t doubt;
} DmxFramer;

/*
 * Each returns whether `packet` now holds a whole packet, which lasts until the next call. The UART
 * should report each byte by itself: several at once mean that it was served late.
 */
bool dmxFramerBytes(DmxFramer *framer, const uint8_t *bytes, size_t count);
bool dmxFramerBreak(DmxFramer *framer);

/* Bytes or reports were lost. Nothing counts until the next break. */
void dmxFramerFault(DmxFramer *framer);

#endif
