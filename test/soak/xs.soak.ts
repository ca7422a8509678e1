import { expect, test } from "vitest";
import { runOnXs } from "../../tools/xs/run.ts";

test("after 50 days of bursts on XS, the demo holds what it held after one", async () => {
  const scenario = new URL("xs/fifty-days.ts", import.meta.url);
  const { cold, days, now, counters }: any = await runOnXs(scenario, { timeout: 3_600_000 });
  console.log({ cold, first: days[0], last: days.at(-1), now, ...counters });
  expect(now).toBeGreaterThan(2 ** 32);
  expect(days).toEqual(Array(50).fill(days[0]));

  // The trouble that the bursts are meant to make has reached the device.
  const { ember, sacn, bridge, webxi } = counters;
  const met = [
    ...[ember.refusedConnections, ember.timeouts, ember.badFrames, ember.badMessages],
    ...[sacn.malformed, bridge.malformedMessages, bridge.droppedMessages],
    ...[webxi.refusedRequests, webxi.messagesNotSent],
  ];
  expect(Math.min(...met)).toBeGreaterThan(0);
  expect([counters.device.applicationFaults, webxi.internalErrors]).toEqual([0, 0]);
});
