import { expect, test, vi } from "vitest";
import { Operation } from "../../src/device/state/router.ts";
import { Origin, Status } from "../../src/device/state/values.ts";
import { boolean, matrix, real } from "../../src/index.ts";
import { startProbed } from "../support/device.ts";

function start(options) {
  const { device, state, id } = startProbed({ m: matrix({ targets: 3, sources: 4, ...options }) });
  const router = state.router(state.model.shapeOf(id("m")));
  const ask = (target, operation, ...sources) =>
    router.route(target, Operation[operation], sources, sources.length, Origin.peer);
  const routes = () => [0, 1, 2].map((target) => device.m.sourcesOf(target));
  return { m: device.m, ask, routes };
}

test("in a 1:N matrix, connect replaces the source and is idempotent", () => {
  const { m, ask, routes } = start({});
  const changed = vi.fn();
  m.onChange(changed);
  for (const source of [1, 2, 2]) expect(ask(0, "connect", source)).toBe(Status.ok);
  ask(1, "absolute", 2);
  ask(1, "disconnect", 3);
  expect(routes()).toEqual([[2], [2], []]);
  expect(changed.mock.calls).toEqual([[0], [0], [1]]);
  expect(ask(0, "absolute", 0, 1)).toBe(Status.tooManyConnections);
  ask(0, "disconnect", 2);
  expect(m.sourceOf(0)).toBeUndefined();
});

test("in a 1:1 matrix, a source leaves its former target unless that is locked", () => {
  const { m, ask, routes } = start({ type: "oneToOne" });
  const changed = vi.fn();
  ask(0, "connect", 1);
  m.onChange(changed);
  ask(2, "connect", 1);
  expect(routes()).toEqual([[], [], [1]]);
  expect(changed.mock.calls).toEqual([[0], [2]]);
  m.setLocked(2, true);
  expect(ask(0, "connect", 1)).toBe(Status.locked);
});

test("an N:N matrix keeps to its limits, and a refused request changes nothing", () => {
  const { ask, routes } = start({ type: "nToN", maxConnections: 4, maxConnectionsPerTarget: 3 });
  ask(0, "connect", 0, 1);
  ask(0, "connect", 3);
  expect(ask(0, "connect", 2)).toBe(Status.tooManyConnections);
  expect(ask(1, "connect", 0, 1)).toBe(Status.tooManyConnections);
  expect(ask(1, "connect", 0, 9)).toBe(Status.notFound);
  expect(routes()).toEqual([[0, 1, 3], [], []]);
  expect(ask(0, "absolute", 1, 2, 3)).toBe(Status.ok);
});

test("locks and access bind peers, not the application", () => {
  const locked = start({});
  locked.m.setLocked(0, true);
  expect(locked.ask(0, "connect", 1)).toBe(Status.locked);
  expect([locked.m.isLocked(0), locked.m.isLocked(1)]).toEqual([true, false]);
  expect([locked.m.connect(0, 1), locked.m.isConnected(0, 1)]).toEqual([true, true]);
  expect(start({ access: "read" }).ask(0, "connect", 1)).toBe(Status.readOnly);
});

test("the veto is asked about each crosspoint that would be made or broken", () => {
  const { m, ask, routes } = start({});
  m.connect(0, 1);
  const veto = vi.fn((_target, source, connect) => source === 1 && !connect);
  m.veto(veto);
  expect(ask(0, "connect", 2)).toBe(Status.vetoed);
  expect(veto.mock.calls).toEqual([
    [0, 2, true],
    [0, 1, false],
  ]);
  expect(routes()[0]).toEqual([1]);
});

test("a deferred matrix changes only when the application confirms", () => {
  const { m, ask, routes } = start({ type: "nToN", deferred: true });
  const requested = vi.fn();
  m.onRequest(requested);
  expect(ask(1, "connect", 0)).toBe(Status.pending);
  ask(1, "connect", 2);
  ask(2, "connect", 3);
  expect(requested.mock.calls).toEqual([[1], [1], [2]]);
  expect(m.requestedSourcesOf(1)).toEqual([0, 2]);
  expect(routes()).toEqual([[], [], []]);
  expect(m.confirm(1)).toBe(true);
  m.reject(2);
  expect(m.confirm(2)).toBe(false);
  expect(routes()).toEqual([[], [0, 2], []]);
});

test("signals of a non-linear matrix go by their numbers everywhere", () => {
  const { m } = start({
    targets: [10, 4096],
    sources: [7, 8, 73729],
    labels: { targets: ["PGM"] },
    source: { mute: boolean() },
    connection: { gain: real({ default: -6 }) },
  });
  const heard = vi.fn();
  m.connection.gain.onChange(heard);
  m.source.mute.onChange(heard);
  m.connect(4096, 73729);
  m.connection.gain.set(4096, 8, 1.5);
  m.source.mute.set(73729, true);
  expect(m.sourceOf(4096)).toBe(73729);
  expect([m.connection.gain.get(4096, 8), m.connection.gain.get(10, 8)]).toEqual([1.5, -6]);
  expect([m.labels[0].targets.get(10), m.labels[0].targets.get(4096)]).toEqual(["PGM", ""]);
  expect(heard.mock.calls).toEqual([
    [4096, 8, 1.5],
    [73729, true],
  ]);
  expect(() => m.sourceOf(11)).toThrow("no signal 11");
});
