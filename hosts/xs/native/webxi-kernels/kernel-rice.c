#include "kernel.h"

/* Sums of samples are unsigned, so that they wrap as JavaScript's do when it shifts them. */
KERNEL_INLINE uint32_t sampleAt(Array samples, int32_t index)
{
	uint32_t sample = 0;

	if (has(samples, index))
		loadElement(samples, index, sample);
	return sample;
}

static int32_t foldedResidual(Array samples, int32_t index, int32_t order)
{
	if (!has(samples, index))
		return 0;

	uint32_t residual = sampleAt(samples, index);
	uint32_t last = sampleAt(samples, index - 1);
	if (order == 1)
		residual -= last;
	else if (order == 2)
		residual -= 2 * last - sampleAt(samples, index - 2);
	else if (order == 3)
		residual -= 3 * (last - sampleAt(samples, index - 2)) + sampleAt(samples, index - 3);
	return (int32_t)(residual << 1) ^ ((int32_t)residual >> 31);
}

/* Positions have 64 bits here, because a run of long codes can leave any array far behind. */
static int64_t packBits(Array target, int64_t at, uint32_t value, int32_t width)
{
	int64_t end = at + width;

	for (int64_t bit = at; bit < end && bit >> 3 < target.length; bit = (bit | 7) + 1) {
		int32_t left = (int32_t)(end - bit);
		int32_t rest = value & ~(UINT32_MAX << (left & 31));
		int32_t room = 8 - (bit & 7);
		if (bit >= 0)
			target.data[bit >> 3] |=
				left > room ? rest >> ((left - room) & 31) : rest << (room - left);
	}
	return end;
}

static void returnPosition(txMachine *the, int64_t bit)
{
	if (bit == (int32_t)bit)
		returnInteger(the, (int32_t)bit);
	else
		returnNumber(the, (double)bit);
}

void cinderwire_residualSum(txMachine *the)
{
	Array samples = argArray(0, _Int32Array, READ);
	int32_t count = argPosition(1);
	int32_t order = argPosition(2);
	int64_t sum = 0;

	for (int32_t index = order; index < count; index++)
		sum += foldedResidual(samples, index, order);
	returnNumber(the, (double)sum);
}

void cinderwire_packBits(txMachine *the)
{
	Array target = argBytes(0, WRITE);

	returnPosition(the, packBits(target, argPosition(1), argInteger(2), argPosition(3)));
}

void cinderwire_packSamples(txMachine *the)
{
	Array target = argBytes(0, WRITE);
	int64_t bit = argPosition(1);
	Array samples = argArray(2, _Int32Array, READ);
	int32_t count = argPosition(3);
	int32_t width = argPosition(4);

	for (int32_t index = 0; index < count; index++)
		bit = packBits(target, bit, sampleAt(samples, index), width);
	returnPosition(the, bit);
}

void cinderwire_packResiduals(txMachine *the)
{
	Array target = argBytes(0, WRITE);
	int64_t bit = argPosition(1);
	Array samples = argArray(2, _Int32Array, READ);
	int32_t count = argPosition(3);
	int32_t order = argPosition(4);
	int32_t parameter = argPosition(5);
	int32_t shift = parameter & 31;

	for (int32_t index = order; index < count; index++) {
		int32_t folded = foldedResidual(samples, index, order);
		bit = packBits(target, bit + (folded >> shift), folded | 1u << shift, parameter + 1);
	}
	returnPosition(the, bit);
}
