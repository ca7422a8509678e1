// A packet is begun once and finished before each sending, so that what never changes, which is
// most of it, is written only once. Each packet starts at 0 in a buffer of its own.

import { copy } from "../../bytes/kernels/copy.ts";
import { encodeUtf8 } from "../../bytes/utf8.ts";
import { ADDRESS_TYPE, CID_BYTES, Data, Discovery, Dmp, Framing, NAME_BYTES } from "./layout.ts";
import { PDU_FLAGS, PREAMBLE, Root, Sync, Vector } from "./layout.ts";

/** Who sends. */
export interface Identity {
  /** The 16 bytes of a UUID, which a piece of equipment keeps for life. */
  readonly cid: Uint8Array;
  /** The name that people see. It is cut to 63 bytes of UTF-8, between characters. */
  readonly name: string;
}

/** The fields of a data packet that can differ from one sending to the next. */
export interface DataFields {
  readonly priority: number;
  readonly syncAddress: number;
  readonly sequence: number;
  /** Bits of `Option`. */
  readonly options: number;
}

function putUint16(packet: Uint8Array, at: number, value: number): void {
  packet[at] = value >> 8;
  packet[at + 1] = value;
}

/** Vectors have four bytes, of which only the last is ever used. */
function putVector(packet: Uint8Array, at: number, vector: number): void {
  packet[at + 3] = vector;
}

function putLength(packet: Uint8Array, layer: number, end: number): void {
  putUint16(packet, layer, PDU_FLAGS | (end - layer));
}

function putName(packet: Uint8Array, name: string): void {
  const utf8 = encodeUtf8(name);
  let length = Math.min(utf8.length, NAME_BYTES - 1);
  while (length < utf8.length && (utf8[length] & 0xc0) === 0x80) length--;
  copy(utf8, 0, length, packet, Framing.name);
}

function putLayout(packet: Uint8Array, root: number, framing: number): void {
  packet.fill(0).set(PREAMBLE, Root.preamble);
  putVector(packet, Root.vector, root);
  putVector(packet, Framing.vector, framing);
}

function putCid(packet: Uint8Array, cid: Uint8Array): void {
  if (cid.length !== CID_BYTES) throw new RangeError("A CID has 16 bytes. Use parseCid().");
  copy(cid, 0, CID_BYTES, packet, Root.cid);
}

function finish(packet: Uint8Array, end: number): number {
  putLength(packet, Root.length, end);
  putLength(packet, Framing.length, end);
  return end;
}

/** Clears `packet` and writes what all data packets have in common. It calls no kernel. */
export function putDataLayout(packet: Uint8Array): void {
  putLayout(packet, Vector.rootData, Vector.data);
  packet[Data.dmp + Dmp.vector] = Vector.setProperty;
  packet[Data.dmp + Dmp.addressType] = ADDRESS_TYPE;
  putUint16(packet, Data.dmp + Dmp.increment, 1);
}

/** Clears `packet` and writes the fixed part of a data packet. Allocates. */
export function beginData(packet: Uint8Array, { cid, name }: Identity, universe: number): void {
  putDataLayout(packet);
  putCid(packet, cid);
  putName(packet, name);
  putUint16(packet, Data.universe, universe);
}

/** Copies `source[start, end)` into a data packet, where its first byte becomes `slot`. */
export function putSlots(
  packet: Uint8Array,
  slot: number,
  source: Uint8Array,
  start: number,
  end: number,
): void {
  copy(source, start, end, packet, Data.startCode + slot);
}

/** Makes a data packet of `slots` slots ready to send, and returns its length. */
export function finishData(
  packet: Uint8Array,
  fields: DataFields,
  startCode: number,
  slots: number,
): number {
  const end = Data.slots + slots;
  packet[Data.priority] = fields.priority;
  putUint16(packet, Data.syncAddress, fields.syncAddress);
  packet[Data.sequence] = fields.sequence;
  packet[Data.options] = fields.options;
  putLength(packet, Data.dmp + Dmp.length, end);
  putUint16(packet, Data.dmp + Dmp.count, 1 + slots);
  packet[Data.startCode] = startCode;
  return finish(packet, end);
}

/** Clears `packet` and writes the fixed part of a synchronization packet. */
export function beginSync(packet: Uint8Array, { cid }: Identity, address: number): void {
  putLayout(packet, Vector.rootExtended, Vector.synchronization);
  putCid(packet, cid);
  putUint16(packet, Sync.address, address);
}

/** Makes a synchronization packet ready to send, and returns its length. */
export function finishSync(packet: Uint8Array, sequence: number): number {
  packet[Sync.sequence] = sequence;
  return finish(packet, Sync.end);
}

/** Clears `packet` and writes the fixed part of a discovery packet. Allocates. */
export function beginDiscovery(packet: Uint8Array, { cid, name }: Identity): void {
  putLayout(packet, Vector.rootExtended, Vector.discovery);
  putCid(packet, cid);
  putName(packet, name);
  putVector(packet, Discovery.vector, Vector.universeList);
}

/** Writes the universe at `index` of a discovery packet's list, which must end up sorted. */
export function putUniverse(packet: Uint8Array, index: number, universe: number): void {
  putUint16(packet, Discovery.universes + 2 * index, universe);
}

/** Makes a page that lists `count` universes ready to send, and returns its length. */
export function finishDiscovery(
  packet: Uint8Array,
  page: number,
  lastPage: number,
  count: number,
): number {
  const end = Discovery.universes + 2 * count;
  packet[Discovery.page] = page;
  packet[Discovery.lastPage] = lastPage;
  putLength(packet, Discovery.length, end);
  return finish(packet, end);
}
