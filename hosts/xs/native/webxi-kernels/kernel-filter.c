#include "kernel-webxi-constants.h"
#include "kernel.h"

#include <math.h>

/* Outside its array a sample is no number, as `undefined` is none in JavaScript's arithmetic. */
KERNEL_INLINE double realAt(Array reals, int32_t index)
{
	double real = NAN;

	if (has(reals, index))
		loadElement(reals, index, real);
	return real;
}

KERNEL_INLINE double integerAt(Array integers, int32_t index)
{
	int32_t integer;

	if (!has(integers, index))
		return NAN;
	loadElement(integers, index, integer);
	return integer;
}

KERNEL_INLINE void putReal(Array reals, int32_t index, double real)
{
	if (has(reals, index))
		storeElement(reals, index, real);
}

void cinderwire_filterSection(txMachine *the)
{
	Array sections = argArray(0, _Float64Array, WRITE);
	int32_t at = argPosition(1);
	bool whole = cinderwireIsArray(the, 2, _Int32Array);
	Array source = argArray(2, whole ? _Int32Array : _Float64Array, READ);
	int32_t start = argPosition(3);
	int32_t end = argPosition(4);
	Array target = argArray(5, _Float64Array, WRITE);

	double b0 = realAt(sections, at);
	double b1 = realAt(sections, at + 1);
	double b2 = realAt(sections, at + 2);
	double a1 = realAt(sections, at + 3);
	double a2 = realAt(sections, at + 4);
	double first = realAt(sections, at + 5);
	double second = realAt(sections, at + 6);
	for (int32_t index = start; index < end; index++) {
		double input = whole ? integerAt(source, index) : realAt(source, index);
		double output = b0 * input + first;
		first = b1 * input - a1 * output + second;
		second = b2 * input - a2 * output;
		putReal(target, index - start, output);
	}
	putReal(sections, at + 5, fabs(first) < NEGLIGIBLE ? 0 : first);
	putReal(sections, at + 6, fabs(second) < NEGLIGIBLE ? 0 : second);
}

void cinderwire_sumOfSquares(txMachine *the)
{
	Array samples = argArray(0, _Float64Array, READ);
	int32_t count = argPosition(1);
	double sum = 0;

	for (int32_t index = 0; index < count; index++) {
		double sample = realAt(samples, index);
		sum += sample * sample;
	}
	returnNumber(the, sum);
}

void cinderwire_largestMagnitude(txMachine *the)
{
	Array samples = argArray(0, _Float64Array, READ);
	int32_t count = argPosition(1);
	double largest = 0;

	for (int32_t index = 0; index < count; index++) {
		double magnitude = fabs(realAt(samples, index));
		if (magnitude > largest || isnan(magnitude))
			largest = magnitude;
	}
	returnNumber(the, largest);
}

void cinderwire_averageOfSquares(txMachine *the)
{
	Array samples = argArray(0, _Float64Array, READ);
	int32_t count = argPosition(1);
	double average = argNumber(2);
	double weight = argNumber(3);

	for (int32_t index = 0; index < count; index++) {
		double sample = realAt(samples, index);
		average += weight * (sample * sample - average);
	}
	returnNumber(the, average < NEGLIGIBLE ? 0 : average);
}
