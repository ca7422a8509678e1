import { Digest } from "crypt";
import type { Tcp } from "../../src/ports/stream.ts";
import { PACKED_PAGE } from "../browser/packed.js";
import type { Natives } from "./http/connection.ts";
import { TcpHttp } from "./http/server.ts";
import { XsTcp } from "./tcp.ts";

/** Decoded while the firmware is preloaded, so that it stays in flash. */
const PAGE = /* @__PURE__ */ Uint8Array.fromBase64(PACKED_PAGE);

class XsNatives implements Natives {
  utf8(text: string): Uint8Array {
    return new Uint8Array(ArrayBuffer.fromString(text));
  }

  sha1Base64(text: string): string {
    const digest = new Digest("SHA1");
    digest.write(text);
    return new Uint8Array(digest.close()).toBase64();
  }
}

/**
 * HTTP, WebSockets and the device's page on XS. The manifest must include
 * `$(MODDABLE)/modules/crypt/digest/manifest.json`.
 */
export class XsHttp extends TcpHttp {
  /** Sharing the host's `tcp` saves a buffer. */
  constructor(tcp: Tcp = new XsTcp()) {
    super(tcp, new XsNatives(), () => PAGE);
  }
}
