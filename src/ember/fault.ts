import type { Member } from "../bytes/enumeration.ts";

/** Why a frame or a message was dropped. */
export const Fault = Object.freeze({
  none: 0,
  /** A frame's CRC is wrong. */
  checksum: 1,
  /** A frame was interrupted by the start of another, or by silence. */
  cutFrame: 2,
  frameTooLong: 3,
  /** A frame's message type, command or DTD is unknown, or its header is incomplete. */
  header: 4,
  /** A message ends inside a container. */
  cutMessage: 5,
  /** A tag or a length is malformed. */
  encoding: 6,
  /** An item reaches past the end of its container. */
  overrun: 7,
  tooDeep: 8,
  /** An element's number or path is malformed. */
  path: 9,
});
export type Fault = Member<typeof Fault>;
