import { PACKED_PAGE } from "../browser/packed.js";

/** The device's page as gzipped HTML. */
export function devicePage(): Uint8Array {
  return Buffer.from(PACKED_PAGE, "base64");
}
