import { beforeAll, expect, test } from "vitest";
import { MessageType } from "../../src/webxi/index.ts";
import { runOnXs } from "../../tools/xs/run.ts";

const NOTHING = { slots: 0, chunkBytes: 0 };
const typesIn = (seen) => Object.keys(MessageType).filter((name) => seen[MessageType[name]] > 0);

let results;
beforeAll(async () => {
  results = await runOnXs(new URL("scenarios/webxi.ts", import.meta.url));
});

test("writing and reading every message type, whole or damaged, allocates nothing", () => {
  expect(results.codec).toEqual(NOTHING);
  expect(typesIn(results.codecSeen)).toEqual(Object.keys(MessageType));
  expect(results.codecSeen[0]).toBeGreaterThan(0);
});

test("streams in both directions allocate nothing, also for a client that falls behind", () => {
  expect(results.service).toEqual(NOTHING);
  expect(typesIn(results.serviceSeen).join()).toBe(
    "sequenceData,dataQuality,state,status,trigger,node,auxSequenceData",
  );
  expect(results.counters).toMatchObject({ blocksReceived: 500, badMessages: 500, sum: 500 * 513 });
  expect(results.counters.messagesNotSent).toBeGreaterThan(0);
});

test("REST keeps 64 bits on XS", () => {
  expect(results.rest).toBe(String(-999n * 2n ** 32n + 999n));
});

test("WebSocket framing allocates nothing", () => {
  expect([results.frames, results.framesMoved]).toEqual([NOTHING, 1000 * (2 + 3 + 154)]);
});

test("the sound meter measures and encodes FLAC without allocation", () => {
  expect([results.soundMeter, results.soundMeterSaw]).toEqual([NOTHING, [17 + 3, 7400]]);
});
