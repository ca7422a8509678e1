#include "kernel.h"

enum { NO_WINNER = 0xff, MAX_MERGED = 64 };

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

KERNEL_INLINE bool mergeSlots(const Source *sources, int32_t count, Output output)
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
		if (winner == NO_WINNER)
			best = 0;
		changed = changed || output.levels[slot] != (uint8_t)best ||
			output.priorities[slot] != best >> 8 || output.winners[slot] != winner;
		output.levels[slot] = best;
		output.priorities[slot] = best >> 8;
		output.winners[slot] = winner;
	}
	return changed;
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

	/* A desk alone, or with its backup, gets a loop of its own with the sources in registers. */
	Output output = { levels.data, priorities.data, winners.data, slots };
	if (count == 1)
		returnBoolean(the, mergeSlots((Source[]){ sources[0] }, 1, output));
	else if (count == 2)
		returnBoolean(the, mergeSlots((Source[]){ sources[0], sources[1] }, 2, output));
	else
		returnBoolean(the, mergeSlots(sources, count, output));
}
