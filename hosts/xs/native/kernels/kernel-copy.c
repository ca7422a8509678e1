#include "kernel.h"

void cinderwire_copy(txMachine *the)
{
	Array source = argBytes(0, READ);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	Array target = argBytes(3, WRITE);
	int32_t at = argPosition(4);

	copyRange(source, start, end, target, at);
	returnInteger(the, end > start ? end + at - start : at);
}

void cinderwire_equal(txMachine *the)
{
	Array left = argBytes(0, READ);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	Array right = argBytes(3, READ);
	int32_t at = argPosition(4);

	int32_t count = end - start;
	bool inside = start >= 0 && end <= left.length && at >= 0 && at + count <= right.length;
	returnBoolean(the,
		count <= 0 || (inside && !memcmp(left.data + start, right.data + at, count)));
}
