#include "kernel.h"

void cinderwire_crc(txMachine *the)
{
	Array table = argArray(0, _Uint16Array, READ);
	int32_t sum = argInteger(1);
	Array bytes = argBytes(2, READ);
	int32_t start = argPosition(3);
	int32_t end = argPosition(4);

	for (int32_t index = start; index < end; index++) {
		uint8_t row = sum ^ byteAt(bytes, index);
		uint16_t entry = 0;
		if (has(table, row))
			loadElement(table, row, entry);
		sum = (sum >> 8) ^ entry;
	}
	returnInteger(the, sum);
}
