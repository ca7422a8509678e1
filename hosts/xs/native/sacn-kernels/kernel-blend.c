#include "kernel-sacn-constants.h"
#include "kernel.h"

void cinderwire_blend(txMachine *the)
{
	Array from = argBytes(0, READ);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	Array to = argBytes(3, READ);
	uint32_t weight = argInteger(4);
	Array target = argBytes(5, WRITE);

	int32_t count = least(end - start, target.length);
	for (int32_t index = 0; index < count; index++) {
		uint32_t sum = 0;
		if (has(from, start + index) && has(to, index))
			sum = from.data[start + index] * (FULL_WEIGHT - weight) + to.data[index] * weight;
		target.data[index] = (sum + 128) >> 8;
	}
}
