#include "byte-ring.h"

#include <stdlib.h>

#if ESP32
#include "esp_heap_caps.h"
/* ESP-IDF gives instruction RAM first, and then the ordinary kind. */
#define allocateWords(bytes) heap_caps_malloc(bytes, MALLOC_CAP_32BIT | MALLOC_CAP_INTERNAL)
#else
#define allocateWords(bytes) malloc(bytes)
#endif

#define WORD_BYTES 4

static size_t least(size_t left, size_t right)
{
	return left < right ? left : right;
}

/* The reader may be at the word's other bytes, which are written back as they were. */
static void putByte(volatile uint32_t *words, size_t at, uint32_t byte)
{
	int shift = 8 * (at % WORD_BYTES);

	words[at / WORD_BYTES] = (words[at / WORD_BYTES] & ~(0xffu << shift)) | byte << shift;
}

static uint8_t getByte(volatile uint32_t *words, size_t at)
{
	return words[at / WORD_BYTES] >> 8 * (at % WORD_BYTES);
}

static void put(volatile uint32_t *words, size_t at, const uint8_t *from, size_t length)
{
	size_t end = at + length;

	while (at < end && at % WORD_BYTES != 0)
		putByte(words, at++, *from++);
	for (; at + WORD_BYTES <= end; at += WORD_BYTES, from += WORD_BYTES)
		words[at / WORD_BYTES] = from[0] | from[1] << 8 | from[2] << 16 | (uint32_t)from[3] << 24;
	while (at < end)
		putByte(words, at++, *from++);
}

static void get(volatile uint32_t *words, size_t at, uint8_t *to, size_t length)
{
	size_t end = at + length;

	while (at < end && at % WORD_BYTES != 0)
		*to++ = getByte(words, at++);
	for (; at + WORD_BYTES <= end; at += WORD_BYTES, to += WORD_BYTES) {
		uint32_t word = words[at / WORD_BYTES];
		to[0] = word;
		to[1] = word >> 8;
		to[2] = word >> 16;
		to[3] = word >> 24;
	}
	while (at < end)
		*to++ = getByte(words, at++);
}

bool ringOpen(ByteRing *ring, size_t size)
{
	ring->words = allocateWords((size + WORD_BYTES - 1) / WORD_BYTES * WORD_BYTES);
	ring->size = size;
	ringEmpty(ring);
	return ring->words != NULL;
}

void ringClose(ByteRing *ring)
{
	free((void *)ring->words);
	ring->words = NULL;
}

void ringEmpty(ByteRing *ring)
{
	ring->writeAt = 0;
	ring->readAt = 0;
	ring->used = 0;
}

size_t ringUsed(ByteRing *ring)
{
	return ring->used;
}

size_t ringRoom(ByteRing *ring)
{
	return ring->size - ring->used;
}

size_t ringWrite(ByteRing *ring, const void *source, size_t length)
{
	size_t count = least(length, ringRoom(ring));
	size_t first = least(count, ring->size - ring->writeAt);

	put(ring->words, ring->writeAt, source, first);
	put(ring->words, 0, (const uint8_t *)source + first, count - first);
	ring->writeAt = (ring->writeAt + count) % ring->size;
	ring->used += count;
	return count;
}

size_t ringPeek(ByteRing *ring, void *target, size_t length)
{
	size_t count = least(length, ring->used);
	size_t first = least(count, ring->size - ring->readAt);

	get(ring->words, ring->readAt, target, first);
	get(ring->words, 0, (uint8_t *)target + first, count - first);
	return count;
}

void ringSkip(ByteRing *ring, size_t length)
{
	ring->readAt = (ring->readAt + length) % ring->size;
	ring->used -= length;
}

size_t ringRead(ByteRing *ring, void *target, size_t length)
{
	size_t count = ringPeek(ring, target, length);

	ringSkip(ring, count);
	return count;
}
