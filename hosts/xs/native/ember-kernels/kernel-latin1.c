#include "kernel.h"

void cinderwire_countMatching(txMachine *the)
{
	Array source = argBytes(0, READ);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	int32_t mask = argInteger(3);
	int32_t bits = argInteger(4);
	int32_t count = 0;

	for (int32_t index = start; index < end; index++)
		count += (byteAt(source, index) & mask) == bits;
	returnInteger(the, count);
}

void cinderwire_widenLatin1(txMachine *the)
{
	Array source = argBytes(0, READ);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	Array target = argBytes(3, WRITE);
	int32_t at = argPosition(4);

	for (int32_t index = start; index < end; index++) {
		uint8_t byte = byteAt(source, index);
		if (byte >= 0x80)
			putByte(target, at++, 0xc0 | byte >> 6);
		putByte(target, at++, byte >= 0x80 ? 0x80 | (byte & 0x3f) : byte);
	}
	returnInteger(the, at);
}

void cinderwire_narrowToLatin1(txMachine *the)
{
	Array bytes = argBytes(0, WRITE);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	int32_t at = start;

	for (int32_t index = greatest(start, 0); index < least(end, bytes.length); index++) {
		uint8_t byte = bytes.data[index];
		if (byte < 0x80)
			putByte(bytes, at++, byte);
		else if (byte >> 1 == 0xc2 >> 1 && index + 1 < end)
			putByte(bytes, at++, byte << 6 | (byteAt(bytes, ++index) & 0x3f));
		else if (byte >= 0xc0)
			putByte(bytes, at++, '?');
	}
	returnInteger(the, at);
}
