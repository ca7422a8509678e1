#include "kernel.h"

void cinderwire_mask(txMachine *the)
{
	Array bytes = argBytes(0, WRITE);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	Array key = argBytes(3, READ);
	int32_t at = argPosition(4);
	int32_t phase = argPosition(5);

	for (int32_t index = start; index < end; index++) {
		putByte(bytes, index, byteAt(bytes, index) ^ byteAt(key, at + phase));
		phase = (phase + 1) & 3;
	}
	returnInteger(the, phase);
}
