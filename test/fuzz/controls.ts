// Targets with the faults that the long run looks for, to show that it sees them.

import type { Target } from "./harness.ts";
import { TARGETS } from "./targets/index.ts";

const { grammar } = TARGETS.find(({ name }) => name === "WebXi JSON")!;
const control = (name, take): Target => ({
  ...{ name, grammar, quick: 0 },
  open: () => ({ take, prove: () => undefined }),
});

const kept: Uint8Array[] = [];

export const CONTROLS = [
  control("leak", () => kept.push(new Uint8Array(128)) > 0),
  control("square", (input: Uint8Array) => {
    let sum = 0;
    for (let at = 0; at < input.length; at += 8) {
      for (let other = 0; other < at; other++) sum ^= input[other];
    }
    return sum === 0;
  }),
];
