// The DNS messages of RFC 1035, built from their parts. All of it allocates.

import { encodeUtf8 } from "../../../src/bytes/utf8.ts";

export const RecordType = Object.freeze({ a: 1, ptr: 12, txt: 16, srv: 33, nsec: 47, any: 255 });

/** Labels, each after its length, and then a zero. */
export type Name = ArrayLike<number>;

const CLASS_INTERNET = 1;
/** RFC 6762 §10.2: the record replaces those of its name and type. */
const CACHE_FLUSH = 0x8000;
const AUTHORITATIVE_RESPONSE = 0x8400;
const POINTER_TO_QUESTION = 0xc00c;
const ONE_SHOT_TTL = 10;

export function concat(parts: readonly ArrayLike<number>[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** Numbers of 16 bits. */
export function words(...numbers: number[]): number[] {
  return numbers.flatMap((number) => [(number >> 8) & 0xff, number & 0xff]);
}

/** Each text after its length, as in a name or a TXT record. One that is too long is left out. */
export function counted(texts: readonly string[]): Uint8Array {
  const fitting = texts.map(encodeUtf8).filter(({ length }) => length <= 0xff);
  return concat(fitting.flatMap((bytes) => [[bytes.length], bytes]));
}

/** A name in the domain `local`. */
export function localName(dotted: string): Name {
  return counted([...dotted.split("."), "local", ""]);
}

export function question(name: Name, type: number): Uint8Array {
  return concat([name, words(type, CLASS_INTERNET)]);
}

/** Only a PTR record shares its name with those of other devices. `ttl` is in seconds. */
export function record(name: Name, type: number, ttl: number, data: ArrayLike<number>): Uint8Array {
  const kind = type === RecordType.ptr ? CLASS_INTERNET : CLASS_INTERNET | CACHE_FLUSH;
  return concat([name, words(type, kind, 0, ttl, data.length), data]);
}

/** `proposed` are the records that a probe lays claim to. */
export function query(questions: Uint8Array[], proposed: Uint8Array[] = []): Uint8Array {
  return concat([words(0, 0, questions.length, 0, proposed.length, 0), ...questions, ...proposed]);
}

export function response(answers: Uint8Array[]): Uint8Array {
  return concat([words(0, AUTHORITATIVE_RESPONSE, 0, answers.length, 0, 0), ...answers]);
}

/** RFC 6762 §6.7: what a resolver that knows only plain DNS gets, with the question repeated. */
export function oneShotResponse(name: Name, type: number, data: Uint8Array): Uint8Array {
  return concat([
    words(0, AUTHORITATIVE_RESPONSE, 1, 1, 0, 0),
    question(name, type),
    words(POINTER_TO_QUESTION, type, CLASS_INTERNET, 0, ONE_SHOT_TTL, data.length),
    data,
  ]);
}
