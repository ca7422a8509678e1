import { crcTable } from "../../bytes/crc-table.ts";
import { crc } from "../../bytes/kernels/crc.ts";

const CRC8 = crcTable(0x8c);
const CRC16 = crcTable(0xa001);

/** The CRC of ROM ids and scratchpads. Over bytes that end in their own CRC it is zero. */
export function crc8(bytes: Uint8Array, start: number, end: number): number {
  return crc(CRC8, 0, bytes, start, end);
}

/** The same for definitions, which run while XS preloads and so cannot call a kernel. */
export function crc8WithoutKernel(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte) => CRC8[sum ^ byte], 0);
}

/** The TMEX CRC16, inverted as it is stored. To continue one, pass its inverse as the seed. */
export function crc16(seed: number, bytes: Uint8Array, start: number, end: number): number {
  return crc(CRC16, seed, bytes, start, end) ^ 0xffff;
}
