#include "kernel.h"

enum { MORE = 0x80, GROUP_BITS = 0x7f, MALFORMED = -1 };

void cinderwire_readOid(txMachine *the)
{
	Array bytes = argBytes(0, READ);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	Array numbers = argArray(3, _Int32Array, WRITE);
	int32_t kept = argPosition(4);
	int32_t count = 0;
	int32_t number = 0;
	uint8_t byte = 0;

	returnInteger(the, MALFORMED);
	if (start < end && (start < 0 || end > bytes.length))
		return;
	for (int32_t index = start; index < end; index++) {
		if (number >> 24 != 0 || count == numbers.length)
			return;
		byte = bytes.data[index];
		number = number << 7 | (byte & GROUP_BITS);
		if (byte >= MORE)
			continue;

		int32_t before;
		loadElement(numbers, count, before);
		if (count < kept && before != number)
			return;
		storeElement(numbers, count, number);
		count++;
		number = 0;
	}
	if (byte < MORE)
		returnInteger(the, count);
}
