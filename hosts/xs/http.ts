import { countRefusal } from "cinderwire:tcp";
import { Digest } from "crypt";
import type { Tcp } from "../../src/ports/stream.ts";
import { PACKED_PAGE } from "../browser/packed.js";
import type { Natives } from "./http/reply-pieces.ts";
import { TcpHttp } from "./http/server.ts";
import { XsTcp } from "./tcp.ts";

/** Decoded while the firmware is preloaded, so that it stays in flash. */
const PAGE = /* @__PURE__ */ Uint8Array.fromBase64(PACKED_PAGE);

function utf8(text: string): Uint8Array {
  return new Uint8Array(ArrayBuffer.fromString(text));
}

function sha1Base64(text: string): string {
  const digest = new Digest("SHA1");
  digest.write(text);
  return new Uint8Array(digest.close()).toBase64();
}

function page(): Uint8Array {
  return PAGE;
}

const NATIVES: Natives = /* @__PURE__ */ Object.freeze({ utf8, sha1Base64, countRefusal });

/**
 * HTTP, WebSockets and the device's page on XS. The manifest must include
 * `$(MODDABLE)/modules/crypt/digest/manifest.json`.
 */
export class XsHttp extends TcpHttp {
  constructor(tcp: Tcp = new XsTcp()) {
    super(tcp, NATIVES, page);
  }
}
