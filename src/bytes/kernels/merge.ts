/** In `winners`, a slot that no source drives. */
export const NO_WINNER = 0xff;

const MAX_MERGED = 64;

/**
 * Merges the first `count` sources that `order` names. Source `n` has `slots` levels at
 * `planes[n * stride]`, and as many priorities straight after them, where 0 means "not
 * driven". The highest priority takes a slot, then the highest level, then the first in `order`.
 * Returns whether any level, priority or winner changed. Does nothing if an array is too short or
 * there are more than 64 sources. `order` must not overlap what is written.
 */
export function merge(
  planes: Uint8Array,
  stride: number,
  order: Uint8Array,
  count: number,
  levels: Uint8Array,
  priorities: Uint8Array,
  winners: Uint8Array,
  slots: number,
): boolean {
  if (slots > Math.min(levels.length, priorities.length, winners.length)) return false;
  if (count > Math.min(order.length, MAX_MERGED)) return false;
  for (let rank = 0; rank < count; rank++) {
    const at = order[rank] * stride;
    if (at < 0 || at + 2 * slots > planes.length) return false;
  }

  let difference = 0;
  for (let slot = 0; slot < slots; slot++) {
    // A claim is a priority above a level, so one comparison ranks both. Priority 0 never wins.
    let best = 0xff;
    let winner = NO_WINNER;
    for (let rank = 0; rank < count; rank++) {
      const at = order[rank] * stride + slot;
      const claim = (planes[at + slots] << 8) | planes[at];
      if (claim > best) {
        best = claim;
        winner = order[rank];
      }
    }
    if (winner === NO_WINNER) best = 0;
    difference |= (best ^ ((priorities[slot] << 8) | levels[slot])) | (winner ^ winners[slot]);
    levels[slot] = best;
    priorities[slot] = best >> 8;
    winners[slot] = winner;
  }
  return difference !== 0;
}
