/* A queue of bytes between one task that writes and one that reads. Neither ever waits. */

#ifndef CINDERWIRE_BYTE_RING_H
#define CINDERWIRE_BYTE_RING_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
	uint8_t *bytes;
	size_t size;
	size_t writeAt;
	size_t readAt;
	atomic_size_t used;
} ByteRing;

/* Empties it too, so nothing else may be using it. */
void ringInit(ByteRing *ring, uint8_t *bytes, size_t size);

size_t ringUsed(ByteRing *ring);
size_t ringRoom(ByteRing *ring);

/* Each moves as much as it can, and returns how much that was. */
size_t ringWrite(ByteRing *ring, const void *source, size_t length);
size_t ringRead(ByteRing *ring, void *target, size_t length);

/* For a reader that may not take all: the oldest bytes that lie in one piece, and their release. */
const uint8_t *ringPeek(ByteRing *ring, size_t *length);
void ringSkip(ByteRing *ring, size_t length);

#endif
