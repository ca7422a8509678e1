#include "log-ring.h"

#include <stddef.h>
#include <string.h>

#define TIME_BYTES sizeof(uint64_t)

/* Firmware with another layout must take another number, since an update leaves the memory be. */
#define LAYOUT 1

#define FNV_BASIS 0x811c9dc5u
#define FNV_PRIME 0x01000193u

static uint32_t checksumOf(const LogRing *ring)
{
	const uint8_t *bytes = (const uint8_t *)ring;
	uint32_t sum = FNV_BASIS + LAYOUT;

	for (size_t at = offsetof(LogRing, run); at < offsetof(LogRing, bytes) + ring->used; at++)
		sum = (sum ^ bytes[at]) * FNV_PRIME;
	return sum;
}

static size_t sizeOfLine(const char *line)
{
	return TIME_BYTES + strlen(line + TIME_BYTES) + 1;
}

/* How much of a text in UTF-8 fits. */
static size_t fitting(const char *text, size_t room)
{
	size_t length = strlen(text);

	if (length <= room)
		return length;
	while (room > 0 && (text[room] & 0xc0) == 0x80)
		room--;
	return room;
}

static void makeRoom(LogRing *ring, size_t size)
{
	size_t dropped = 0;

	for (; ring->used - dropped + size > LOG_RING_BYTES; ring->first++)
		dropped += sizeOfLine(ring->bytes + dropped);
	ring->used -= dropped;
	memmove(ring->bytes, ring->bytes + dropped, ring->used);
}

static void append(LogRing *ring, const void *source, size_t length)
{
	memcpy(ring->bytes + ring->used, source, length);
	ring->used += length;
}

void logRingOpen(LogRing *ring, uint32_t random)
{
	if (ring->used <= LOG_RING_BYTES && ring->checksum == checksumOf(ring)) {
		ring->run++;
	} else {
		ring->run = random;
		ring->first = ring->next = ring->used = 0;
	}
	ring->checksum = checksumOf(ring);
}

void logRingAdd(LogRing *ring, uint64_t milliseconds, const char *prefix, const char *text)
{
	size_t prefixLength = fitting(prefix, LOG_TEXT_BYTES - 1);
	size_t textLength = fitting(text, LOG_TEXT_BYTES - 1 - prefixLength);

	makeRoom(ring, TIME_BYTES + prefixLength + textLength + 1);
	append(ring, &milliseconds, TIME_BYTES);
	append(ring, prefix, prefixLength);
	append(ring, text, textLength);
	append(ring, "", 1);
	ring->next++;
	ring->checksum = checksumOf(ring);
}

bool logRingRead(const LogRing *ring, uint32_t number, LogEntry *entry)
{
	const char *line = ring->bytes;

	if (number < ring->first || number >= ring->next)
		return false;
	for (uint32_t passed = ring->first; passed < number; passed++)
		line += sizeOfLine(line);
	memcpy(&entry->milliseconds, line, TIME_BYTES);
	strcpy(entry->text, line + TIME_BYTES);
	return true;
}
