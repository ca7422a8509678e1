import { openConsole } from "cinderwire:console";
import type { ConsoleLine, Stream } from "../../src/ports/stream.ts";

/** A board's UART 0. The manifest must include `hosts/xs/native/console/manifest.json`. */
export class XsConsoleLine implements ConsoleLine {
  open(): Stream {
    return openConsole();
  }
}
