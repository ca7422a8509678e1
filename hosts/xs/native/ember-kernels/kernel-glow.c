#include "kernel-ber.h"

typedef struct {
	Array bytes;
	Array state;
	Array path;
} Walk;

static int32_t fail(Array state, int32_t fault)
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

	int32_t depth = cinderwireReadOid(walk->bytes, start, end, walk->path, inherited);
	if (depth < 0 || depth < inherited)
		return false;
	put(state, SCAN_PLACE, (place & PART_MASK) | (uint32_t)depth << PART_BITS);
	return true;
}

static int32_t scan(const Walk *walk, const uint8_t *grammar)
{
	Array state = walk->state;

	while (cinderwireIsSound(walk->bytes, state)) {
		int32_t place = get(state, SCAN_PLACE);
		int32_t item = cinderwireScanBer(walk->bytes, state, place);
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
						return fail(state, SCAN_FAULT_TOO_DEEP);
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
						return fail(state, SCAN_FAULT_PATH);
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
