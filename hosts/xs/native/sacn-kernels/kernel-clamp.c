#include "kernel.h"

void cinderwire_clamp(txMachine *the)
{
	Array bytes = argBytes(0, WRITE);
	int32_t start = greatest(argPosition(1), 0);
	int32_t end = least(argPosition(2), bytes.length);
	int32_t most = argInteger(3);

	for (int32_t index = start; index < end; index++) {
		if (bytes.data[index] > most)
			bytes.data[index] = most;
	}
}
