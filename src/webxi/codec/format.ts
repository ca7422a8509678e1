import type { Member } from "../../bytes/enumeration.ts";

/** "BK", read as a little-endian 16-bit number. */
export const MAGIC = 0x4b42;

/** Offsets in a message header (§9.5). A longer header moves `contentLength` and `content`. */
export const Header = Object.freeze({
  magic: 0,
  headerLength: 2,
  messageType: 4,
  contentVersion: 6,
  reserved: 8,
  time: 12,
  contentLength: 20,
  content: 24,
});

/** The HeaderLength of version 1.0, which counts from MessageType up to ContentLength. */
export const HEADER_LENGTH = Header.contentLength - Header.messageType;

/** What a stream message holds (§9.5.1). `package` is known from HBK's parsers only. */
export const MessageType = Object.freeze({
  sequenceData: 1,
  dataQuality: 2,
  state: 3,
  status: 4,
  trigger: 5,
  node: 6,
  sync: 7,
  debug: 9,
  package: 10,
  auxSequenceData: 11,
});
export type MessageType = Member<typeof MessageType>;

/** How the blocks of a SequenceData message are coded (§9.5.2). */
export const MessageFormat = Object.freeze({ raw: 0, mp3: 1, flac: 2 });
export type MessageFormat = Member<typeof MessageFormat>;

/** The states of an application, each at the index that a State message gives it (§9.5.5). */
export const STATE_NAMES: readonly string[] = Object.freeze([
  "Initial",
  "Error",
  "Deactivated",
  "Activated",
  "Running",
  "RampingDown",
  "Pause",
  "Stopping",
  "ResultMeasured",
  "ResultLoaded",
]);

/** A Type 2245 says this where the document says "Pause". */
export const METER_PAUSE = "Paused";

/** The number of a state under either of its names, or -1. */
export function stateNumber(name: string): number {
  return STATE_NAMES.indexOf(name === METER_PAUSE ? "Pause" : name);
}

/** What a Status message reports (§9.5.6). Other values occur, and pass through as numbers. */
export const StatusType = Object.freeze({
  unknown: 0,
  analogOverload: 1,
  digitalOverload: 2,
  ccldOverload: 3,
  cvldOverload: 4,
  commonModeOverload: 5,
  inputProtection: 6,
  cableBreak: 7,
  fan: 8,
  temperature: 9,
  power: 10,
  powerAlarm: 11,
  synchronization: 12,
  commandCompleted: 13,
  overrun: 15,
  messageNotSent: 16,
  debug: 17,
  powerLoss: 18,
  criticalError: 19,
  transducerDetect: 21,
  slm: 23,
  connectionTimeout: 24,
  calibration: 25,
  currentOverload: 26,
  slewRateLimit: 27,
  powerSupply: 28,
  diskSpaceAlarm: 29,
});

/** The flags of a change in a Node message (§9.5.7). */
export const NodeChange = Object.freeze({ value: 1, metadata: 2, created: 4, deleted: 8 });

/** The document spells in PascalCase what the tables here spell in camelCase. */
export function wireName(key: string): string {
  return key.charAt(0).toUpperCase() + key.slice(1);
}
