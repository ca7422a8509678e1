#include "kernel-sacn-constants.h"
#include "kernel.h"

typedef struct {
	const uint8_t *levels;
	const uint8_t *priorities;
	uint8_t number;
} Source;

typedef struct {
	uint8_t *levels;
	uint8_t *priorities;
	uint8_t *winners;
	int32_t slots;
} Output;

static bool mergeSlots(const Source *sources, int32_t count, Output output)
{
	bool changed = false;

	for (int32_t slot = 0; slot < output.slots; slot++) {
		uint32_t best = 0xff;
		uint8_t winner = NO_WINNER;
		for (int32_t rank = 0; rank < count; rank++) {
			uint32_t claim = sources[rank].priorities[slot] << 8 | sources[rank].levels[slot];
			if (claim > best) {
				best = claim;
				winner = sources[rank].number;
			}
		}
		if (best == 0xff)
			best = 0;
		changed = changed || output.levels[slot] != (uint8_t)best ||
			output.priorities[slot] != best >> 8 || output.winners[slot] != winner;
		output.levels[slot] = best;
		output.priorities[slot] = best >> 8;
		output.winners[slot] = winner;
	}
	return changed;
}

#define ONES 0x01010101u

/* Four slots. An ESP32 can load them at once only if they are aligned. */
typedef uint32_t __attribute__((may_alias)) Word;

KERNEL_INLINE Word borrows(Word left, Word right, Word borrow)
{
	Word lowBits = ~((left | 0x80808080) - (right & 0x7f7f7f7f) - borrow);

	return ((~left & right) | (~(left ^ right) & lowBits)) >> 7 & ONES;
}

KERNEL_INLINE Word choose(Word flags, Word chosen, Word kept)
{
	return kept ^ ((kept ^ chosen) & flags * 0xff);
}

static bool mergePair(Source first, Source second, Output output)
{
	Word firstNumbers = first.number * ONES;
	Word secondNumbers = second.number * ONES;
	bool changed = false;

	for (int32_t slot = 0; slot < output.slots; slot += sizeof(Word)) {
#define FOUR(bytes) (*(Word *)((bytes) + slot))
		Word priority = FOUR(first.priorities);
		Word wins = borrows(FOUR(first.levels), FOUR(second.levels), 0);
		if (priority != FOUR(second.priorities)) {
			wins = borrows(priority, FOUR(second.priorities), wins);
			priority = choose(wins, FOUR(second.priorities), priority);
		}
		Word level = choose(wins, FOUR(second.levels), FOUR(first.levels));
		Word winner = choose(wins, secondNumbers, firstNumbers);
		bool hasZero = (priority - ONES) & ~priority & 0x80808080;
		if (hasZero) {
			Word driven = borrows(0, priority, 0);
			level = choose(driven, level, 0);
			winner = choose(driven, winner, NO_WINNER * ONES);
		}
		changed = changed || level != FOUR(output.levels) ||
			priority != FOUR(output.priorities) || winner != FOUR(output.winners);
		FOUR(output.levels) = level;
		FOUR(output.priorities) = priority;
		FOUR(output.winners) = winner;
#undef FOUR
	}
	return changed;
}

/* Whether the arrays are aligned, and so far apart that the order of work makes no difference. */
static bool suitsWords(Source first, Source second, Output output)
{
	enum { WRITTEN = 3, ALL = 7 };
	const uint8_t *arrays[ALL] = { output.levels, output.priorities, output.winners,
		first.levels, first.priorities, second.levels, second.priorities };

	for (int index = 0; index < ALL; index++) {
		uintptr_t start = (uintptr_t)arrays[index];
		if ((start | output.slots) % sizeof(Word) != 0)
			return false;
		for (int other = 0; other < least(index, WRITTEN); other++) {
			uintptr_t written = (uintptr_t)arrays[other];
			if (start < written + output.slots && written < start + output.slots)
				return false;
		}
	}
	return true;
}

void cinderwire_merge(txMachine *the)
{
	Array planes = argBytes(0, READ);
	int32_t stride = argPosition(1);
	Array order = argBytes(2, READ);
	int32_t count = argPosition(3);
	Array levels = argBytes(4, WRITE);
	Array priorities = argBytes(5, WRITE);
	Array winners = argBytes(6, WRITE);
	int32_t slots = argPosition(7);
	Source sources[MAX_MERGED];

	returnBoolean(the, false);
	if (slots <= 0 || slots > least(levels.length, least(priorities.length, winners.length)))
		return;
	if (count > least(order.length, MAX_MERGED))
		return;
	for (int32_t rank = 0; rank < count; rank++) {
		int64_t at = (int64_t)order.data[rank] * stride;
		if (at < 0 || at + 2 * slots > planes.length)
			return;
		sources[rank] = (Source){ planes.data + at, planes.data + at + slots, order.data[rank] };
	}

	Output output = { levels.data, priorities.data, winners.data, slots };
	if ((count == 1 || count == 2) && suitsWords(sources[0], sources[count - 1], output))
		returnBoolean(the, mergePair(sources[0], sources[count - 1], output));
	else
		returnBoolean(the, mergeSlots(sources, count, output));
}
