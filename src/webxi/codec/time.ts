const HALF = 2 ** 32;

/** The family in which a tick is 2^-32 s, as in HBK's sound level meters. */
export const DEFAULT_TIME_FAMILY = 32 << 24;

/** §8.1.2: a family holds the exponents of 2, 3, 5 and 7, from its top byte down. */
export function ticksPerSecond(family: number): number {
  const twos = 2 ** (family >>> 24);
  return twos * 3 ** ((family >> 16) & 0xff) * 5 ** ((family >> 8) & 0xff) * 7 ** (family & 0xff);
}

/** A 64-bit count of ticks, as two unsigned halves. */
export class Ticks {
  high = 0;
  low = 0;

  /** Sets the count to whole `seconds` plus `milliseconds`, at `rate` ticks a second. */
  set(seconds: number, milliseconds: number, rate: number): this {
    const carried = Math.floor(milliseconds / 1000);
    const whole = seconds + carried;
    const rest = Math.round(((milliseconds - carried * 1000) * rate) / 1000);
    // The product is too wide for a double, but its error is far below one unit of the upper half.
    this.low = (Math.imul(whole, rate) + rest) >>> 0;
    this.high = Math.round((whole * rate + rest - this.low) / HALF) >>> 0;
    return this;
  }

  /** Allocates. */
  toBigInt(): bigint {
    return (BigInt(this.high) << BigInt(32)) + BigInt(this.low);
  }
}
