#include "kernel-ember-constants.h"
#include "kernel.h"

KERNEL_INLINE int32_t get(Array words, int32_t index)
{
	int32_t word;

	loadElement(words, index, word);
	return word;
}

KERNEL_INLINE void put(Array words, int32_t index, uint32_t word)
{
	storeElement(words, index, word);
}

/* RELATIVE-OID */

static int32_t readOid(Array bytes, int32_t start, int32_t end, Array numbers, int32_t kept)
{
	int32_t count = 0;
	int32_t number = 0;
	uint8_t byte = 0;

	if (start < end && (start < 0 || end > bytes.length))
		return MALFORMED;
	for (int32_t index = start; index < end; index++) {
		if (number >> 24 != 0 || count == numbers.length)
			return MALFORMED;
		byte = bytes.data[index];
		number = number << 7 | (byte & GROUP_BITS);
		if (byte < CONTINUED) {
			if (count < kept && get(numbers, count) != number)
				return MALFORMED;
			put(numbers, count++, number);
			number = 0;
		}
	}
	return byte < CONTINUED ? count : MALFORMED;
}

void cinderwire_readOid(txMachine *the)
{
	Array bytes = argBytes(0, READ);
	Array numbers = argArray(3, _Int32Array, WRITE);

	returnInteger(the,
		readOid(bytes, argPosition(1), argPosition(2), numbers, argPosition(4)));
}

/* BER */

/* The length of a container that ends with two zero bytes. */
enum { OPEN = -1 };

/* Whether a state is long enough, and its positions lie within it and within `bytes`. */
static bool isSound(Array bytes, Array state)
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
	if (!isSound(bytes, state) || end < start)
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

static int32_t scanBer(Array bytes, Array state, uint32_t note)
{
	if (!isSound(bytes, state) || get(state, SCAN_FAULT) != 0)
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
			bool isDefinite = end != UNBOUNDED;
			if (length != 0 || isOutermost || (isDefinite && origin + start != end))
				return fail(state, at, record, SCAN_FAULT_ENCODING);
			if (isDefinite)
				put(state, SCAN_SLIPS, (uint32_t)get(state, SCAN_SLIPS) + 1);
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

	returnInteger(the, scanBer(bytes, state, argInteger(2)));
}

/* Glow */

typedef struct {
	Array bytes;
	Array state;
	Array path;
} Walk;

static int32_t giveUp(Array state, int32_t fault)
{
	put(state, SCAN_FAULT, fault);
	return TOKEN_FAULT;
}

static bool readNumber(const Walk *walk, int32_t start, int32_t end, int32_t index, int32_t kept)
{
	int32_t number = (int8_t)byteAt(walk->bytes, start);

	for (int32_t at = start + 1; at < end; at++) {
		if (number >> 23 != number >> 31)
			return false;
		number = number * 256 + byteAt(walk->bytes, at);
	}
	if (start < end && index >= kept && has(walk->path, index))
		put(walk->path, index, number);
	return start < end;
}

static bool readPlace(const Walk *walk, int32_t type)
{
	Array state = walk->state;
	int32_t start = get(state, SCAN_START);
	int32_t end = get(state, SCAN_AT);
	int32_t place = get(state, SCAN_PLACE);
	int32_t inherited = get(state, SCAN_RECORDS + get(state, SCAN_TOP) - 1) >> (8 + PART_BITS);

	if (type == UNIVERSAL_INTEGER)
		return readNumber(walk, start, end, (place >> PART_BITS) - 1, inherited);
	if (type != UNIVERSAL_OID)
		return false;

	int32_t depth = readOid(walk->bytes, start, end, walk->path, inherited);
	if (depth < 0 || depth < inherited)
		return false;
	put(state, SCAN_PLACE, (place & PART_MASK) | (uint32_t)depth << PART_BITS);
	return true;
}

static int32_t scan(const Walk *walk, const uint8_t *grammar)
{
	Array state = walk->state;

	while (isSound(walk->bytes, state)) {
		int32_t place = get(state, SCAN_PLACE);
		int32_t item = scanBer(walk->bytes, state, place);
		int32_t token = item & 0xff;
		uint32_t muted = 0;
		uint32_t found = 0;

		if (token == TOKEN_FAULT)
			break;
		if (token == TOKEN_END) {
			put(state, SCAN_PLACE, item >> 8);
			muted = get(state, SCAN_MUTED_ENDS) | 1 << UNKNOWN_PART;
		} else if (token != TOKEN_MORE) {
			int32_t type = item >> 16;
			uint32_t number = grammar[(place & PART_MASK) * ROW_BYTES + (item >> 8 & 0xff)];
			const uint8_t *rule = grammar + GRAMMAR_RULES + number * RULE_BYTE_END;
			int32_t field = rule[RULE_BYTE_FIELD];
			int32_t inner = UNKNOWN_PART;
			if (token == TOKEN_BEGIN) {
				int32_t row = rule[RULE_BYTE_CHOICES] % CHOICE_ROWS;
				inner = grammar[GRAMMAR_CHOICES + row * ROW_BYTES + type];
				if (inner == OWN_PART)
					inner = rule[RULE_BYTE_PART];
			}
			if (token == TOKEN_BEGIN ? inner == UNKNOWN_PART : number == 0) {
				if ((place & PART_MASK) != UNKNOWN_PART)
					put(state, SCAN_SKIPPED, (uint32_t)get(state, SCAN_SKIPPED) + 1);
				if (token == TOKEN_BEGIN)
					put(state, SCAN_PLACE, place & ~PART_MASK);
				continue;
			}

			if (token == TOKEN_BEGIN) {
				int32_t depth = place >> PART_BITS;
				if (inner & DEEPER) {
					if (depth >= walk->path.length)
						return giveUp(state, SCAN_FAULT_TOO_DEEP);
					if (depth >= 0)
						put(walk->path, depth, NO_NUMBER);
					depth++;
				}
				place = (inner & PART_MASK) | (uint32_t)depth << PART_BITS;
				put(state, SCAN_PLACE, place);
				muted = get(state, SCAN_MUTED_BEGINS);
			} else {
				const uint8_t *bits = rule + RULE_BYTE_PRIMITIVES;
				int32_t primitives = bits[0] | bits[1] << 8;
				if (rule[RULE_BYTE_PATH_FIELD] != 0) {
					if (token != TOKEN_VALUE || !readPlace(walk, type))
						return giveUp(state, SCAN_FAULT_PATH);
					if (type == UNIVERSAL_OID)
						field = rule[RULE_BYTE_PATH_FIELD];
					place = get(state, SCAN_PLACE);
				} else if (type >= 16 || (primitives >> type & 1) == 0) {
					token = TOKEN_UNREADABLE;
				}
				muted = get(state, SCAN_MUTED_VALUES);
			}
			found = field << 8 | type << 16 | number << 24;
		}

		int32_t part = place & PART_MASK;
		if ((muted >> part & 1) == 0) {
			put(state, SCAN_DEPTH, place >> PART_BITS);
			return token | part << 3 | found;
		}
	}
	return TOKEN_FAULT;
}

void cinderwire_scanGlow(txMachine *the)
{
	Walk walk = {
		argBytes(0, READ), argArray(1, _Int32Array, WRITE), argArray(3, _Int32Array, WRITE)
	};
	Array grammar = argBytes(2, READ);

	returnInteger(the, grammar.length == GRAMMAR_END ? scan(&walk, grammar.data) : TOKEN_FAULT);
}
