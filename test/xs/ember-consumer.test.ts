import { beforeAll, expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

let results;
beforeAll(async () => {
  results = await runOnXs(new URL("scenarios/ember-consumer.ts", import.meta.url));
});

const isFreeAndRight = (name) =>
  expect([results[name], results.correct[name]]).toEqual([{ slots: 0, chunkBytes: 0 }, 1]);

test.each([
  ...["the first search", "a switch", "a fader, both ways", "a string", "a packed stream"],
  ...["corrupt frames", "an offline node", "a drop and new numbers", "Glow 2.0"],
  ...["warnings, and a node that is silent", "values beyond the local range"],
  "an unreachable provider",
])("following allocates nothing, and is right every time, through %s", isFreeAndRight);

test.each([
  "keep-alives and checks of the path",
  "a route",
  "a call",
  "a request that is dropped and sent again",
])("the engine allocates nothing for %s", isFreeAndRight);

test("the drops and the corrupt frames are counted", () => {
  expect(results.counters).toMatchObject({ connections: 21, drops: 20, badFrames: 200 });
});
