import type { SendOptions } from "../engine/source/options.ts";
import type { OpenReceiverOptions } from "./open.ts";

/**
 * Where a parameter lies in a universe. A number is scaled to its range, a boolean is true from
 * half way, and an enumeration has an equal band for each choice. Octets take a slot for each byte,
 * and a node gives its parameters consecutive slots.
 */
export interface SlotBinding {
  /** From 1 to 63,999. */
  readonly universe: number;
  /** The first slot, from 1 to 512. */
  readonly slot: number;
  /** With 16, each parameter takes two slots, the coarse one first. 8 unless given. */
  readonly bits?: 8 | 16;
  /** For octets, how many slots. Their `maxBytes` unless given. */
  readonly count?: number;
}

/** Slots that drive a parameter. Times are in milliseconds. */
export interface InputBinding extends SlotBinding {
  /** Once nobody drives the slots, the parameter returns to its default unless this is "hold". */
  readonly onLoss?: "default" | "hold";
  /** For how many ms the last value stays before that. 0 unless given. */
  readonly holdTime?: number;
  /** For how many ms the fade to the default then lasts. 0 unless given. */
  readonly fadeTime?: number;
}

/** Slots that a parameter drives. */
export interface OutputBinding extends SlotBinding {
  /**
   * A priority for these slots alone, 1 to 200. If any binding has one, the universe is sent with
   * a priority for each slot, and its unbound slots are left to other sources.
   */
  readonly priority?: number;
}

/** What `sacn` takes. `Input` and `Output` are paths in the tree. */
export interface SacnOptions<
  Input extends string = never,
  Output extends string = never,
> extends OpenReceiverOptions {
  /** By a parameter's path, the slots that drive it. */
  readonly inputs?: Readonly<Record<Input, InputBinding>>;
  /** By a parameter's path, the slots that it drives. */
  readonly outputs?: Readonly<Record<Output, OutputBinding>>;
  /** By number, how each universe of the outputs is sent. */
  readonly universes?: Readonly<Record<number, SendOptions>>;
  /**
   * With `settings`, how many more universes can be received, and how many more sent, when bindings
   * that share one are moved apart: 0 to 64, and 2 unless given. Each DMX line adds one more.
   */
  readonly spareUniverses?: number;
  /** The source name that receivers show. The device's name unless given. */
  readonly name?: string;
  /** A fixed CID, as a UUID. Otherwise one is made at the first start, and stored. */
  readonly cid?: string;
}
