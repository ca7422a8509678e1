/* What kernel-glow.c needs of the kernels beneath it. */

#ifndef CINDERWIRE_KERNEL_BER_H
#define CINDERWIRE_KERNEL_BER_H

#include "kernel-ember-constants.h"
#include "kernel.h"

/* Whether a state is long enough, and its positions lie within it and within `bytes`. */
bool cinderwireIsSound(Array bytes, Array state);
int32_t cinderwireScanBer(Array bytes, Array state, uint32_t note);
int32_t cinderwireReadOid(Array bytes, int32_t start, int32_t end, Array numbers, int32_t kept);

KERNEL_INLINE int32_t get(Array words, int32_t index)
{
	int32_t word;

	loadElement(words, index, word);
	return word;
}

KERNEL_INLINE void put(Array words, int32_t index, uint32_t word)
{
	storeElement(words, index, word);
}

#endif
