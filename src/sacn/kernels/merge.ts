import { areApart, WORTH_A_VIEW } from "../../bytes/words.ts";
import { MAX_MERGED, NO_WINNER } from "./constants.ts";

/** Times a byte, this is a word with that byte in each of its four places. */
const ONES = 0x01010101;

/** Has 1 in each byte in which `left - right - borrow` is negative, and 0 in the others. */
function borrows(left: number, right: number, borrow: number): number {
  const lowBits = ~((left | 0x80808080) - (right & 0x7f7f7f7f) - borrow);
  return (((~left & right) | (~(left ^ right) & lowBits)) >>> 7) & ONES;
}

/** Takes bytes from `chosen` where `flags` has 1, and from `kept` where it has 0. */
function select(flags: number, chosen: number, kept: number): number {
  return kept ^ ((kept ^ chosen) & Math.imul(flags, 0xff));
}

function wordsAt({ buffer, byteOffset }: Uint8Array, at: number, bytes: number): Int32Array {
  return new Int32Array(buffer, byteOffset + at, bytes >> 2);
}

/**
 * `merge` for a desk and its backup, four slots at a step. It does not branch on levels, since no
 * processor can predict which is the higher.
 */
function mergePair(
  first: Int32Array,
  second: Int32Array,
  firstNumbers: number,
  secondNumbers: number,
  levels: Int32Array,
  priorities: Int32Array,
  winners: Int32Array,
): boolean {
  const words = levels.length;
  let changed = false;
  for (let at = 0; at < words; at++) {
    const isBrighter = borrows(first[at], second[at], 0);
    const wins = borrows(first[words + at], second[words + at], isBrighter);
    const priority = select(wins, second[words + at], first[words + at]);
    const driven = borrows(0, priority, 0);
    const level = select(driven, select(wins, second[at], first[at]), 0);
    const winner = select(driven, select(wins, secondNumbers, firstNumbers), -1);
    changed ||= level !== levels[at] || priority !== priorities[at] || winner !== winners[at];
    levels[at] = level;
    priorities[at] = priority;
    winners[at] = winner;
  }
  return changed;
}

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

  const offsets =
    planes.byteOffset | levels.byteOffset | priorities.byteOffset | winners.byteOffset;
  const inWords = slots >= WORTH_A_VIEW && (slots | stride | offsets) % 4 === 0;
  if (inWords && (count === 1 || count === 2) && areApart(planes, levels, priorities, winners)) {
    const first = order[0];
    const second = order[count - 1];
    return mergePair(
      wordsAt(planes, first * stride, 2 * slots),
      wordsAt(planes, second * stride, 2 * slots),
      Math.imul(first, ONES),
      Math.imul(second, ONES),
      wordsAt(levels, 0, slots),
      wordsAt(priorities, 0, slots),
      wordsAt(winners, 0, slots),
    );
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
    if (best === 0xff) best = 0;
    difference |= (best ^ ((priorities[slot] << 8) | levels[slot])) | (winner ^ winners[slot]);
    levels[slot] = best;
    priorities[slot] = best >> 8;
    winners[slot] = winner;
  }
  return difference !== 0;
}
