import type { SampleType } from "../../bytes/sample.ts";
import type { ElementOptions } from "./element.ts";

/** Options of `sequence`. */
export interface SequenceOptions extends Omit<ElementOptions, "schemas"> {
  /** The number by which clients ask for it, from 1 to 32,767. The lowest free one unless given. */
  readonly id?: number;
  /** The heading under which clients find it: "Main" unless given. */
  readonly group?: string;
  /** How each number is stored: `"Float"` unless given. */
  readonly type?: keyof typeof SampleType;
  /** The numbers in each value, such as the bands of a spectrum: 1 unless given. */
  readonly vectorLength?: number;
  /** The unit of what is measured, such as `"Pa"`. */
  readonly unit?: string;
  /** What is measured is what is stored, times `scale`, plus `offset`. */
  readonly scale?: number;
  /** 0 unless given. */
  readonly offset?: number;
  /** Seconds from one value to the next. Without it, values come one by one at any time. */
  readonly period?: number;
  /** `"Raw"` unless given. In the other formats each block is a frame that you have encoded. */
  readonly format?: "Raw" | "MP3" | "Flac";
  /** `"FromDevice"` unless given. */
  readonly direction?: "FromDevice" | "ToDevice";
  /** The largest block: one value unless given. */
  readonly maxBytes?: number;
  /** Further facts for clients, under WebXi's names, such as `{ TimeWeighting: "Fast" }`. */
  readonly descriptors?: Readonly<Record<string, string | number | boolean>>;
}

/** What `sequence` returns. */
export interface SequenceDefinition {
  readonly kind: "sequence";
  readonly options: SequenceOptions;
}

/** A series of timed values, such as levels or audio. Unlike a parameter, it keeps none. */
export function sequence(options: SequenceOptions = {}): SequenceDefinition {
  return { kind: "sequence", options };
}
