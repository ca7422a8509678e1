import type { Member } from "../../bytes/enumeration.ts";
import { equal } from "../../bytes/kernels/copy.ts";
import { NO_BYTES } from "../../bytes/value.ts";
import { ADDRESS_TYPE, Data, Discovery, Dmp, Draft, Framing, MAX_SLOTS } from "./layout.ts";
import { PDU_FLAGS, PDU_LENGTH_MASK, PREAMBLE, Root, Sync } from "./layout.ts";
import { MAX_DATA_BYTES, UNIVERSES_PER_PAGE, Vector } from "./layout.ts";
import { isUniverse } from "./parameters.ts";
import { finishData, putDataLayout } from "./writer.ts";

/** The three packets of E1.31. */
export const PacketType = Object.freeze({ data: 0, synchronization: 1, discovery: 2 });
export type PacketType = Member<typeof PacketType>;

/** Why a datagram is no packet to act on. */
export const Discard = Object.freeze({
  none: 0,
  /** It ends before its fields do. */
  truncated: 1,
  /** The size of preamble or post-amble, or the ACN packet identifier (§5.1 to §5.3). */
  preamble: 2,
  /** A layer's flags are wrong, or its length does not fit the datagram or its contents. */
  length: 3,
  rootVector: 4,
  framingVector: 5,
  /** The DMP layer's vector, address type, first address or increment (§7.2 to §7.5). */
  dmp: 6,
  /** There is no start code, or there are more than 512 slots or universes. */
  count: 7,
  /** The universe, or a synchronization packet's address, is 0 or reserved. */
  universe: 8,
  discoveryVector: 9,
  /** The page comes after the last page. */
  page: 10,
});
export type Discard = Member<typeof Discard>;

function uint16(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 8) | bytes[at + 1];
}

function int32(bytes: Uint8Array, at: number): number {
  return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
}

/** Whether the layer at `at` has the right flags and ends between `least` and `most`. */
function spans(bytes: Uint8Array, at: number, least: number, most: number): boolean {
  const length = uint16(bytes, at) ^ PDU_FLAGS;
  return length <= PDU_LENGTH_MASK && at + length >= least && at + length <= most;
}

function fullData(): Uint8Array {
  const packet = new Uint8Array(Data.slots);
  putDataLayout(packet);
  finishData(packet, { priority: 0, syncAddress: 0, sequence: 0, options: 0 }, 0, MAX_SLOTS);
  return packet;
}

const FULL_DATA = fullData();

/** Nearly every packet has 512 slots, which fixes all its lengths. Three comparisons check them. */
function isFullData(bytes: Uint8Array, start: number, end: number): boolean {
  return (
    end - start >= MAX_DATA_BYTES &&
    equal(FULL_DATA, 0, Root.cid, bytes, start) &&
    equal(FULL_DATA, Framing.length, Framing.name, bytes, start + Framing.length) &&
    equal(FULL_DATA, Data.dmp, Data.startCode, bytes, start + Data.dmp)
  );
}

/**
 * Reads packets into its own fields, without allocation. Positions refer to `bytes`, which is
 * borrowed. After a discard the fields mean nothing, but see `isLegible`.
 */
export class PacketReader {
  type: PacketType = PacketType.data;
  bytes: Uint8Array = NO_BYTES;
  /** Where the 16 bytes of the CID start. */
  cid = 0;
  /** The whole field of the source's name, whose text ends at the first NUL. */
  nameStart = 0;
  nameEnd = 0;
  priority = 0;
  /** Of a data packet or a synchronization packet. */
  syncAddress = 0;
  sequence = 0;
  /** Bits of `Option`. */
  options = 0;
  universe = 0;
  startCode = 0;
  /** The slots after the start code, or a discovery packet's universes at two bytes each. */
  start = 0;
  end = 0;
  page = 0;
  lastPage = 0;
  /**
   * After `Discard.length`, whether the fields hold all the same. That is so if the contents are
   * whole, and only the flags or the length of a layer around them are wrong.
   */
  isLegible = false;

  /** With `draft`, it also reads the data packets that some consoles from before 2009 send. */
  constructor(private readonly draft = false) {}

  /** Reads the datagram in `bytes[start, end)`. */
  read(bytes: Uint8Array, start: number, end: number): Discard {
    this.bytes = bytes;
    this.cid = start + Root.cid;
    this.nameStart = start + Framing.name;
    if (isFullData(bytes, start, end)) return this.readFields(bytes, start, MAX_SLOTS);
    this.isLegible = false;
    if (end - start < Sync.end) return Discard.truncated;
    if (!equal(PREAMBLE, 0, Root.length, bytes, start)) return Discard.preamble;

    const root = int32(bytes, start + Root.vector);
    const framing = int32(bytes, start + Framing.vector);
    let discard: Discard = Discard.framingVector;
    if (root === Vector.rootData) {
      if (framing === Vector.data) discard = this.readData(bytes, start, end);
    } else if (root === Vector.rootExtended) {
      if (framing === Vector.synchronization) discard = this.readSync(bytes, start);
      if (framing === Vector.discovery) discard = this.readDiscovery(bytes, start, end);
    } else if (root === Vector.rootDraft && this.draft) {
      if (framing === Vector.data) discard = this.readDraft(bytes, start, end);
    } else {
      return Discard.rootVector;
    }
    if (discard !== Discard.none) return discard;

    this.isLegible = true;
    const fits =
      spans(bytes, start + Root.length, this.end, end) &&
      spans(bytes, start + Framing.length, this.end, end);
    return fits ? Discard.none : Discard.length;
  }

  /** The universe at `index` in a discovery packet's list. */
  universeAt(index: number): number {
    return uint16(this.bytes, this.start + 2 * index);
  }

  private readData(bytes: Uint8Array, start: number, end: number): Discard {
    if (end - start < Data.slots) return Discard.truncated;
    const dmp = start + Data.dmp;
    if (uint16(bytes, dmp + Dmp.firstAddress) !== 0) return Discard.dmp;
    const slots = uint16(bytes, dmp + Dmp.count) - 1;
    this.readFields(bytes, start, slots);
    return this.readSlots(bytes, dmp, slots, end);
  }

  /** Takes what differs between data packets. */
  private readFields(bytes: Uint8Array, start: number, slots: number): Discard {
    this.type = PacketType.data;
    this.nameEnd = start + Data.priority;
    this.priority = bytes[start + Data.priority];
    this.syncAddress = uint16(bytes, start + Data.syncAddress);
    this.sequence = bytes[start + Data.sequence];
    this.options = bytes[start + Data.options];
    this.universe = uint16(bytes, start + Data.universe);
    this.startCode = bytes[start + Data.startCode];
    this.start = start + Data.slots;
    this.end = this.start + slots;
    return isUniverse(this.universe) ? Discard.none : Discard.universe;
  }

  private readDraft(bytes: Uint8Array, start: number, end: number): Discard {
    if (end - start < Draft.slots) return Discard.truncated;
    const dmp = start + Draft.dmp;
    this.startCode = uint16(bytes, dmp + Dmp.firstAddress);
    if (this.startCode > 0xff) return Discard.dmp;
    this.nameEnd = start + Draft.priority;
    this.priority = bytes[start + Draft.priority];
    this.syncAddress = 0;
    this.sequence = bytes[start + Draft.sequence];
    this.options = 0;
    this.universe = uint16(bytes, start + Draft.universe);
    this.start = start + Draft.slots;
    return this.readSlots(bytes, dmp, uint16(bytes, dmp + Dmp.count), end);
  }

  private readSlots(bytes: Uint8Array, dmp: number, slots: number, end: number): Discard {
    this.type = PacketType.data;
    this.end = this.start + slots;
    const setsProperties =
      bytes[dmp + Dmp.vector] === Vector.setProperty &&
      bytes[dmp + Dmp.addressType] === ADDRESS_TYPE &&
      uint16(bytes, dmp + Dmp.increment) === 1;
    if (!setsProperties) return Discard.dmp;
    if (slots < 0 || slots > MAX_SLOTS) return Discard.count;
    if (this.end > end) return Discard.truncated;
    if (!isUniverse(this.universe)) return Discard.universe;
    this.isLegible = true;
    return spans(bytes, dmp + Dmp.length, this.end, end) ? Discard.none : Discard.length;
  }

  private readSync(bytes: Uint8Array, start: number): Discard {
    this.type = PacketType.synchronization;
    this.nameEnd = this.nameStart;
    this.sequence = bytes[start + Sync.sequence];
    this.syncAddress = uint16(bytes, start + Sync.address);
    this.start = this.end = start + Sync.end;
    return isUniverse(this.syncAddress) ? Discard.none : Discard.universe;
  }

  private readDiscovery(bytes: Uint8Array, start: number, end: number): Discard {
    if (end - start < Discovery.universes) return Discard.truncated;
    if (int32(bytes, start + Discovery.vector) !== Vector.universeList) {
      return Discard.discoveryVector;
    }
    const layer = start + Discovery.length;
    this.type = PacketType.discovery;
    this.nameEnd = start + Discovery.reserved;
    this.page = bytes[start + Discovery.page];
    this.lastPage = bytes[start + Discovery.lastPage];
    this.start = start + Discovery.universes;
    this.end = layer + (uint16(bytes, layer) & PDU_LENGTH_MASK);
    const listBytes = this.end - this.start;
    if (!spans(bytes, layer, this.start, end) || listBytes % 2 !== 0) return Discard.length;
    if (listBytes > 2 * UNIVERSES_PER_PAGE) return Discard.count;
    return this.page > this.lastPage ? Discard.page : Discard.none;
  }
}
