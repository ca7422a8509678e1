import type { DmxLineOptions } from "../ports/dmx.ts";
import type { SacnOptions } from "../sacn/service/options.ts";
import type { TransmitOptions } from "./transmitter.ts";

/** A line that sends a universe from the network. Times are in milliseconds. */
export interface DmxOutputLine extends DmxLineOptions, TransmitOptions {
  /** An output puts a universe of the network on the line. */
  readonly direction: "output";
  /** The sACN universe, from 1 to 63,999. */
  readonly universe: number;
  /**
   * Once all sources are lost, the line falls silent ("stop", the default), repeats the last levels
   * for good ("hold"), or fades to zero and goes on sending that ("fade").
   */
  readonly onLoss?: "stop" | "hold" | "fade";
  /** For how many ms the last levels are repeated before the stop or the fade. 0 unless given. */
  readonly holdTime?: number;
  /** For how many ms the fade lasts. 0 unless given. */
  readonly fadeTime?: number;
}

/** A line whose packets are sent to the network as a universe. */
export interface DmxInputLine extends DmxLineOptions {
  /** An input sends what it hears on the line as a universe. */
  readonly direction: "input";
  /** The sACN universe, from 1 to 63,999. */
  readonly universe: number;
}

/** What `dmx` takes: its lines, and anything that `sacn` takes. */
export interface DmxOptions<
  Input extends string = never,
  Output extends string = never,
> extends SacnOptions<Input, Output> {
  /** By the names under which they appear in the tree. */
  readonly lines: Readonly<Record<string, DmxOutputLine | DmxInputLine>>;
}
