import { averageOfSquares, filterSection, largestMagnitude } from "../kernels/filter.ts";
import { sumOfSquares } from "../kernels/filter.ts";

/** Five factors, and two numbers of state. */
const SECTION_LENGTH = 7;

/** The section (b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²). */
export type Section = readonly [b0: number, b1: number, b2: number, a1: number, a2: number];

/** A chain of second-order sections, with measures of its output. Using it allocates nothing. */
export class Filter {
  private readonly sections: Float64Array;
  private count = 0;

  /** Filters that are measured one after the other can share an `output`. */
  constructor(
    sections: readonly Section[],
    readonly output: Float64Array,
  ) {
    if (sections.length === 0) throw new RangeError("Give a filter at least one section.");
    this.sections = new Float64Array(sections.length * SECTION_LENGTH);
    sections.forEach((section, index) => this.sections.set(section, index * SECTION_LENGTH));
  }

  /** Filters `source[start, end)`, which must fit, into the start of `output`. */
  run(source: Int32Array | Float64Array, start: number, end: number): this {
    const { sections, output } = this;
    if (end - start > output.length) throw new RangeError("Give the filter a longer output.");
    this.count = end - start;
    filterSection(sections, 0, source, start, end, output);
    for (let at = SECTION_LENGTH; at < sections.length; at += SECTION_LENGTH) {
      filterSection(sections, at, output, 0, this.count, output);
    }
    return this;
  }

  /** The sum of the squares of the last run. */
  energy(): number {
    return sumOfSquares(this.output, this.count);
  }

  /** The largest magnitude in the last run. */
  peak(): number {
    return largestMagnitude(this.output, this.count);
  }

  /** Carries an exponential average of squares over the last run. Each square has this `weight`. */
  average(previous: number, weight: number): number {
    return averageOfSquares(this.output, this.count, previous, weight);
  }
}
