import { test } from "vitest";
import { ANY_PORTS, startCli } from "../support/cli.ts";
import { exerciseBridge } from "./demo.ts";

test("the demo's bridge answers, and shares the tree and the sensors with Ember+", async () => {
  const demo = await startCli(["run", ...ANY_PORTS]);
  try {
    await exerciseBridge(demo.portOf("bridge"), demo.portOf("ember"));
  } finally {
    await demo.stop();
  }
});
