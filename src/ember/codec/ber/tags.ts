// A tag is held as its first byte, which is all of it for every tag that Glow uses.

import { CONSTRUCTED } from "../../kernels/constants.ts";

export { CLASS_BITS, CONSTRUCTED, INDEFINITE, NUMBER_BITS } from "../../kernels/constants.ts";
export { Universal } from "../../kernels/constants.ts";

export function application(number: number): number {
  return 0x40 | CONSTRUCTED | number;
}

export function context(number: number): number {
  return 0x80 | CONSTRUCTED | number;
}
