const LARGEST_POWER = 9;

/**
 * The SDK reads and writes whole views, with no offset or count, and making a view allocates. So
 * bytes pass through one scratch buffer, with a view ready for each power of two.
 */
export class Views {
  readonly bytes = new Uint8Array(1 << LARGEST_POWER);
  private readonly views = Array.from({ length: LARGEST_POWER + 1 }, (_, power) =>
    power === LARGEST_POWER ? this.bytes : this.bytes.subarray(0, 1 << power),
  );

  /** The largest view of the start of `bytes` that is no longer than `count`, which is not 0. */
  upTo(count: number): Uint8Array {
    return this.views[Math.min(31 - Math.clz32(count), LARGEST_POWER)];
  }
}
