#include "kernel-ember-constants.h"
#include "kernel.h"

void cinderwire_escape(txMachine *the)
{
	Array source = argBytes(0, READ);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	Array target = argBytes(3, WRITE);
	int32_t at = argPosition(4);

	for (int32_t index = start; index < end; index++) {
		uint8_t byte = byteAt(source, index);
		if (byte >= FIRST_RESERVED) {
			putByte(target, at++, ESCAPE);
			byte ^= ESCAPE_FLIP;
		}
		putByte(target, at++, byte);
	}
	returnInteger(the, at);
}

void cinderwire_escapable(txMachine *the)
{
	Array source = argBytes(0, READ);
	int32_t index = argPosition(1);
	int32_t end = argPosition(2);
	int32_t room = argPosition(3);

	for (; index < end; index++) {
		room -= byteAt(source, index) >= FIRST_RESERVED ? 2 : 1;
		if (room < 0)
			break;
	}
	returnInteger(the, least(index, end));
}

void cinderwire_unescape(txMachine *the)
{
	Array source = argBytes(0, READ);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	Array target = argBytes(3, WRITE);
	int32_t at = argPosition(4);

	for (int32_t index = start; index < end; index++) {
		uint8_t byte = byteAt(source, index);
		if (byte != ESCAPE)
			putByte(target, at++, byte);
		else if (++index < end)
			putByte(target, at++, byteAt(source, index) ^ ESCAPE_FLIP);
	}
	returnInteger(the, at);
}

void cinderwire_findDelimiter(txMachine *the)
{
	Array bytes = argBytes(0, READ);
	int32_t index = argPosition(1);
	int32_t end = argPosition(2);

	for (; index < end; index++) {
		uint8_t byte = byteAt(bytes, index);
		if (byte >= FIRST_RESERVED && byte != ESCAPE)
			break;
	}
	returnInteger(the, least(index, end));
}
