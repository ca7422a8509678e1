/*
 * How a kernel reads its arguments. Each kernel-NAME.c does what NAME.ts does in the kernels
 * folder of the same protocol, and the comments there describe both.
 *
 * Nothing here allocates or runs script, so no array can move while a kernel holds its address.
 */

#ifndef CINDERWIRE_KERNEL_H
#define CINDERWIRE_KERNEL_H

#include "xsAll.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* An ESP32's firmware is compiled for size, which would make a call of each access to a byte. */
#ifdef __GNUC__
#define KERNEL_INLINE static inline __attribute__((always_inline))
#else
#define KERNEL_INLINE static inline
#endif

/* A typed array. `length` counts its elements. */
typedef struct {
	uint8_t *data;
	int32_t length;
} Array;

typedef enum { READ, WRITE } Access;

/* Throws unless the argument is an array of this type, such as _Uint8Array, and allows `access`. */
Array cinderwireArray(txMachine *the, int index, txID type, Access access);
bool cinderwireIsArray(txMachine *the, int index, txID type);

/* What is no number counts as 0. An integer wraps, as for JavaScript's bitwise operators. */
double cinderwireNumber(txMachine *the, int index);
int32_t cinderwireInteger(txMachine *the, int index);

/* An index or a count, held within 2^28 of 0 so that sums of a few cannot overflow. */
int32_t cinderwirePosition(txMachine *the, int index);

#define argArray(index, type, access) cinderwireArray(the, index, type, access)
#define argBytes(index, access) cinderwireArray(the, index, _Uint8Array, access)
#define argNumber(index) cinderwireNumber(the, index)
#define argInteger(index) cinderwireInteger(the, index)
#define argPosition(index) cinderwirePosition(the, index)

KERNEL_INLINE void returnInteger(txMachine *the, int32_t value)
{
	mxResult->kind = XS_INTEGER_KIND;
	mxResult->value.integer = value;
}

KERNEL_INLINE void returnNumber(txMachine *the, double value)
{
	mxResult->kind = XS_NUMBER_KIND;
	mxResult->value.number = value;
}

KERNEL_INLINE void returnBoolean(txMachine *the, bool value)
{
	mxResult->kind = XS_BOOLEAN_KIND;
	mxResult->value.boolean = value;
}

KERNEL_INLINE bool has(Array array, int32_t index)
{
	return (uint32_t)index < (uint32_t)array.length;
}

/* Outside its array a byte reads as 0, and writing it does nothing. */
KERNEL_INLINE uint8_t byteAt(Array bytes, int32_t index)
{
	return has(bytes, index) ? bytes.data[index] : 0;
}

KERNEL_INLINE void putByte(Array bytes, int32_t index, uint8_t value)
{
	if (has(bytes, index))
		bytes.data[index] = value;
}

/* Wider elements are copied, because XS does not promise to align them. */
#define loadElement(array, index, value) \
	memcpy(&(value), (array).data + (index) * sizeof(value), sizeof(value))
#define storeElement(array, index, value) \
	memcpy((array).data + (index) * sizeof(value), &(value), sizeof(value))

KERNEL_INLINE int32_t least(int32_t left, int32_t right)
{
	return left < right ? left : right;
}

KERNEL_INLINE int32_t greatest(int32_t left, int32_t right)
{
	return left > right ? left : right;
}

/* The two may overlap. What lies outside either is left out. */
KERNEL_INLINE void copyRange(Array source, int32_t start, int32_t end, Array target, int32_t at)
{
	int32_t shift = at - start;
	int32_t first = greatest(greatest(start, 0), -shift);
	int32_t last = least(least(end, source.length), target.length - shift);

	if (first < last)
		memmove(target.data + (first + shift), source.data + first, last - first);
}

#endif
