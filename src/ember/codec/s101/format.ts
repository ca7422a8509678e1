import { crcTable } from "../../../bytes/crc-table.ts";
import type { Member } from "../../../bytes/enumeration.ts";

/** The TCP port that providers listen on by custom. */
export const DEFAULT_PORT = 9000;
export const DEFAULT_BAUD = 115_200;

/** The DNS-SD type under which providers announce themselves. */
export const SERVICE_TYPE = "_ember._tcp";

export { ESCAPE, ESCAPE_FLIP } from "../../kernels/constants.ts";
export const BEGIN_FRAME = 0xfe;
export const END_FRAME = 0xff;
export const BEGIN_COUNTED_FRAME = 0xf8;

/** The specification's printed table has five wrong entries, so it is generated. */
export const CRC_TABLE = crcTable(0x8408, 4);
export const CRC_SEED = 0xffff;
/** The CRC of a frame together with its own CRC. */
export const CRC_RESIDUE = 0xf0b8;
export const CRC_BYTES = 2;

/** The two framings of S101. */
export const Variant = Object.freeze({
  /** Delimited and escaped, with a CRC. Every peer speaks it. */
  escaped: 1,
  /** Preceded by its length, with no CRC. */
  counted: 2,
});
export type Variant = Member<typeof Variant>;

/** Where the fields of a frame lie. A keep-alive ends after `version`. */
export const Offset = Object.freeze({
  slot: 0,
  messageType: 1,
  command: 2,
  version: 3,
  flags: 4,
  dtd: 5,
  applicationCount: 6,
  dtdMinor: 7,
  dtdMajor: 8,
});
export const KEEP_ALIVE_BYTES = Offset.version + 1;
/** Some consumers leave the version out. */
export const MIN_KEEP_ALIVE_BYTES = Offset.command + 1;
export const PACKET_HEADER_BYTES = Offset.dtdMajor + 1;

/** The two generations of the protocol. They share the framing and little else. */
export const Dialect = Object.freeze({ "ember+": 0, "glow-2.0": 1 });
export type Dialect = Member<typeof Dialect>;

export const EMBER_PLUS = Dialect["ember+"];
export const LEGACY = Dialect["glow-2.0"];

/** Where the fields of a Glow 2.0 frame lie. A keep-alive ends after `command`. */
export const LegacyOffset = Object.freeze({
  command: 1,
  version: 2,
  flags: 3,
  dtd: 4,
  applicationCountLow: 5,
  applicationCountHigh: 6,
});
export const LEGACY_KEEP_ALIVE_BYTES = LegacyOffset.command + 1;
export const LEGACY_HEADER_BYTES = LegacyOffset.applicationCountHigh + 1;
export const LEGACY_PACKET = 0x10;
export const LEGACY_KEEP_ALIVE = 0x11;
export const LEGACY_GLOW_VERSION = 2 << 8;

export const MESSAGE_EMBER = 0x0e;
export const S101_VERSION = 1;
export const DTD_GLOW = 1;

/** The version of the DTD that is written, as `major << 8 | minor`. */
export const GLOW_VERSION = (2 << 8) | 50;

/** Glow 2.40 brought templates, and consumers that are older throw on them. */
export const TEMPLATES_VERSION = (2 << 8) | 40;

/** Both JavaScript libraries give this version, and each reads only some of the legal replies. */
export const JAVASCRIPT_PEERS_VERSION = (2 << 8) | 31;

/** What a frame carries. */
export const FrameCommand = Object.freeze({
  packet: 0,
  keepAliveRequest: 1,
  keepAliveResponse: 2,
  /** Its payload is one byte, which is 1 from the active one of redundant providers. */
  providerState: 3,
});
export type FrameCommand = Member<typeof FrameCommand>;

export const PacketFlag = Object.freeze({ first: 0x80, last: 0x40, empty: 0x20 });
