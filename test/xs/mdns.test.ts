import { expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

test("answering DNS-SD queries, and passing over others' messages, allocates nothing", async () => {
  expect(await runOnXs(new URL("scenarios/mdns.ts", import.meta.url))).toEqual({
    traffic: { slots: 0, chunkBytes: 0 },
    answers: 100,
    hostTraffic: { slots: 0, chunkBytes: 0 },
    hostAnswers: 200,
  });
});
