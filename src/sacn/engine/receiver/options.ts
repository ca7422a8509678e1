import { whole } from "../../../bytes/whole.ts";
import { MAX_MERGED } from "../../kernels/constants.ts";

const MAX_WAIT = 60_000;

/** How a receiver treats its sources. Times are in milliseconds. */
export interface ReceiveOptions {
  /** How many sources of one universe are merged: 1 to 64, and 4 unless given. */
  readonly maxSources?: number;
  /** How many synchronization addresses are joined at once. 8 unless given. */
  readonly maxSyncAddresses?: number;
  /** How long a universe is listened to before its first levels count. 1,500 ms unless given. */
  readonly samplingTime?: number;
  /** How long a new source's levels wait for its per-slot priorities. 1,500 ms unless given. */
  readonly priorityWait?: number;
  /** Takes preview data as if it were live. For visualizers and monitors only. */
  readonly preview?: boolean;
  /** Takes packets in the format of the standard's draft, which the standard says to discard. */
  readonly draft?: boolean;
}

export type ReceiveSettings = Required<ReceiveOptions>;

/** Fills in defaults, and throws for an option that is out of range. */
export function receiveSettings(options: ReceiveOptions): ReceiveSettings {
  return {
    maxSources: whole("maxSources", options.maxSources ?? 4, 1, MAX_MERGED),
    maxSyncAddresses: whole("maxSyncAddresses", options.maxSyncAddresses ?? 8, 0, 1024),
    samplingTime: whole("samplingTime", options.samplingTime ?? 1500, 0, MAX_WAIT),
    priorityWait: whole("priorityWait", options.priorityWait ?? 1500, 0, MAX_WAIT),
    preview: options.preview ?? false,
    draft: options.draft ?? false,
  };
}
