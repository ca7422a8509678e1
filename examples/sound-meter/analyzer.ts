import { Filter } from "cinderwire/webxi";
import { BAND_COUNT, octaveSections, type Weighting, weightingSections } from "./filters.ts";

export const FULL_SCALE = 2 ** 23;
export const WEIGHTINGS: readonly Weighting[] = Object.freeze(["A", "B", "C", "Z"]);
/** The most samples that `analyze` takes at once. */
export const STEP = 256;

const FAST_SECONDS = 0.125;
/** The highest sample of 16-bit audio, as 24 bits. */
const CLIPPING = FULL_SCALE - 256;

/** The sums of a stretch of time. Each has its own count, since any can be switched off. */
export class Sums {
  /** One for each of `WEIGHTINGS`, then one for each band. */
  readonly energies = new Float64Array(WEIGHTINGS.length + BAND_COUNT);
  readonly counts = new Float64Array(WEIGHTINGS.length + BAND_COUNT);
  /** Of the A-weighted signal. */
  peak = 0;
  samples = 0;

  /** NaN if nothing was measured. */
  meanSquare(index: number): number {
    return this.energies[index] / this.counts[index];
  }

  add(other: Sums): void {
    for (let index = 0; index < this.energies.length; index++) {
      this.energies[index] += other.energies[index];
      this.counts[index] += other.counts[index];
    }
    this.peak = Math.max(this.peak, other.peak);
    this.samples += other.samples;
  }

  clear(): void {
    this.energies.fill(0);
    this.counts.fill(0);
    this.peak = this.samples = 0;
  }
}

/** Turns samples into weighted energies, without allocation. */
export class Analyzer {
  /** The A-weighted mean square, with the time weighting Fast. */
  fast = 0;
  clipped = false;
  /** A bit for each of `WEIGHTINGS` that is summed. */
  weightings = 0;
  bandsOn = true;
  private readonly weighters: Filter[];
  private readonly bands: (Filter | undefined)[];
  private readonly fastWeight: number;

  constructor(rate: number) {
    const [weighted, scratch] = [new Float64Array(STEP), new Float64Array(STEP)];
    this.weighters = WEIGHTINGS.map(
      (name) => new Filter(weightingSections(name, rate), name === "A" ? weighted : scratch),
    );
    this.bands = Array.from({ length: BAND_COUNT }, (_, band) => {
      const sections = octaveSections(band, rate);
      return sections && new Filter(sections, scratch);
    });
    this.fastWeight = 1 - Math.exp(-1 / (FAST_SECONDS * rate));
  }

  /** Filters run even without `sums`, so that a measurement does not start with their ringing. */
  analyze(samples: Int32Array, start: number, end: number, sums: Sums | undefined): void {
    const { weighters, bands } = this;
    const a = weighters[0];
    const z = weighters[weighters.length - 1];
    const count = end - start;
    for (let index = 0; index < weighters.length; index++) {
      const filter = weighters[index];
      const summed = (this.weightings & (1 << index)) !== 0;
      if (summed || filter === a || filter === z) filter.run(samples, start, end);
      if (summed && sums) this.sum(sums, index, filter, count);
    }
    this.clipped ||= z.peak() >= CLIPPING;
    this.fast = a.average(this.fast, this.fastWeight);
    for (let band = 0; this.bandsOn && band < bands.length; band++) {
      const filter = bands[band]?.run(a.output, 0, count);
      if (filter && sums) this.sum(sums, weighters.length + band, filter, count);
    }
    if (!sums) return;
    sums.peak = Math.max(sums.peak, a.peak());
    sums.samples += count;
  }

  private sum(sums: Sums, index: number, filter: Filter, count: number): void {
    sums.energies[index] += filter.energy();
    sums.counts[index] += count;
  }
}
