import { setImmediate as turn } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { nodeSystem } from "../../hosts/node/system.ts";
import { simHost } from "../../hosts/sim/host.ts";
import { boolean, defineDevice, diagnostics, startDevice } from "../../src/index.ts";

function watched(start?, system?) {
  const counters = { frames: 0, badFrames: 0 };
  const wire = {
    name: "wire",
    errorCounters: ["badFrames"],
    prepare: () => ({ start: () => ({ counters, close() {} }) }),
  };
  const host = { ...simHost(), system };
  const services = [diagnostics(), wire];
  const definition = defineDevice({ name: "box", tree: { onAir: boolean() }, services, start });
  const box: any = startDevice(definition, host).tree;
  const shown = (...names) => {
    host.clock.advance(1000);
    return names.map((name) => box.diagnostics[name].get());
  };
  return { ...host, box, counters, shown };
}

const fail = (message) => {
  throw new Error(message);
};

test("uptime and the system's figures are in the tree", () => {
  const { shown, clock } = watched(undefined, {
    resetReason: "brownout",
    freeMemory: () => 100_000,
    freeSlots: () => 2000,
    freeChunkBytes: () => 30_000,
    collections: () => 3,
  });
  clock.advance(59_500);
  expect(shown("uptime", "resetReason", "collections")).toEqual([60, "brownout", 3]);
  expect(shown("freeMemory", "freeSlots", "freeChunkBytes")).toEqual([97, 2000, 30_000]);
  expect(watched().shown("resetReason", "freeMemory")).toEqual(["unknown", null]);
});

test("a board's cause of restart and its losses are in the tree, and null elsewhere", () => {
  const names = ["restartCause", "leastFreeMemory", "refusedConnections", "lostFrames"];
  const board = watched(undefined, {
    ...nodeSystem,
    restartCause: "JavaScript stack overflow",
    leastFreeMemory: () => 20_480,
    refusedConnections: () => 7,
    lostFrames: () => 2,
  });
  expect(board.shown(...names)).toEqual(["JavaScript stack overflow", 20, 7, 2]);
  expect(watched(undefined, nodeSystem).shown(...names)).toEqual(["", null, null, null]);
});

test("a service that cannot start ends the device, unless nobody attends it", () => {
  const close = vi.fn();
  const service = (name, start) => ({ name, prepare: () => ({ start }) });
  const services = [
    service("first", () => ({ counters: {}, close })),
    service("broken", () => fail("no pin")),
    diagnostics(),
  ];
  const definition = defineDevice({ name: "box", tree: {}, services });
  expect(() => startDevice(definition, simHost())).toThrow("no pin");
  expect(close).toHaveBeenCalledOnce();

  const host = { ...simHost(), unattended: true };
  const box: any = startDevice(definition, host).tree;
  host.clock.advance(1000);
  expect(box.diagnostics.lastWarning.get()).toBe("The service broken did not start: Error: no pin");
  expect(close).toHaveBeenCalledOnce();
});

test("Node reports its memory and its collections", async () => {
  const { shown } = watched(undefined, nodeSystem);
  expect(shown("freeMemory")[0]).toBeGreaterThan(0);
  await vi.waitFor(() => {
    expect(Array.from({ length: 200_000 }, () => ({}))).toHaveLength(200_000);
    expect(shown("collections")[0]).toBeGreaterThan(0);
  }, 20_000);
});

test("each service's error counters are in the tree, and wrap at 31 bits", () => {
  const { box, counters, shown } = watched();
  const { wire } = box.diagnostics.errors;
  const show = (count) => ((counters.badFrames = count), shown(), wire.badFrames.get());
  expect([Object.keys(wire), show(4), show(2 ** 31 + 5)]).toEqual([["badFrames"], 4, 5]);
});

test("a start that throws is counted and shown, and the device runs", () => {
  const { shown, warnings } = watched(() => fail("no sensor"));
  expect(shown("applicationFaults", "lastFault")).toEqual([1, "box: Error: no sensor"]);
  expect(shown("warnings", "lastWarning")).toEqual([1, warnings[0]]);
});

test("rejections of an async start, listener and timer are caught", async () => {
  const { box, shown } = watched(async ({ onAir }, runtime) => {
    onAir.onChange(async () => fail("listener"));
    runtime.timer(async () => fail("timer")).after(1);
    fail("start");
  });
  box.onAir.set(true);
  shown();
  await turn();
  expect(shown("applicationFaults")).toEqual([3]);
});

test("the last fault is shown after warnings have stopped, cut between characters", () => {
  let count = 0;
  const { shown, warnings } = watched((_, runtime) => {
    runtime.timer(() => count < 30 && fail(`${++count} ${"é".repeat(100)}`)).every(10);
  });
  expect(shown("applicationFaults", "lastFault")).toEqual([30, `box: Error: 30 ${"é".repeat(56)}`]);
  expect(warnings).toHaveLength(20);
});

test("an exception that has no text is survived", () => {
  const { shown } = watched(() => {
    throw Object.create(null);
  });
  expect(shown("lastFault")).toEqual([expect.stringContaining("has no text")]);
});
