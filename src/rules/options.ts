/** What a table gives. Text is the name of a choice, or the value of a string. */
type Entry = boolean | number | string;

interface ScaleStep {
  /** Maps one range of numbers onto another, and stays within that. */
  readonly scale: {
    /** The two ends of the input. */
    readonly from: readonly [number, number];
    /** What each end gives. */
    readonly to: readonly [number, number];
  };
}

interface Hysteresis {
  /** How far a number must come back before `above` or `below` is false again: 0 unless given. */
  readonly hysteresis?: number;
}

interface AboveStep<Path> extends Hysteresis {
  /** True above this number, or above the parameter at this path. */
  readonly above: number | Path;
}

interface BelowStep<Path> extends Hysteresis {
  /** True below this number, or below the parameter at this path. */
  readonly below: number | Path;
}

interface TableStep {
  /** What each input gives: by a choice's name, a number, a text, or `"true"` and `"false"`. */
  readonly table: Readonly<Record<string, Entry>>;
  /** What an input gives that the table does not list. Unless given, the last result stays. */
  readonly otherwise?: Entry;
}

interface DelayStep {
  /** Passes a boolean on once it has stood for this many ms. */
  readonly delay:
    | number
    | {
        /** The time for true: 0 unless given. */
        readonly on?: number;
        /** The time for false: 0 unless given. */
        readonly off?: number;
      };
}

interface PulseStep {
  /** True for this many ms after a boolean becomes true, or a trigger fires. */
  readonly pulse: number;
}

interface BlinkStep {
  /** While a boolean is true, is true for this many ms and false for as many, in turn. */
  readonly blink:
    | number
    | {
        /** How long it is true. */
        readonly on: number;
        /** How long it is false. */
        readonly off: number;
      };
}

interface FadeStep {
  /** Takes this many ms to reach each new number. */
  readonly fade:
    | number
    | {
        /** The time to a higher number: 0 unless given. */
        readonly up?: number;
        /** The time to a lower number: 0 unless given. */
        readonly down?: number;
      };
}

/** One thing that a rule does to a value. */
export type Step<Path extends string = string> =
  | "not"
  | "lost"
  | "any"
  | "all"
  | "highest"
  | "lowest"
  | ScaleStep
  | AboveStep<Path>
  | BelowStep<Path>
  | TableStep
  | DelayStep
  | PulseStep
  | BlinkStep
  | FadeStep;

/** Makes one parameter follow others. */
export interface Rule<Path extends string = string> {
  /** The path of the source, or a list of several. In a pool, `*` stands for every member. */
  readonly from: Path | readonly Path[];
  /** The path of the parameter that the rule sets. */
  readonly to: Path;
  /**
   * The steps, in order. `"not"` inverts a boolean, and `"lost"` tells whether a source is null or
   * offline. `"any"`, `"all"`, `"highest"` and `"lowest"` make one value of several sources.
   */
  readonly via?: readonly Step<Path>[];
  /** The target's value while a source is null or offline. Unless given, its last value counts. */
  readonly whenLost?: null | Entry;
  /** For how many ms a source may be lost before `whenLost` applies: 0 unless given. */
  readonly holdTime?: number;
}
