#include "kernel-ber.h"

/* As in src/bytes/glow-grammar.ts. */
enum { ROW_BYTES = 256, PART_BITS = 5, PART_MASK = 31, UNKNOWN_PART = 0 };
enum { FIELD, PATH_FIELD, PRIMITIVES, CHOICES = 4, PART, RULE_BYTES = 8 };
enum { OWN_PART = 0xff, DEEPER = 0x40, CHOICE_ROWS = 8 };
enum {
	RULES = (PART_MASK + 1) * ROW_BYTES,
	FIRST_CHOICES = RULES + 256 * RULE_BYTES,
	GRAMMAR_BYTES = FIRST_CHOICES + CHOICE_ROWS * ROW_BYTES
};

enum { INTEGER = 2, RELATIVE_OID = 13, NO_NUMBER = -1 };

typedef struct {
	Array bytes;
	Array state;
	Array path;
} Walk;

static int32_t fail(Array state, int32_t fault)
{
	put(state, FAULT_CODE, fault);
	return FAULT;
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
	int32_t start = get(state, START);
	int32_t end = get(state, AT);
	int32_t place = get(state, PLACE);
	int32_t inherited = get(state, RECORDS + get(state, TOP) - 1) >> (8 + PART_BITS);

	if (type == INTEGER)
		return readNumber(walk, start, end, (place >> PART_BITS) - 1, inherited);
	if (type != RELATIVE_OID)
		return false;

	int32_t depth = cinderwireReadOid(walk->bytes, start, end, walk->path, inherited);
	if (depth < 0 || depth < inherited)
		return false;
	put(state, PLACE, (place & PART_MASK) | (uint32_t)depth << PART_BITS);
	return true;
}

static int32_t scan(const Walk *walk, const uint8_t *grammar)
{
	Array state = walk->state;

	while (cinderwireIsSound(walk->bytes, state)) {
		int32_t place = get(state, PLACE);
		int32_t item = cinderwireScanBer(walk->bytes, state, place);
		int32_t token = item & 0xff;
		uint32_t muted = 0;
		uint32_t found = 0;

		if (token == FAULT)
			break;
		if (token == END) {
			put(state, PLACE, item >> 8);
			muted = get(state, MUTED_ENDS) | 1 << UNKNOWN_PART;
		} else if (token != MORE) {
			int32_t type = item >> 16;
			uint32_t number = grammar[(place & PART_MASK) * ROW_BYTES + (item >> 8 & 0xff)];
			const uint8_t *rule = grammar + RULES + number * RULE_BYTES;
			int32_t field = rule[FIELD];
			int32_t inner = UNKNOWN_PART;
			if (token == BEGIN) {
				inner = grammar[FIRST_CHOICES + rule[CHOICES] % CHOICE_ROWS * ROW_BYTES + type];
				if (inner == OWN_PART)
					inner = rule[PART];
			}
			if (token == BEGIN ? inner == UNKNOWN_PART : number == 0) {
				if ((place & PART_MASK) != UNKNOWN_PART)
					put(state, SKIPPED, (uint32_t)get(state, SKIPPED) + 1);
				if (token == BEGIN)
					put(state, PLACE, place & ~PART_MASK);
				continue;
			}

			if (token == BEGIN) {
				int32_t depth = place >> PART_BITS;
				if (inner & DEEPER) {
					if (depth >= walk->path.length)
						return fail(state, TOO_DEEP);
					if (depth >= 0)
						put(walk->path, depth, NO_NUMBER);
					depth++;
				}
				place = (inner & PART_MASK) | (uint32_t)depth << PART_BITS;
				put(state, PLACE, place);
				muted = get(state, MUTED_BEGINS);
			} else {
				int32_t primitives = rule[PRIMITIVES] | rule[PRIMITIVES + 1] << 8;
				if (rule[PATH_FIELD] != 0) {
					if (token != VALUE || !readPlace(walk, type))
						return fail(state, BAD_PATH);
					if (type == RELATIVE_OID)
						field = rule[PATH_FIELD];
					place = get(state, PLACE);
				} else if (type >= 16 || (primitives >> type & 1) == 0) {
					token = UNREADABLE;
				}
				muted = get(state, MUTED_VALUES);
			}
			found = field << 8 | type << 16 | number << 24;
		}

		int32_t part = place & PART_MASK;
		if ((muted >> part & 1) == 0) {
			put(state, DEPTH, place >> PART_BITS);
			return token | part << 3 | found;
		}
	}
	return FAULT;
}

void cinderwire_scanGlow(txMachine *the)
{
	Walk walk = {
		argBytes(0, READ), argArray(1, _Int32Array, WRITE), argArray(3, _Int32Array, WRITE)
	};
	Array grammar = argBytes(2, READ);

	returnInteger(the, grammar.length == GRAMMAR_BYTES ? scan(&walk, grammar.data) : FAULT);
}
