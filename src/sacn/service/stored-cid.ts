import { loadRecord, type RecordFormat, seal } from "../../device/persistence/record.ts";
import type { Host } from "../../ports/host.ts";
import { randomCid } from "../codec/cid.ts";
import { CID_BYTES } from "../codec/layout.ts";

const FORMAT: RecordFormat = Object.freeze({
  key: "sacn-cid",
  version: 1,
  title: "sACN CID",
  isWellFormed: (contents: Uint8Array) => contents.length === CID_BYTES,
});

/**
 * The CID of this piece of equipment (§5.6), which is made and stored at the first call. If it
 * cannot be kept, the host is warned and the CID lasts until the next start.
 */
export function storedCid(host: Host): Uint8Array {
  const cid = randomCid();
  try {
    if (!host.store) throw new Error("the host has no store");
    const stored = loadRecord(host, FORMAT);
    if (stored) return stored;
    host.store.write(FORMAT.key, seal(FORMAT, cid));
  } catch (error) {
    const cause = (error as Error).message;
    host.warn(`The sACN CID will change at each start: ${cause}. The "cid" option fixes it.`);
  }
  return cid;
}
