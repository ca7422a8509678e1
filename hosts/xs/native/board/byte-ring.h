/*
 * A queue of bytes between one task that writes and one that reads. Neither ever waits.
 *
 * An ESP32 has tens of kilobytes of instruction RAM that no code fills, and that can be read and
 * written only in whole words. Rings lie there while it lasts, and leave the heap to the rest.
 */

#ifndef CINDERWIRE_BYTE_RING_H
#define CINDERWIRE_BYTE_RING_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
	/* Volatile, so that the compiler does not narrow an access to the byte that is wanted. */
	volatile uint32_t *words;
	size_t size;
	size_t writeAt;
	size_t readAt;
	atomic_size_t used;
} ByteRing;

/* Returns false if there is no memory. */
bool ringOpen(ByteRing *ring, size_t size);
/* Also safe for a ring that is all zeros. Nothing else may be using it, here or in `ringEmpty`. */
void ringClose(ByteRing *ring);
void ringEmpty(ByteRing *ring);

size_t ringUsed(ByteRing *ring);
size_t ringRoom(ByteRing *ring);

/* Each moves as much as it can, and returns how much that was. */
size_t ringWrite(ByteRing *ring, const void *source, size_t length);
size_t ringRead(ByteRing *ring, void *target, size_t length);

/* For a reader that may not take all: a copy of the oldest bytes, and their release. */
size_t ringPeek(ByteRing *ring, void *target, size_t length);
void ringSkip(ByteRing *ring, size_t length);

#endif
