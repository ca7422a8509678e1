import { writeUtf8 } from "../../../bytes/utf8.ts";
import { type Value, ValueType } from "../../../bytes/value.ts";

/** The characters of JSON. They are numbers because a string literal allocates on XS. */
export const Ascii = Object.freeze({
  space: 0x20,
  quote: 0x22,
  comma: 0x2c,
  minus: 0x2d,
  point: 0x2e,
  slash: 0x2f,
  zero: 0x30,
  colon: 0x3a,
  openArray: 0x5b,
  backslash: 0x5c,
  closeArray: 0x5d,
  a: 0x61,
  e: 0x65,
  openObject: 0x7b,
  closeObject: 0x7d,
});

const Word = Object.freeze({ null: "null", true: "true", false: "false", escape: "\\u00" });

/** Up to this power of ten, a double holds it exactly. */
const MAX_EXACT_POWER = 22;
const LIMB = 1e12;

/** Builds JSON and paths in a fixed buffer, without allocation. */
export class TextWriter {
  /** Where the text ends. It runs on past the buffer when the text does not fit. */
  end = 0;

  constructor(readonly bytes: Uint8Array) {}

  get overflowed(): boolean {
    return this.end > this.bytes.length;
  }

  byte(byte: number): void {
    if (this.end < this.bytes.length) this.bytes[this.end] = byte;
    this.end++;
  }

  /** Adds text as it is, with no quotes. */
  text(text: string): void {
    const end = writeUtf8(text, this.bytes, this.end, this.bytes.length);
    this.end = end < 0 ? this.bytes.length + 1 : end;
  }

  /** Adds bytes as they are. */
  utf8(bytes: Uint8Array, start: number, end: number): void {
    for (let at = start; at < end; at++) this.byte(bytes[at]);
  }

  value(value: Value): void {
    switch (value.type) {
      case ValueType.null:
        return this.text(Word.null);
      case ValueType.boolean:
        return this.text(value.number ? Word.true : Word.false);
      case ValueType.integer:
        return this.halves(value.high, value.low);
      case ValueType.real:
        return this.real(value.number);
      case ValueType.string:
        return this.string(value.bytes, value.start, value.end);
      case ValueType.octets:
        return this.octets(value.bytes, value.start, value.end);
    }
  }

  /** A whole number below 2^53, with leading zeros up to `width` digits. */
  digits(whole: number, width = 1): void {
    let count = 1;
    for (let power = 10; power <= whole || count < width; power *= 10) count++;
    let rest = whole;
    for (let at = this.end + count - 1; at >= this.end; at--) {
      const digit = rest % 10;
      if (at < this.bytes.length) this.bytes[at] = Ascii.zero + digit;
      rest = (rest - digit) / 10;
    }
    this.end += count;
  }

  private string(utf8: Uint8Array, start: number, end: number): void {
    this.byte(Ascii.quote);
    for (let index = start; index < end; index++) {
      const byte = utf8[index];
      if (byte < Ascii.space) {
        const nibble = byte & 0xf;
        this.text(Word.escape);
        this.digits(byte >> 4);
        this.byte(nibble < 10 ? Ascii.zero + nibble : Ascii.a + nibble - 10);
      } else {
        if (byte === Ascii.quote || byte === Ascii.backslash) this.byte(Ascii.backslash);
        this.byte(byte);
      }
    }
    this.byte(Ascii.quote);
  }

  private octets(bytes: Uint8Array, start: number, end: number): void {
    // Each takes a digit and a comma at least. On a board, digits that cannot fit are dear.
    const shortestEnd = this.end + 2 * (end - start);
    if (shortestEnd > this.bytes.length) {
      this.end = shortestEnd;
      return;
    }
    this.byte(Ascii.openArray);
    for (let index = start; index < end; index++) {
      if (index > start) this.byte(Ascii.comma);
      this.digits(bytes[index]);
    }
    this.byte(Ascii.closeArray);
  }

  private halves(signedHigh: number, unsignedLow: number): void {
    const negative = signedHigh < 0;
    const low = negative ? -unsignedLow >>> 0 : unsignedLow;
    const high = negative ? -signedHigh - (low === 0 ? 0 : 1) : signedHigh;
    if (negative) this.byte(Ascii.minus);
    // Long division by a million keeps every step below 2^53.
    const carried = (high % 1e6) * 2 ** 32 + low;
    const millions = Math.floor(high / 1e6) * 2 ** 32 + Math.floor(carried / 1e6);
    if (millions > 0) this.digits(millions);
    this.digits(carried % 1e6, millions > 0 ? 6 : 1);
  }

  /** Text that reads back as the same double. JSON has no word for NaN or infinity but null. */
  private real(real: number): void {
    if (!Number.isFinite(real)) return this.text(Word.null);
    if (real < 0) this.byte(Ascii.minus);
    const size = Math.abs(real);
    let scale = 1;
    for (let places = 0; places <= MAX_EXACT_POWER; places++, scale *= 10) {
      const scaled = Math.round(size * scale);
      if (scaled > Number.MAX_SAFE_INTEGER) break;
      if (scaled / scale !== size) continue;
      this.digits(Math.floor(size));
      if (places === 0) return;
      this.byte(Ascii.point);
      return this.digits(scaled % scale, places);
    }
    this.scientific(size);
  }

  /** Seventeen digits, which tell any two doubles apart, worked out in two limbs of twelve. */
  private scientific(size: number): void {
    let mantissa = size;
    let twos = 0;
    for (; mantissa < 2 ** 52; mantissa *= 2) twos--;
    for (; mantissa >= 2 ** 53; mantissa /= 2) twos++;

    // Halving is multiplying by five and moving the point.
    const factor = twos < 0 ? 5 : 2;
    let exponent = 15 + Math.min(twos, 0);
    let low = (mantissa % 1e4) * 1e8;
    let high = (mantissa - (mantissa % 1e4)) / 1e4;
    for (let step = Math.abs(twos); step > 0; step--) {
      high = high * factor + Math.floor((low * factor) / LIMB);
      low = (low * factor) % LIMB;
      if (high >= LIMB) {
        low = Math.floor(((high % 10) * LIMB + low) / 10);
        high = Math.floor(high / 10);
        exponent++;
      }
    }
    const tail = Math.round(low / 1e7);
    high += Math.floor(tail / 1e5);

    this.digits(Math.floor(high / 1e11));
    this.byte(Ascii.point);
    this.digits(high % 1e11, 11);
    this.digits(tail % 1e5, 5);
    this.byte(Ascii.e);
    if (exponent < 0) this.byte(Ascii.minus);
    this.digits(Math.abs(exponent));
  }
}
