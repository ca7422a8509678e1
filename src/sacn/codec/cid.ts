import { decodeUtf8 } from "../../bytes/utf8.ts";
import { CID_BYTES } from "./layout.ts";

export const CID_TEXT_BYTES = 36;

const HYPHEN = 0x2d;
const VERSION_AT = 6;
const VARIANT_AT = 8;

function hexDigit(value: number): number {
  return value + (value < 10 ? 0x30 : 0x61 - 10);
}

/** Writes the text of the CID at `bytes[start]` to the start of `text`, without allocating. */
export function writeCidText(bytes: Uint8Array, start: number, text: Uint8Array): number {
  let at = 0;
  for (let index = 0; index < CID_BYTES; index++) {
    if (index >= 4 && index <= 10 && index % 2 === 0) text[at++] = HYPHEN;
    text[at++] = hexDigit(bytes[start + index] >> 4);
    text[at++] = hexDigit(bytes[start + index] & 0xf);
  }
  return at;
}

/** The usual text of the UUID at `bytes[start]`. Allocates. */
export function formatCid(bytes: Uint8Array, start = 0): string {
  const text = new Uint8Array(CID_TEXT_BYTES);
  return decodeUtf8(text, 0, writeCidText(bytes, start, text));
}

/** The bytes of a UUID such as `ef07c8dd-0064-4401-a3a2-459ef8e6143e`. Throws for other text. */
export function parseCid(text: string): Uint8Array {
  const digits = text.split("-").join("");
  const cid = new Uint8Array(CID_BYTES).map((_, index) =>
    parseInt(digits.slice(2 * index, 2 * index + 2), 16),
  );
  if (formatCid(cid) === text.toLowerCase()) return cid;
  throw new RangeError(`"${text}" is no CID. Write it like ef07c8dd-0064-4401-a3a2-459ef8e6143e.`);
}

/** A new UUID of version 4 (RFC 4122). It has to be unique, not secret. */
export function randomCid(): Uint8Array {
  const cid = new Uint8Array(CID_BYTES).map(() => Math.random() * 256);
  cid[VERSION_AT] = 0x40 | (cid[VERSION_AT] & 0x0f);
  cid[VARIANT_AT] = 0x80 | (cid[VARIANT_AT] & 0x3f);
  return cid;
}
