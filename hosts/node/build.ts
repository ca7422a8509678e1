import { createRequire } from "node:module";
import type { Build } from "../../src/ports/build.ts";

export const nodeBuild: Build = {
  get version() {
    try {
      const manifest: unknown = createRequire(import.meta.url)("cinderwire/package.json");
      return (manifest as { version: string }).version;
    } catch {
      // A program that has been bundled has left the package behind.
      return "";
    }
  },
  id: "",
  hardware: `${process.platform}/${process.arch}`,
};
