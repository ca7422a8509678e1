import type { Host } from "../../ports/host.ts";
import { randomCid } from "../codec/cid.ts";
import { CID_BYTES } from "../codec/layout.ts";

/** The record is one byte of version, then the CID. */
const KEY = "sacn-cid";
const VERSION = 1;

/**
 * The CID of this piece of equipment (§5.6), which is made and stored at the first call. If it
 * cannot be kept, the host is warned and the CID lasts until the next start.
 */
export function storedCid(host: Host): Uint8Array {
  const cid = randomCid();
  try {
    if (!host.store) throw new Error("the host has no store");
    const record = host.store.read(KEY);
    if (record?.length === 1 + CID_BYTES && record[0] === VERSION) return record.slice(1);
    if (record && record[0] > VERSION) throw new Error("a newer release wrote the stored one");
    if (record) host.warn("The stored sACN CID is damaged. A new one takes its place.");
    host.store.write(KEY, Uint8Array.from([VERSION, ...cid]));
  } catch (error) {
    const cause = (error as Error).message;
    host.warn(`The sACN CID will change at each start: ${cause}. The "cid" option fixes it.`);
  }
  return cid;
}
