#include "kernel-ber.h"

/* The length of a container that ends with two zero bytes. */
enum { OPEN = -1 };

bool cinderwireIsSound(Array bytes, Array state)
{
	if (state.length < SCAN_RECORDS + 2)
		return false;

	int32_t filled = get(state, SCAN_FILLED);
	int32_t top = get(state, SCAN_TOP);
	bool inBytes = get(state, SCAN_AT) >= 0 && filled >= 0 && filled <= bytes.length;
	return inBytes && top >= 0 && (top & 1) == 0 && top <= state.length - SCAN_RECORDS - 2;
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

	int32_t at = get(state, SCAN_AT);
	int32_t filled = get(state, SCAN_FILLED);
	int32_t passed = least(greatest(at - filled, 0), end - start);
	int32_t kept = greatest(filled - at, 0);
	if (kept > 0)
		memmove(bytes.data, bytes.data + at, kept);
	int32_t count = least(end - start - passed, bytes.length - kept);
	copyRange(source, start + passed, start + passed + count, bytes, kept);
	int32_t dropped = filled - kept + passed;
	put(state, SCAN_ORIGIN, (uint32_t)get(state, SCAN_ORIGIN) + dropped);
	put(state, SCAN_AT, at - dropped);
	put(state, SCAN_FILLED, kept + count);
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
	put(state, SCAN_AT, at);
	put(state, SCAN_TOP, record - SCAN_RECORDS);
	return result;
}

static int32_t fail(Array state, int32_t at, int32_t record, int32_t fault)
{
	put(state, SCAN_FAULT, fault);
	return leave(state, at, record, TOKEN_FAULT);
}

int32_t cinderwireScanBer(Array bytes, Array state, uint32_t note)
{
	if (!cinderwireIsSound(bytes, state) || get(state, SCAN_FAULT) != 0)
		return TOKEN_FAULT;

	int32_t filled = get(state, SCAN_FILLED);
	int64_t origin = get(state, SCAN_ORIGIN);
	int32_t at = get(state, SCAN_AT);
	int32_t record = SCAN_RECORDS + get(state, SCAN_TOP);

	while (at <= filled) {
		int32_t end = get(state, record);
		int32_t marks = get(state, record + 1);
		int32_t tag = marks & 0xff;
		bool isOutermost = record == SCAN_RECORDS;
		if (at + origin >= end) {
			if (at + origin > end || isOutermost)
				return fail(state, at, record, SCAN_FAULT_OVERRUN);
			record -= 2;
			if (tag == 0)
				return leave(state, at, record, marks | TOKEN_END);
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
				return fail(state, at, record, SCAN_FAULT_ENCODING);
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
				return fail(state, at, record, SCAN_FAULT_ENCODING);
			if (start > filled)
				break;
			length = longLengthOf(bytes.data, digits, start);
		}
		int64_t stop = (int64_t)start + length;
		if (stop > end - origin)
			return fail(state, at, record, SCAN_FAULT_OVERRUN);

		bool isOuter = tag == 0 && (type & CLASS_BITS) != 0;
		if (isOuter && get(state, SCAN_OPENS_PRIMITIVE_TAGS) != 0)
			type |= CONSTRUCTED;
		int32_t tags = tag << 8 | type << 16;
		if (type & CONSTRUCTED) {
			if (record + 4 > state.length)
				return fail(state, at, record, SCAN_FAULT_TOO_DEEP);
			record += 2;
			put(state, record, length == OPEN ? UNBOUNDED : origin + stop);
			put(state, record + 1, isOuter ? (uint32_t)type : note << 8);
			at = start;
			if (!isOuter)
				return leave(state, at, record, tags | TOKEN_BEGIN);
		} else if (type == 0) {
			if (length != 0 || isOutermost || end != UNBOUNDED)
				return fail(state, at, record, SCAN_FAULT_ENCODING);
			record -= 2;
			at = start;
			if (tag == 0)
				return leave(state, at, record, marks | TOKEN_END);
		} else {
			if (length == OPEN)
				return fail(state, at, record, SCAN_FAULT_ENCODING);
			bool fits = length <= bytes.length - MAX_HEADER_BYTES;
			if (fits && stop > filled)
				break;
			put(state, SCAN_START, start);
			return leave(state, stop, record, tags | (fits ? TOKEN_VALUE : TOKEN_UNREADABLE));
		}
	}
	return leave(state, at, record, TOKEN_MORE);
}

void cinderwire_scanBer(txMachine *the)
{
	Array bytes = argBytes(0, READ);
	Array state = argArray(1, _Int32Array, WRITE);

	returnInteger(the, cinderwireScanBer(bytes, state, argInteger(2)));
}
