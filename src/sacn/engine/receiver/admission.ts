// Who gets a place when there are more sources than places (§6.2.3.3). The places end up with the
// sources of highest priority, and among equals with those of lowest CID, whoever came first.

import { StartCode } from "../../codec/layout.ts";
import { MAX_PRIORITY } from "../../codec/parameters.ts";
import type { PacketReader } from "../../codec/reader.ts";
import { isLowerCid, Label } from "./label.ts";
import type { TrackedSource } from "./tracked-source.ts";
import { SourceState } from "./view.ts";

/** A source that has sent no levels ranks below all that have. */
function rankOf(source: TrackedSource): number {
  return source.look.hasLevels ? source.priority : -1;
}

function outranks(rank: number, bytes: Uint8Array, cid: number, other: TrackedSource): boolean {
  return rank === rankOf(other) ? isLowerCid(bytes, cid, other.label) : rank > rankOf(other);
}

/** The place for the sender of `packet`: a vacant one, or else that of a weaker source. */
export function placeFor(
  packet: PacketReader,
  sources: readonly TrackedSource[],
): TrackedSource | undefined {
  let weakest = sources[0];
  for (let index = 0; index < sources.length; index++) {
    const source = sources[index];
    if (source.state === SourceState.vacant) return source;
    if (outranks(rankOf(weakest), weakest.label, Label.cid, source)) weakest = source;
  }
  if (packet.startCode !== StartCode.levels) return undefined;
  const rank = Math.min(packet.priority, MAX_PRIORITY);
  return outranks(rank, packet.bytes, packet.cid, weakest) ? weakest : undefined;
}

/** Lists the merged sources by CID, so that a tie always has the same winner. Returns how many. */
export function putInOrder(sources: readonly TrackedSource[], order: Uint8Array): number {
  let count = 0;
  for (let index = 0; index < sources.length; index++) {
    const { isMerged, label } = sources[index];
    if (!isMerged) continue;
    let rank = count++;
    for (; rank > 0 && isLowerCid(label, Label.cid, sources[order[rank - 1]].label); rank--) {
      order[rank] = order[rank - 1];
    }
    order[rank] = index;
  }
  return count;
}
