// The tree of the box that `test/stored/settings-file-1.json` is from.

import { boolean, enumeration, integer, integer64, matrix, octets } from "../../src/index.ts";
import { real, string } from "../../src/index.ts";

const kept = { access: "readWrite", persist: true } as const;

export const SAMPLE = new URL("../stored/settings-file-1.json", import.meta.url);

export const TREE = {
  onAir: boolean(kept),
  gain: real({ ...kept, min: -60, max: 0 }),
  floor: real({ ...kept, min: -Infinity }),
  limit: integer({ ...kept, nullable: true, default: 3 }),
  frames: integer64(kept),
  mode: enumeration(["Off", "Live"], kept),
  label: string({ ...kept, maxBytes: 16 }),
  key: octets({ ...kept, maxBytes: 4 }),
  router: matrix({ type: "nToN", targets: [1, 5], sources: 3, labels: {}, persist: true }),
  passing: integer({ access: "readWrite" }),
  hidden: string({ access: "write", persist: true }),
};
