/** What one run of a benchmark found. */
export interface Figure {
  readonly value: number;
  /** The measurements behind the value, for people. */
  readonly detail: string;
}

export interface Benchmark {
  readonly name: string;
  /** A ratio must be at least this, or a cost at most this. A bare rate has no target. */
  readonly target?: { readonly least: number } | { readonly most: number };
  run(): Promise<Figure>;
}

/** Something that a benchmark needs is not on this computer. The others still run. */
export class Unavailable extends Error {}
