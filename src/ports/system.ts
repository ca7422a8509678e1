/** Why a device last started. The order gives the numbers that peers see. */
export const RESET_REASONS = Object.freeze([
  "unknown",
  "powerOn",
  "external",
  "software",
  "panic",
  "watchdog",
  "brownout",
  "deepSleep",
] as const);
export type ResetReason = (typeof RESET_REASONS)[number];

/** What the platform knows of its own health. On XS no call allocates. Null is "not known here". */
export interface System {
  readonly resetReason: ResetReason;
  /** What cut the last run short, such as an exception or the watchdog, or "" if nothing did. */
  readonly restartCause?: string;
  /** Bytes that the system could still give out, apart from the JavaScript engine's heap. */
  freeMemory(): number | null;
  /** The lowest that `freeMemory` has been. */
  leastFreeMemory?(): number | null;
  /** TCP connections for which the host had no place. */
  refusedConnections?(): number | null;
  /** Frames that reached the Ethernet interface and found no buffer. */
  lostFrames?(): number | null;
  /** What is left of the two parts of the XS heap. Garbage counts as used until it is collected. */
  freeSlots(): number | null;
  freeChunkBytes(): number | null;
  /** How often the engine has collected garbage. */
  collections(): number;
  /** Starts a board anew, and does not return. */
  restart?(): void;
}
