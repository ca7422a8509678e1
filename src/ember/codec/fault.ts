import type { Member } from "../../bytes/enumeration.ts";
import { ScanFault } from "../kernels/constants.ts";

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
  encoding: ScanFault.encoding,
  /** An item reaches past the end of its container. */
  overrun: ScanFault.overrun,
  tooDeep: ScanFault.tooDeep,
  /** An element's number or path is malformed. */
  path: ScanFault.path,
});
export type Fault = Member<typeof Fault>;
