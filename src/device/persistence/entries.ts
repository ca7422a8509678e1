// The contents of the settings record: a run of entries, each a path and a value.
//
//   type (1 byte) | path length (2) | data length (4) | path in UTF-8 | data
//
// Numbers have their low byte first.

import type { Member } from "../../bytes/enumeration.ts";
import { decodeUtf8, encodeUtf8 } from "../../bytes/utf8.ts";
import { type Value, ValueType } from "../../bytes/value.ts";

const Header = Object.freeze({ type: 0, pathLength: 1, dataLength: 3, size: 7 });

const EntryType = Object.freeze({
  null: 0,
  boolean: 1,
  integer: 2,
  real: 3,
  string: 4,
  octets: 5,
  /** The numbers of the sources that a target has, four bytes each. */
  sources: 6,
});
type EntryType = Member<typeof EntryType>;

const NUMBER_BYTES = 8;
const HALF_BYTES = 4;
const SOURCE_BYTES = 4;
const FIRST_CAPACITY = 256;

/** Steps through entries. */
export class EntryReader {
  private readonly view: DataView;
  private entry = 0;
  private start = 0;
  private end = 0;

  constructor(private readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Whether the entries so far have used up the contents exactly. */
  get finished(): boolean {
    return this.end === this.bytes.length;
  }

  /** Moves to the next entry, if a whole one follows. */
  next(): boolean {
    const { view, bytes, end: entry } = this;
    if (entry + Header.size > bytes.length) return false;
    this.entry = entry;
    this.start = entry + Header.size + view.getUint16(entry + Header.pathLength, true);
    this.end = this.start + view.getUint32(entry + Header.dataLength, true);
    return this.end <= bytes.length;
  }

  path(): string {
    return decodeUtf8(this.bytes, this.entry + Header.size, this.start);
  }

  /** Undefined if the entry holds no parameter's value. */
  value(into: Value): Value | undefined {
    const { view, bytes, start, end } = this;
    const type = bytes[this.entry + Header.type];
    if (type === EntryType.null) return into.setNull();
    if (type === EntryType.string) return into.setString(bytes, start, end);
    if (type === EntryType.octets) return into.setOctets(bytes, start, end);
    if (type === EntryType.boolean && end - start === 1) return into.setBoolean(bytes[start] !== 0);
    if (end - start !== NUMBER_BYTES) return undefined;
    if (type === EntryType.real) return into.setReal(view.getFloat64(start, true));
    if (type !== EntryType.integer) return undefined;
    return into.setHalves(view.getInt32(start + HALF_BYTES, true), view.getUint32(start, true));
  }

  /** Undefined if the entry holds no route. */
  sources(): number[] | undefined {
    const { view, start, end } = this;
    if (this.bytes[this.entry + Header.type] !== EntryType.sources) return undefined;
    const length = Math.floor((end - start) / SOURCE_BYTES);
    return Array.from({ length }, (_, index) => view.getUint32(start + index * SOURCE_BYTES, true));
  }
}

/** Whether contents are whole entries and nothing else. */
export function holdsEntries(contents: Uint8Array): boolean {
  const reader = new EntryReader(contents);
  while (reader.next());
  return reader.finished;
}

/** Collects entries. */
export class EntryWriter {
  private bytes = new Uint8Array(FIRST_CAPACITY);
  private view = new DataView(this.bytes.buffer);
  private length = 0;

  get contents(): Uint8Array {
    return this.bytes.subarray(0, this.length);
  }

  value(path: string, { type, number, high, low, bytes, start, end }: Readonly<Value>): void {
    if (type === ValueType.null) {
      this.begin(EntryType.null, path, 0);
    } else if (type === ValueType.boolean) {
      const at = this.begin(EntryType.boolean, path, 1);
      this.bytes[at] = number;
    } else if (type === ValueType.integer) {
      const at = this.begin(EntryType.integer, path, NUMBER_BYTES);
      this.view.setUint32(at, low, true);
      this.view.setInt32(at + HALF_BYTES, high, true);
    } else if (type === ValueType.real) {
      const at = this.begin(EntryType.real, path, NUMBER_BYTES);
      this.view.setFloat64(at, number, true);
    } else {
      const stored = type === ValueType.string ? EntryType.string : EntryType.octets;
      const at = this.begin(stored, path, end - start);
      this.bytes.set(bytes.subarray(start, end), at);
    }
  }

  sources(path: string, numbers: readonly number[]): void {
    const at = this.begin(EntryType.sources, path, numbers.length * SOURCE_BYTES);
    numbers.forEach((number, index) =>
      this.view.setUint32(at + index * SOURCE_BYTES, number, true),
    );
  }

  /** Returns where the data goes. It may replace `bytes` and `view`. */
  private begin(type: EntryType, path: string, dataLength: number): number {
    const name = encodeUtf8(path);
    const entry = this.length;
    const data = entry + Header.size + name.length;
    this.length = data + dataLength;
    if (this.length > this.bytes.length) this.grow();
    this.bytes[entry + Header.type] = type;
    this.view.setUint16(entry + Header.pathLength, name.length, true);
    this.view.setUint32(entry + Header.dataLength, dataLength, true);
    this.bytes.set(name, entry + Header.size);
    return data;
  }

  private grow(): void {
    const larger = new Uint8Array(this.length + (this.length >> 1));
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}
