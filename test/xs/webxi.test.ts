import { beforeAll, describe, expect, test } from "vitest";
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
  expect(results.counters).toMatchObject({ blocksReceived: 150, badMessages: 150, sum: 150 * 513 });
  expect(results.counters.messagesNotSent).toBeGreaterThan(0);
});

test("REST keeps 64 bits on XS", () => {
  expect(results.rest).toBe(String(-299n * 2n ** 32n + 299n));
});

test("WebSocket framing allocates nothing", () => {
  expect([results.frames, results.framesMoved]).toEqual([NOTHING, 200 * (2 + 3 + 154)]);
});

test("the sound meter measures and encodes FLAC without allocation", () => {
  expect([results.soundMeter, results.soundMeterSaw]).toEqual([NOTHING, [17 + 3, 7400]]);
  expect(results.fastLogSaw).toBe(16);
});

describe("what the service and the HTTP server keep", () => {
  let kept;
  beforeAll(async () => {
    kept = await runOnXs(new URL("scenarios/webxi-footprint.ts", import.meta.url));
  });

  test.each([
    ["idle", "with no client", 210, 1100],
    ["stream", "for each stream", 80, 1500],
    ["stalled", "for four clients that stop reading a recursive GET", 1100, 22_000],
    ["compound", "during a PUT of as many values as are allowed", 420, 6500],
  ])("%s: %s", (name, _when, slots, chunkBytes) => {
    expect(kept[name].slots).toBeLessThanOrEqual(slots);
    expect(kept[name].chunkBytes).toBeLessThanOrEqual(chunkBytes);
  });

  test("a stream that is deleted gives its buffer back", () => {
    expect(kept.deleted.chunkBytes).toBeLessThan(-1024);
  });

  test("and those requests were all answered", () => {
    const statuses = [...kept.streamStatuses, ...kept.stalled.statuses, kept.compound.status];
    expect(statuses).toEqual([201, 101, 200, 200, 200, 200, 200]);
  });
});
