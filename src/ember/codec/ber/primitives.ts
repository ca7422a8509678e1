// A tag is held as its first byte, which is all of it for every tag that Glow uses.

export const CLASS_BITS = 0xc0;
export const CONSTRUCTED = 0x20;
/** Also the number that stands for every tag from 31 up. */
export const NUMBER_BITS = 0x1f;

/** The length byte of a container that ends with two zero bytes. */
export const INDEFINITE = 0x80;

/** The types of X.690 that EmBER allows. */
export const Universal = Object.freeze({
  boolean: 1,
  integer: 2,
  octets: 4,
  null: 5,
  real: 9,
  string: 12,
  oid: 13,
  sequence: CONSTRUCTED | 16,
  set: CONSTRUCTED | 17,
});

export function application(number: number): number {
  return 0x40 | CONSTRUCTED | number;
}

export function context(number: number): number {
  return 0x80 | CONSTRUCTED | number;
}
