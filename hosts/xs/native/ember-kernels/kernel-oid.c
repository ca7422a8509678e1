#include "kernel-ber.h"

int32_t cinderwireReadOid(Array bytes, int32_t start, int32_t end, Array numbers, int32_t kept)
{
	int32_t count = 0;
	int32_t number = 0;
	uint8_t byte = 0;

	if (start < end && (start < 0 || end > bytes.length))
		return MALFORMED;
	for (int32_t index = start; index < end; index++) {
		if (number >> 24 != 0 || count == numbers.length)
			return MALFORMED;
		byte = bytes.data[index];
		number = number << 7 | (byte & GROUP_BITS);
		if (byte < CONTINUED) {
			if (count < kept && get(numbers, count) != number)
				return MALFORMED;
			put(numbers, count++, number);
			number = 0;
		}
	}
	return byte < CONTINUED ? count : MALFORMED;
}

void cinderwire_readOid(txMachine *the)
{
	Array bytes = argBytes(0, READ);
	Array numbers = argArray(3, _Int32Array, WRITE);

	returnInteger(the,
		cinderwireReadOid(bytes, argPosition(1), argPosition(2), numbers, argPosition(4)));
}
