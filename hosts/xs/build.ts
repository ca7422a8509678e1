import { hardware, id, version } from "cinderwire:image";
import type { Build } from "../../src/ports/build.ts";

/** What a board's image says of itself. It needs `hosts/xs/native/image/manifest.json`. */
export class XsBuild implements Build {
  get version(): string {
    return version();
  }

  get id(): string {
    return id();
  }

  get hardware(): string {
    return hardware();
  }
}
