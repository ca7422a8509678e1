// Where each field of a packet lies, and what the fixed ones hold. Clauses are those of E1.31.

/** Table 5-1. */
export const Root = Object.freeze({
  preamble: 0,
  postamble: 2,
  identifier: 4,
  length: 16,
  vector: 18,
  cid: 22,
});

/** What every framing layer starts with. A synchronization packet has no name. */
export const Framing = Object.freeze({ length: 38, vector: 40, name: 44 });

/** Table 6-1. */
export const Data = Object.freeze({
  priority: 108,
  syncAddress: 109,
  sequence: 111,
  options: 112,
  universe: 113,
  dmp: 115,
  startCode: 125,
  slots: 126,
});

/** The data packet of the standard's draft, whose start code is its first property address. */
export const Draft = Object.freeze({
  priority: 76,
  sequence: 77,
  universe: 78,
  dmp: 80,
  slots: 90,
});

/** Table 7-1, counted from the start of the layer. */
export const Dmp = Object.freeze({
  length: 0,
  vector: 2,
  addressType: 3,
  firstAddress: 4,
  increment: 6,
  count: 8,
});

/** Table 6-2. */
export const Sync = Object.freeze({ sequence: 44, address: 45, reserved: 47, end: 49 });

/** Tables 6-3 and 8-1. */
export const Discovery = Object.freeze({
  reserved: 108,
  length: 112,
  vector: 114,
  page: 118,
  lastPage: 119,
  universes: 120,
});

/** Appendix A. */
export const Vector = Object.freeze({
  rootDraft: 3,
  rootData: 4,
  rootExtended: 8,
  data: 2,
  synchronization: 1,
  discovery: 2,
  setProperty: 2,
  universeList: 1,
});

/** The bits of a data packet's options (§6.2.6). */
export const Option = Object.freeze({ preview: 0x80, terminated: 0x40, forceSync: 0x20 });

/** The start codes that sACN gives a meaning. */
export const StartCode = Object.freeze({ levels: 0x00, slotPriorities: 0xdd });

/** The sizes of preamble and post-amble, then "ASC-E1.17". */
export const PREAMBLE: Uint8Array = Uint8Array.from([
  0x00, 0x10, 0x00, 0x00, 0x41, 0x53, 0x43, 0x2d, 0x45, 0x31, 0x2e, 0x31, 0x37, 0x00, 0x00, 0x00,
]);

export const PDU_FLAGS = 0x7000;
export const PDU_LENGTH_MASK = 0x0fff;
export const ADDRESS_TYPE = 0xa1;

export const CID_BYTES = 16;
export const NAME_BYTES = 64;
export const MAX_SLOTS = 512;
export const UNIVERSES_PER_PAGE = 512;

/** The room that a data packet of 512 slots needs. */
export const MAX_DATA_BYTES = 638;
/** The room that a full page of discovery needs, which is the largest packet. */
export const MAX_DISCOVERY_BYTES = 1144;
