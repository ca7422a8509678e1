// What the bytes of a data object mean, by the format in its descriptor (§4.1).

import { copy } from "../../bytes/kernels/copy.ts";
import { crc8 } from "../../onewire/codec/crc.ts";
import { ROM_SIZE } from "../../onewire/codec/rom.ts";
import { Format, formatOf } from "./descriptor.ts";

const ROM_CRC = ROM_SIZE - 1;

export function isNetworkOrder(descriptor: number): boolean {
  const format = formatOf(descriptor);
  return (
    format === Format.networkInteger ||
    format === Format.dottedDecimal ||
    format === Format.colonHex
  );
}

/** The unsigned number in `bytes[start, end)`, which is exact up to 2^53. */
export function readUnsigned(
  descriptor: number,
  bytes: Uint8Array,
  start: number,
  end: number,
): number {
  const forward = isNetworkOrder(descriptor);
  let value = 0;
  for (let index = 0; index < end - start; index++) {
    value = value * 256 + bytes[forward ? start + index : end - 1 - index];
  }
  return value;
}

/** Fills `bytes[start, end)` with the low bytes of a whole number, in two's complement. */
export function writeInteger(
  descriptor: number,
  value: number,
  bytes: Uint8Array,
  start: number,
  end: number,
): void {
  const backward = isNetworkOrder(descriptor);
  let rest = value;
  for (let index = 0; index < end - start; index++) {
    bytes[backward ? end - 1 - index : start + index] = rest & 0xff;
    rest = Math.floor(rest / 256);
  }
}

/**
 * Copies undersize data to `length` bytes at `target[at]`. Zeros go where they change no number,
 * and after text. A compressed serial number also gets its CRC back.
 */
export function pad(
  descriptor: number,
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
  length: number,
): void {
  target.fill(0, at, at + length);
  copy(source, start, end, target, isNetworkOrder(descriptor) ? at + length - (end - start) : at);
  const compressed = formatOf(descriptor) === Format.compressedSerialNumber;
  if (compressed && length === ROM_SIZE && end - start < ROM_SIZE) {
    target[at + ROM_CRC] = crc8(target, at, at + ROM_CRC);
  }
}

/** The end of `bytes[start, end)` without the zeros that pad it. */
export function unpaddedEnd(bytes: Uint8Array, start: number, end: number): number {
  let at = end;
  while (at > start && bytes[at - 1] === 0) at--;
  return at;
}

/** The end of the ROM id at `start` without its CRC and leading zeros. One serial byte stays. */
export function compressedEnd(bytes: Uint8Array, start: number): number {
  return unpaddedEnd(bytes, start + 2, start + ROM_CRC);
}
