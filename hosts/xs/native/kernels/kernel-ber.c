#include "kernel-ber.h"

enum { UNBOUNDED = INT32_MAX, MAX_HEADER_BYTES = 15 };

enum { CLASS_BITS = 0xc0, CONSTRUCTED = 0x20, NUMBER_BITS = 0x1f, INDEFINITE = 0x80, OPEN = -1 };

bool cinderwireIsSound(Array bytes, Array state)
{
	if (state.length < RECORDS + 2)
		return false;

	int32_t filled = get(state, FILLED);
	int32_t top = get(state, TOP);
	bool inBytes = get(state, AT) >= 0 && filled >= 0 && filled <= bytes.length;
	return inBytes && top >= 0 && (top & 1) == 0 && top <= state.length - RECORDS - 2;
}

void cinderwire_feedBer(txMachine *the)
{
	Array source = argBytes(0, READ);
	int32_t start = argPosition(1);
	int32_t end = argPosition(2);
	Array bytes = argBytes(3, WRITE);
	Array state = argArray(4, _Int32Array, WRITE);

	returnInteger(the, 0);
	if (!cinderwireIsSound(bytes, state) || end < start)
		return;

	int32_t at = get(state, AT);
	int32_t filled = get(state, FILLED);
	int32_t passed = least(greatest(at - filled, 0), end - start);
	int32_t kept = greatest(filled - at, 0);
	if (kept > 0)
		memmove(bytes.data, bytes.data + at, kept);
	int32_t count = least(end - start - passed, bytes.length - kept);
	copyRange(source, start + passed, start + passed + count, bytes, kept);
	int32_t dropped = filled - kept + passed;
	put(state, ORIGIN, (uint32_t)get(state, ORIGIN) + dropped);
	put(state, AT, at - dropped);
	put(state, FILLED, kept + count);
	returnInteger(the, passed + count);
}

static int32_t tagEnd(const uint8_t *bytes, int32_t start, int32_t filled)
{
	for (int32_t at = start + 1; at + 1 < start + MAX_HEADER_BYTES; at++) {
		if (at + 1 >= filled)
			return filled + 1;
		if (bytes[at] < 0x80)
			return at + 1;
	}
	return 0;
}

static int32_t tagOf(const uint8_t *bytes, int32_t start, int32_t end)
{
	int32_t number = 0;

	for (int32_t at = start + 1; at < end; at++)
		number = least(number << 7 | (bytes[at] & 0x7f), NUMBER_BITS);
	return (bytes[start] & ~NUMBER_BITS) | number;
}

static int32_t longLengthOf(const uint8_t *bytes, int32_t start, int32_t end)
{
	int32_t length = 0;

	for (int32_t at = start; at < end; at++)
		length = length > UNBOUNDED >> 8 ? UNBOUNDED : length << 8 | bytes[at];
	return length;
}

KERNEL_INLINE int32_t leave(Array state, uint32_t at, int32_t record, int32_t result)
{
	put(state, AT, at);
	put(state, TOP, record - RECORDS);
	return result;
}

static int32_t fail(Array state, int32_t at, int32_t record, int32_t fault)
{
	put(state, FAULT_CODE, fault);
	return leave(state, at, record, FAULT);
}

int32_t cinderwireScanBer(Array bytes, Array state, uint32_t note)
{
	if (!cinderwireIsSound(bytes, state) || get(state, FAULT_CODE) != 0)
		return FAULT;

	int32_t filled = get(state, FILLED);
	int64_t origin = get(state, ORIGIN);
	int32_t at = get(state, AT);
	int32_t record = RECORDS + get(state, TOP);

	while (at <= filled) {
		int32_t end = get(state, record);
		int32_t marks = get(state, record + 1);
		int32_t tag = marks & 0xff;
		bool isOutermost = record == RECORDS;
		if (at + origin >= end) {
			if (at + origin > end || isOutermost)
				return fail(state, at, record, OVERRUN);
			record -= 2;
			if (tag == 0)
				return leave(state, at, record, marks | END);
			continue;
		}

		int32_t start = at + 2;
		if (start > filled)
			break;
		int32_t type = bytes.data[at];
		int32_t length = bytes.data[at + 1];
		if ((type & NUMBER_BITS) == NUMBER_BITS) {
			start = tagEnd(bytes.data, at, filled) + 1;
			if (start == 1)
				return fail(state, at, record, ENCODING);
			if (start > filled)
				break;
			type = tagOf(bytes.data, at, start - 1);
			length = bytes.data[start - 1];
		}
		if (length == INDEFINITE) {
			length = OPEN;
		} else if (length > INDEFINITE) {
			int32_t digits = start;
			start += length - INDEFINITE;
			if (start > at + MAX_HEADER_BYTES)
				return fail(state, at, record, ENCODING);
			if (start > filled)
				break;
			length = longLengthOf(bytes.data, digits, start);
		}
		int64_t stop = (int64_t)start + length;
		if (stop > end - origin)
			return fail(state, at, record, OVERRUN);

		bool isOuter = tag == 0 && (type & CLASS_BITS) != 0;
		if (isOuter && get(state, OPENS_PRIMITIVE_TAGS) != 0)
			type |= CONSTRUCTED;
		int32_t tags = tag << 8 | type << 16;
		if (type & CONSTRUCTED) {
			if (record + 4 > state.length)
				return fail(state, at, record, TOO_DEEP);
			record += 2;
			put(state, record, length == OPEN ? UNBOUNDED : origin + stop);
			put(state, record + 1, isOuter ? (uint32_t)type : note << 8);
			at = start;
			if (!isOuter)
				return leave(state, at, record, tags | BEGIN);
		} else if (type == 0) {
			if (length != 0 || isOutermost || end != UNBOUNDED)
				return fail(state, at, record, ENCODING);
			record -= 2;
			at = start;
			if (tag == 0)
				return leave(state, at, record, marks | END);
		} else {
			if (length == OPEN)
				return fail(state, at, record, ENCODING);
			bool fits = length <= bytes.length - MAX_HEADER_BYTES;
			if (fits && stop > filled)
				break;
			put(state, START, start);
			return leave(state, stop, record, tags | (fits ? VALUE : UNREADABLE));
		}
	}
	return leave(state, at, record, MORE);
}

void cinderwire_scanBer(txMachine *the)
{
	Array bytes = argBytes(0, READ);
	Array state = argArray(1, _Int32Array, WRITE);

	returnInteger(the, cinderwireScanBer(bytes, state, argInteger(2)));
}
