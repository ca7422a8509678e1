#include "byte-ring.h"

#include <string.h>

static size_t least(size_t left, size_t right)
{
	return left < right ? left : right;
}

void ringInit(ByteRing *ring, uint8_t *bytes, size_t size)
{
	ring->bytes = bytes;
	ring->size = size;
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

	memcpy(ring->bytes + ring->writeAt, source, first);
	memcpy(ring->bytes, (const uint8_t *)source + first, count - first);
	ring->writeAt = (ring->writeAt + count) % ring->size;
	ring->used += count;
	return count;
}

size_t ringRead(ByteRing *ring, void *target, size_t length)
{
	size_t count = least(length, ring->used);
	size_t first = least(count, ring->size - ring->readAt);

	memcpy(target, ring->bytes + ring->readAt, first);
	memcpy((uint8_t *)target + first, ring->bytes, count - first);
	ringSkip(ring, count);
	return count;
}

const uint8_t *ringPeek(ByteRing *ring, size_t *length)
{
	*length = least(ring->used, ring->size - ring->readAt);
	return ring->bytes + ring->readAt;
}

void ringSkip(ByteRing *ring, size_t length)
{
	ring->readAt = (ring->readAt + length) % ring->size;
	ring->used -= length;
}
