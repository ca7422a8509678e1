// What surrounds everything in the store: a byte of version, the contents, and the CRC-32 of both,
// low byte first. Later versions keep this envelope, so that damage can be told from novelty.

import { crc32 } from "../../bytes/crc32.ts";
import { equal } from "../../bytes/kernels/copy.ts";
import type { Host } from "../../ports/host.ts";
import type { Store } from "../../ports/store.ts";

const VERSION_BYTES = 1;
const CHECKSUM_BYTES = 4;

/** How many unusable records are kept. The last place is used again, so the earliest all stay. */
const PLACES_ASIDE = 3;
const ROOMY_PLACES_ASIDE = 1000;

/** One kind of record. */
export interface RecordFormat {
  readonly key: string;
  readonly version: number;
  /** What a warning calls the contents, such as "sACN CID". */
  readonly title: string;
  /** Whether contents that have the right checksum also have the right form. */
  isWellFormed(contents: Uint8Array): boolean;
}

export function sameBytes(left: Uint8Array, right: Uint8Array | undefined): boolean {
  return left.length === right?.length && equal(left, 0, left.length, right, 0);
}

/** Puts contents in the envelope, ready for `Store.write`. */
export function seal({ version }: RecordFormat, contents: Uint8Array): Uint8Array {
  const end = VERSION_BYTES + contents.length;
  const record = new Uint8Array(end + CHECKSUM_BYTES);
  record[0] = version;
  record.set(contents, VERSION_BYTES);
  new DataView(record.buffer).setUint32(end, crc32(record, 0, end), true);
  return record;
}

function contentsOf(record: Uint8Array): Uint8Array | undefined {
  const end = record.length - CHECKSUM_BYTES;
  if (end < VERSION_BYTES) return undefined;
  const checksum = new DataView(record.buffer, record.byteOffset).getUint32(end, true);
  return checksum === crc32(record, 0, end) ? record.subarray(VERSION_BYTES, end) : undefined;
}

/** Returns the key of the copy. A record that was set aside at an earlier start is found again. */
function setAside(store: Store, record: Uint8Array, places: number): string {
  for (let place = 1; ; place++) {
    const key = `damaged-${place}`;
    const occupant = store.read(key);
    if (sameBytes(record, occupant)) return key;
    if (occupant && place < places) continue;
    store.write(key, record);
    return key;
  }
}

/**
 * The contents of a stored record, or undefined if there is none to use. An unusable one is copied
 * aside and reported, which frees its key. If the medium fails this throws, and nothing is freed.
 */
export function loadRecord(host: Host, format: RecordFormat): Uint8Array | undefined {
  const { store } = host;
  const record = store?.read(format.key);
  if (!store || !record) return undefined;
  const contents = contentsOf(record);
  const foreign = contents && record[0] !== format.version;
  if (contents && !foreign && format.isWellFormed(contents)) return contents;

  const key = setAside(store, record, host.roomy ? ROOMY_PLACES_ASIDE : PLACES_ASIDE);
  const problem = foreign
    ? `has version ${record[0]}, from another release`
    : "is damaged or unfit";
  host.warn(`The record of the ${format.title} ${problem}. It is set aside as "${key}".`);
  return undefined;
}
