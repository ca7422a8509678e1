import type { Entry, Span } from "./entry.ts";
import { MessageFormat, MessageType } from "./format.ts";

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

type KeysOf<Type> = { [Key in keyof Entry]: Entry[Key] extends Type ? Key : never }[keyof Entry];

/** An integer of `size` bytes, followed by the bytes that it counts if there is a `span`. */
export interface MessageField {
  readonly size: 2 | 4;
  /** Where the integer goes. A field with neither this nor `span` is reserved. */
  readonly number?: KeysOf<number>;
  readonly span?: KeysOf<Span>;
  /** The bytes in each unit that the integer counts. */
  readonly unit?: number;
}

export interface Layout {
  /** Whether the content opens with a 16-bit count of entries and two more bytes. */
  readonly counted: boolean;
  readonly fields: readonly MessageField[];
}

/** The count of entries, the MessageFormat and a reserved byte. */
export const COUNT_BYTES = 4;
export const FORMAT_OFFSET = 2;

/** The unit of AuxSequenceData, which only the sequence's descriptors give. */
export const TIMED_VALUE = -1;
export const RELATIVE_TIME_BYTES = 4;

const field = (description: MessageField): MessageField => Object.freeze(description);
const int16 = (number?: KeysOf<number>): MessageField => field({ size: 2, number });
const int32 = (number?: KeysOf<number>): MessageField => field({ size: 4, number });
const bytes = (span: KeysOf<Span>): MessageField => field({ size: 4, span, unit: 1 });

const one = (...fields: MessageField[]): Layout =>
  Object.freeze({ counted: false, fields: Object.freeze(fields) });
const many = (...fields: MessageField[]): Layout =>
  Object.freeze({ ...one(...fields), counted: true });

const LAYOUTS: Readonly<Record<number, Layout | undefined>> = Object.freeze({
  [MessageType.sequenceData]: many(int16("id"), bytes("data")),
  [MessageType.dataQuality]: many(int16("id"), int16("flags"), int32()),
  [MessageType.state]: one(bytes("text"), int16("kind"), int16()),
  [MessageType.status]: one(
    int16("channelType"),
    int16("channelId"),
    int16("kind"),
    int16(),
    int32("value1"),
    int32("value2"),
    bytes("text"),
  ),
  [MessageType.trigger]: one(int16("id"), int16("kind")),
  [MessageType.node]: many(int16("flags"), int16(), bytes("text"), bytes("data")),
  [MessageType.sync]: one(int32("id")),
  [MessageType.debug]: one(bytes("text")),
  [MessageType.package]: many(int16("id"), field({ size: 2, span: "data", unit: 1 })),
  [MessageType.auxSequenceData]: many(
    int16("id"),
    field({ size: 2, number: "count", span: "data", unit: TIMED_VALUE }),
  ),
});

const FRAMES = many(field({ size: 2, span: "ids", unit: 2 }), bytes("data"));

/** A Type 2245 names the state where the document numbers it. */
export const METER_STATE = one(bytes("text"), bytes("data"));

/** Undefined for a type that version 1.0 does not know. */
export function layoutOf(type: number, format: number): Layout | undefined {
  return type === MessageType.sequenceData && format !== MessageFormat.raw ? FRAMES : LAYOUTS[type];
}
