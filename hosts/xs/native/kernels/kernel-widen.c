#include "kernel.h"

void cinderwire_widen(txMachine *the)
{
	Array bytes = argBytes(0, READ);
	int32_t end = argPosition(1);
	Array target = argArray(2, _Int32Array, WRITE);
	int32_t at = argPosition(3);

	for (int32_t index = 0; index < end; index += 2, at++) {
		int32_t sample = 256 * (int16_t)(byteAt(bytes, index + 1) << 8 | byteAt(bytes, index));
		if (has(target, at))
			storeElement(target, at, sample);
	}
	returnInteger(the, at);
}
