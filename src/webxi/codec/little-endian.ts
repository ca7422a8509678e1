/** The signed integer in `size` bytes, from 1 to 4. */
export function readInteger(bytes: Uint8Array, at: number, size: number): number {
  let integer = (bytes[at + size - 1] << 24) >> 24;
  for (let index = size - 2; index >= 0; index--) integer = (integer << 8) | bytes[at + index];
  return integer;
}

export function readUnsigned(bytes: Uint8Array, at: number, size: number): number {
  const integer = readInteger(bytes, at, size);
  return integer < 0 ? integer + 2 ** (8 * size) : integer;
}

/** Writes the low `size` bytes of `integer`, from 1 to 4, and returns where they end. */
export function writeInteger(bytes: Uint8Array, at: number, size: number, integer: number): number {
  for (let index = 0; index < size; index++) bytes[at + index] = integer >> (8 * index);
  return at + size;
}
