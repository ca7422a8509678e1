// A label is the bytes by which a source is known. They share one array, because each typed array
// costs XS six slots.

import { copy, equal } from "../../../bytes/kernels/copy.ts";
import { CID_BYTES, NAME_BYTES } from "../../codec/layout.ts";
import type { PacketReader } from "../../codec/reader.ts";

/** `leader` is the CID whose synchronization packets the source follows. */
export const Label = Object.freeze({
  cid: 0,
  name: CID_BYTES,
  leader: CID_BYTES + NAME_BYTES,
  end: 2 * CID_BYTES + NAME_BYTES,
});

export function hasCid(label: Uint8Array, packet: PacketReader): boolean {
  return equal(label, Label.cid, Label.name, packet.bytes, packet.cid);
}

export function takeCid(label: Uint8Array, { bytes, cid }: PacketReader): void {
  copy(bytes, cid, cid + CID_BYTES, label, Label.cid);
  label.fill(0, Label.name, Label.leader);
}

/** Returns whether the name is a new one. */
export function takeName(label: Uint8Array, packet: PacketReader): boolean {
  if (equal(packet.bytes, packet.nameStart, packet.nameEnd, label, Label.name)) return false;
  const { bytes, nameStart, nameEnd } = packet;
  label.fill(0, copy(bytes, nameStart, nameEnd, label, Label.name), Label.leader);
  return true;
}

/** Whether the CID at `bytes[cid]` is lower than the label's. */
export function isLowerCid(bytes: Uint8Array, cid: number, label: Uint8Array): boolean {
  for (let index = 0; index < CID_BYTES; index++) {
    const difference = bytes[cid + index] - label[Label.cid + index];
    if (difference !== 0) return difference < 0;
  }
  return false;
}
