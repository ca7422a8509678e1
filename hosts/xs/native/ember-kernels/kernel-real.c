/* What real-script.ts does, on the bits of a double. */

#include "kernel-ember-constants.h"
#include "kernel.h"

#include <math.h>

#define HIDDEN_BIT ((uint64_t)1 << FRACTION_BITS)

static double magnitudeOf(double significand, int32_t exponent)
{
	if (exponent == NOT_FINITE)
		return significand == 1 ? INFINITY : NAN;
	if (exponent == SUBNORMAL)
		return (significand - 1) * 0x1p-1022;
	return significand * ldexp(1, exponent);
}

static bool unpack(const uint8_t *at, const uint8_t *end, double *real)
{
	static const double SPECIALS[] = { INFINITY, -INFINITY, NAN, -0.0 };
	uint8_t first = *at++;

	if (first >= PLUS_INFINITY && first <= MINUS_ZERO) {
		*real = SPECIALS[first - PLUS_INFINITY];
		return true;
	}

	int32_t exponentBytes = 1 + (first & EXPONENT_SIZE_BITS);
	int32_t mantissaBytes = (int32_t)(end - at) - exponentBytes;
	if ((first & (BINARY | BASE_BITS)) != BINARY || exponentBytes == 4)
		return false;
	if (mantissaBytes <= 0 || mantissaBytes > MAX_MANTISSA_BYTES)
		return false;

	int32_t exponent = (int8_t)*at++;
	while (--exponentBytes > 0)
		exponent = exponent * 256 + *at++;
	while (at < end && *at == 0)
		at++;
	if (at == end)
		return true;

	double weight = 1.0 / (1 << (31 - __builtin_clz(*at)));
	double significand = 0;
	for (; at < end; weight *= 0x1p-8)
		significand += *at++ * weight;
	double magnitude = magnitudeOf(significand, exponent);
	*real = first & NEGATIVE ? -magnitude : magnitude;
	return true;
}

void cinderwire_unpackReal(txMachine *the)
{
	Array bytes = argBytes(0, READ);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	double real = 0;

	bool inside = start >= 0 && start <= end && end <= bytes.length;
	if (inside && (start == end || unpack(bytes.data + start, bytes.data + end, &real)))
		returnNumber(the, isnan(real) ? NAN : real);
	else
		returnBoolean(the, false);
}

static int32_t packBinary(uint64_t bits, Array bytes, int32_t at)
{
	int32_t exponent = (int32_t)(bits >> FRACTION_BITS & 0x7ff) + SUBNORMAL;
	bool isShort = exponent >= INT8_MIN && exponent <= INT8_MAX;
	uint64_t mantissa = HIDDEN_BIT | (bits & (HIDDEN_BIT - 1));

	putByte(bytes, at++, BINARY | (bits >> 63 ? NEGATIVE : 0) | !isShort);
	if (!isShort)
		putByte(bytes, at++, exponent >> 8);
	putByte(bytes, at++, exponent);
	mantissa >>= __builtin_ctzll(mantissa);
	for (int32_t shift = (64 - __builtin_clzll(mantissa)) & ~7; shift >= 0; shift -= 8)
		putByte(bytes, at++, mantissa >> shift);
	return at;
}

void cinderwire_packReal(txMachine *the)
{
	double real = argNumber(0);
	Array bytes = argBytes(1, WRITE);
	int32_t at = argPosition(2);
	uint64_t bits;

	memcpy(&bits, &real, sizeof bits);
	if (isinf(real))
		putByte(bytes, at++, real > 0 ? PLUS_INFINITY : MINUS_INFINITY);
	else if (real != 0)
		at = packBinary(isnan(real) ? 0x7ff8000000000000 : bits, bytes, at);
	returnInteger(the, at);
}
