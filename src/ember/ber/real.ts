// Ember+ borrows the layout of X.690's REAL but not its meaning. The exponent is that of IEEE 754,
// and the mantissa is the significand, hidden bit included, less its trailing zeros. A codec that
// follows X.690 gets all but the powers of two wrong.

import { highHalf, lowHalf } from "../../bytes/int64.ts";
import type { Value } from "../../bytes/value.ts";
import { integerSize, writeInteger } from "./integer.ts";

/** The bits of the first byte. */
const BINARY = 0x80;
const NEGATIVE = 0x40;
const BASE_BITS = 0x30;
const EXPONENT_SIZE_BITS = 0x03;

/** X.690 §8.5.9: first bytes that are a whole value. */
const INFINITY = 0x40;
const SPECIALS = Object.freeze([Infinity, -Infinity, NaN, -0]);

/** The exponents with which IEEE 754 marks what is not finite, and what is subnormal. */
const NOT_FINITE = 1024;
const SUBNORMAL = -1023;
const SMALLEST_NORMAL = 2 ** -1022;

const FRACTION_BITS = 52;
const MAX_MANTISSA_BYTES = 16;

function magnitudeOf(significand: number, exponent: number): number {
  if (exponent === NOT_FINITE) return significand === 1 ? Infinity : NaN;
  if (exponent === SUBNORMAL) return (significand - 1) * SMALLEST_NORMAL;
  return significand * 2 ** exponent;
}

/** Reads a REAL into `value`. Returns false for a form that EmBER does not allow. */
export function readReal(bytes: Uint8Array, start: number, end: number, value: Value): boolean {
  value.setReal(0);
  if (start === end) return true;
  const first = bytes[start];
  if ((first & BINARY) === 0) {
    const special = first >= INFINITY && first < INFINITY + SPECIALS.length;
    if (special) value.number = SPECIALS[first - INFINITY];
    return special;
  }
  const mantissaStart = start + 2 + (first & EXPONENT_SIZE_BITS);
  if ((first & BASE_BITS) !== 0 || (first & EXPONENT_SIZE_BITS) === EXPONENT_SIZE_BITS)
    return false;
  if (mantissaStart >= end || end - mantissaStart > MAX_MANTISSA_BYTES) return false;

  let at = start + 1;
  let exponent = (bytes[at++] << 24) >> 24;
  while (at < mantissaStart) exponent = (exponent << 8) | bytes[at++];
  while (at < end && bytes[at] === 0) at++;
  if (at === end) return true;

  let weight = 1 / (1 << (31 - Math.clz32(bytes[at])));
  let significand = 0;
  for (; at < end; at++, weight /= 256) significand += bytes[at] * weight;
  const magnitude = magnitudeOf(significand, exponent);
  value.number = first & NEGATIVE ? -magnitude : magnitude;
  return true;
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
  const high = highHalf(mantissa);
  const low = lowHalf(mantissa);

  const exponentSize = integerSize(exponent >> 31, exponent);
  bytes[start] = BINARY | (negative ? NEGATIVE : 0) | (exponentSize - 1);
  const at = writeInteger(0, exponent, exponentSize, bytes, start + 1);
  return writeInteger(high, low, integerSize(high, low), bytes, at);
}

/** Gives a REAL of three bytes a zero before its mantissa, and returns its end. */
export function padReal(bytes: Uint8Array, start: number, end: number): number {
  if (end - start !== 3) return end;
  bytes[end] = bytes[end - 1];
  bytes[end - 1] = 0;
  return end + 1;
}

/**
 * Writes a REAL of up to ten bytes, and returns its end. -0 and NaN take the forms all can read.
 */
export function writeReal(real: number, bytes: Uint8Array, at: number): number {
  if (real === 0) return at;
  if (Number.isNaN(real)) return writeBinary(false, 1.5, NOT_FINITE, bytes, at);
  const magnitude = Math.abs(real);
  if (magnitude === Infinity) {
    bytes[at] = real > 0 ? INFINITY : INFINITY + 1;
    return at + 1;
  }
  const exponent = exponentOf(magnitude);
  const significand =
    exponent === SUBNORMAL ? 1 + magnitude / SMALLEST_NORMAL : magnitude / 2 ** exponent;
  return writeBinary(real < 0, significand, exponent, bytes, at);
}
