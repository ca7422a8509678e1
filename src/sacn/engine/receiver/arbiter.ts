// Which of the packets that carry one CID count. §6.7.2 expects one sender that numbers them well.
// Real senders leave the number at 0, and cloned computers share a CID.

import { NEVER } from "../../../ports/clock.ts";
import type { Endpoint } from "../../../ports/datagram.ts";
import { Option, StartCode } from "../../codec/layout.ts";
import { DATA_LOSS_TIMEOUT, isOutOfSequence, MAX_PRIORITY } from "../../codec/parameters.ts";
import type { PacketReader } from "../../codec/reader.ts";
import type { TrackedSource } from "./tracked-source.ts";
import { type Counts, SourceState } from "./view.ts";

/** A network's copy of a packet follows it sooner than this. */
export const COPY_TIME = 5;
/** No network keeps up a run of late packets for this long, with nothing new between them. */
export const LATE_TIME = 400;
/** A source speaks at least once a second (§6.6.2), so after this long it may be gone. */
export const SUSPICIOUS_SILENCE = 1250;
/** How far a number can be behind and be late. */
const WINDOW = 20;

/**
 * Values of `doubt`. A source that has had to be followed backwards is suspect, as after a restart.
 * If that happens again, its numbers are ignored. Each packet in good order counts down by one.
 */
const Doubt = Object.freeze({ neverCounted: -1, none: 0, suspect: WINDOW, ignored: 2 * WINDOW });

export function countsWrongly({ doubt }: TrackedSource): boolean {
  return doubt > Doubt.suspect;
}

/** Judges a packet of the sender that `source` follows. */
function judgeOwn(
  source: TrackedSource,
  { sequence, startCode }: PacketReader,
  now: number,
  counts: Counts,
): boolean {
  const { doubt } = source;
  if (now >= source.sequenceUntil || !isOutOfSequence(source.sequence, sequence)) {
    // Some senders count each start code by itself, so only its like ends a run of discards.
    if (startCode === source.lateCode) source.lateSince = NEVER;
    source.doubt = Math.max(doubt - 1, Doubt.none);
    return true;
  }
  const isLevels = startCode === StartCode.levels;
  if (source.lateSince === NEVER || (isLevels && source.lateCode !== startCode)) {
    source.lateSince = now;
    source.lateCode = startCode;
  }
  const isSecond = source.packets <= 1 && now >= source.heardAt + COPY_TIME;
  const hasLasted = startCode === source.lateCode && now >= source.lateSince + LATE_TIME;
  if (countsWrongly(source) || hasLasted) {
    source.doubt = doubt > Doubt.none ? Doubt.ignored : Doubt.suspect;
  } else if (sequence === source.sequence && (isSecond || doubt === Doubt.neverCounted)) {
    source.doubt = Doubt.neverCounted;
  } else {
    // Its levels may be old, but the sender is there.
    if (isLevels) source.heardAt = now;
    counts.outOfSequence++;
    return false;
  }
  source.lateSince = NEVER;
  counts.sequenceSlips++;
  return true;
}

/**
 * Judges a packet from another address or port. That is the same stream by a second path if its
 * priority and number fit. If not, it is a rival, which wins by priority or after a silence.
 */
function judgeOther(
  source: TrackedSource,
  packet: PacketReader,
  now: number,
  counts: Counts,
): boolean {
  const lead = Math.min(packet.priority, MAX_PRIORITY) - source.priority;
  const step = ((packet.sequence - source.sequence) << 24) >> 24;
  const isLevels = packet.startCode === StartCode.levels;
  const ends = (packet.options & Option.terminated) !== 0;
  const patience = lead < 0 ? DATA_LOSS_TIMEOUT : SUSPICIOUS_SILENCE;
  if (!ends && (lead > 0 || now >= source.heardAt + patience)) return true;

  const contradicts = step === 0 && isLevels && !source.look.hasSameLevels(packet);
  const isRival = lead !== 0 || Math.abs(step) >= WINDOW || contradicts;
  if (isRival && isLevels && !ends) source.rivalUntil = now + DATA_LOSS_TIMEOUT;
  if (isRival || now < source.rivalUntil) counts.sharedCids++;
  else if (step > 0) return true;
  else counts.outOfSequence++;
  return false;
}

/**
 * Whether to act on a packet with the CID of `source`, which then follows its sender. `sender` is
 * what the caller has made of `from`, to compare with `plainSender`.
 */
export function accepts(
  source: TrackedSource,
  packet: PacketReader,
  from: Endpoint,
  sender: number,
  now: number,
  counts: Counts,
): boolean {
  const { address, state } = source;
  const skipped = (packet.sequence - source.sequence - 1) & 0xff;
  // Two programs can share a port too. A fall in priority is one's own only as the next step.
  const isNext = source.doubt !== Doubt.none || skipped < (now < source.rivalUntil ? 1 : WINDOW);
  const isOwn = from.equals(address) && (isNext || packet.priority >= source.priority);
  const isContested = !isOwn && (state === SourceState.live || state === SourceState.waiting);
  const isTaken = (isContested ? judgeOther : judgeOwn)(source, packet, now, counts);
  const isPlain = source.doubt === Doubt.none && source.lateSince === NEVER;
  if (!isPlain || now < source.rivalUntil) source.plainSender = NaN;
  else if (isTaken) source.plainSender = sender;
  if (!isTaken) return false;

  if (now < source.sequenceUntil && source.doubt === Doubt.none) {
    // A jump back is a restart, which misses nothing, and a new sender has numbers of its own.
    if (skipped < (isOwn ? 0x80 : WINDOW)) counts.missed += skipped;
  }
  address.copyFrom(from);
  source.sequence = packet.sequence;
  return true;
}
