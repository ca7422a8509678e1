// Ember+ borrows the layout of X.690's REAL but not its meaning. The exponent is that of IEEE 754,
// and the mantissa is the significand, hidden bit included, less its trailing zeros. A codec that
// follows X.690 gets all but the powers of two wrong.
//
// These are kernels, and stand here because a device's definition also needs them as script.

import { highHalf, lowHalf } from "../../bytes/value.ts";
import { BASE_BITS, BINARY, EXPONENT_SIZE_BITS, FRACTION_BITS } from "./constants.ts";
import { MAX_MANTISSA_BYTES, MINUS_INFINITY, MINUS_ZERO, NEGATIVE } from "./constants.ts";
import { NOT_FINITE, PLUS_INFINITY, SUBNORMAL } from "./constants.ts";

const SPECIALS = Object.freeze([Infinity, -Infinity, NaN, -0]);
const SMALLEST_NORMAL = 2 ** -1022;

function magnitudeOf(significand: number, exponent: number): number {
  if (exponent === NOT_FINITE) return significand === 1 ? Infinity : NaN;
  if (exponent === SUBNORMAL) return (significand - 1) * SMALLEST_NORMAL;
  return significand * 2 ** exponent;
}

/** The REAL in `bytes[start, end)`, or false for a form that EmBER does not allow. */
export function unpackReal(bytes: Uint8Array, start: number, end: number): number | false {
  if (start < 0 || start > end || end > bytes.length) return false;
  if (start === end) return 0;
  const first = bytes[start];
  if ((first & BINARY) === 0) {
    return first >= PLUS_INFINITY && first <= MINUS_ZERO && SPECIALS[first - PLUS_INFINITY];
  }
  const mantissaStart = start + 2 + (first & EXPONENT_SIZE_BITS);
  if ((first & BASE_BITS) !== 0 || (first & EXPONENT_SIZE_BITS) === EXPONENT_SIZE_BITS)
    return false;
  if (mantissaStart >= end || end - mantissaStart > MAX_MANTISSA_BYTES) return false;

  let at = start + 1;
  let exponent = (bytes[at++] << 24) >> 24;
  while (at < mantissaStart) exponent = (exponent << 8) | bytes[at++];
  while (at < end && bytes[at] === 0) at++;
  if (at === end) return 0;

  let weight = 1 / (1 << (31 - Math.clz32(bytes[at])));
  let significand = 0;
  for (; at < end; at++, weight /= 256) significand += bytes[at] * weight;
  const magnitude = magnitudeOf(significand, exponent);
  return first & NEGATIVE ? -magnitude : magnitude;
}

function exponentOf(magnitude: number): number {
  if (magnitude < SMALLEST_NORMAL) return SUBNORMAL;
  const estimate = Math.min(Math.floor(Math.log2(magnitude)), NOT_FINITE - 1);
  const significand = magnitude / 2 ** estimate;
  if (significand < 1) return estimate - 1;
  return significand >= 2 ? estimate + 1 : estimate;
}

function trailingZeros(word: number): number {
  return 31 - Math.clz32(word & -word);
}

function writeBinary(
  negative: boolean,
  significand: number,
  exponent: number,
  bytes: Uint8Array,
  start: number,
): number {
  const whole = significand * 2 ** FRACTION_BITS;
  const fractionLow = lowHalf(whole);
  const zeros =
    fractionLow === 0 ? 32 + trailingZeros(highHalf(whole)) : trailingZeros(fractionLow);
  const mantissa = whole / 2 ** zeros;

  const isShort = exponent >= -0x80 && exponent < 0x80;
  let at = start;
  bytes[at++] = BINARY | (negative ? NEGATIVE : 0) | (isShort ? 0 : 1);
  if (!isShort) bytes[at++] = exponent >> 8;
  bytes[at++] = exponent;
  // As in an INTEGER, the first bit is a sign.
  for (let shift = (FRACTION_BITS + 1 - zeros) & ~7; shift >= 0; shift -= 8) {
    bytes[at++] = shift >= 32 ? highHalf(mantissa) >> (shift - 32) : mantissa >> shift;
  }
  return at;
}

/**
 * Writes a REAL of up to ten bytes, and returns its end. -0 and NaN take the forms all can read.
 */
export function packReal(real: number, bytes: Uint8Array, at: number): number {
  if (real === 0) return at;
  if (Number.isNaN(real)) return writeBinary(false, 1.5, NOT_FINITE, bytes, at);
  const magnitude = Math.abs(real);
  if (magnitude === Infinity) {
    bytes[at] = real > 0 ? PLUS_INFINITY : MINUS_INFINITY;
    return at + 1;
  }
  const exponent = exponentOf(magnitude);
  const significand =
    exponent === SUBNORMAL ? 1 + magnitude / SMALLEST_NORMAL : magnitude / 2 ** exponent;
  return writeBinary(real < 0, significand, exponent, bytes, at);
}
