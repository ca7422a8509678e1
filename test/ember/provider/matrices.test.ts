import { expect, test } from "vitest";
import { Disposition, FieldMask } from "../../../src/ember/index.ts";
import * as cw from "../../../src/index.ts";
import { command, startProvider } from "../../support/ember-provider.ts";

const [CONNECT, DISCONNECT] = [1, 2];
const { modified, pending, locked } = Disposition;

function start(options = {}) {
  const provider = startProvider({ router: cw.matrix({ targets: 4, sources: 4, ...options }) });
  const consumer = provider.connect();
  return {
    ...provider,
    consumer,
    router: provider.device.router,
    route: (target, sources, operation?) => consumer.route("1.1", { target, sources, operation }),
    list: (mask?) => consumer.directory("1.1", mask, "matrix"),
  };
}

test("the parent lists only the contents, and the matrix every target's connection", () => {
  const { consumer, list, router } = start();
  router.connect(2, 3);
  const contents = {
    identifier: "router",
    type: 0,
    addressingMode: 0,
    targetCount: 4,
    sourceCount: 4,
  };
  const connections = [{ target: 0 }, { target: 1 }, { target: 2, sources: [3] }, { target: 3 }];
  expect(consumer.directory("1").children).toEqual([{ kind: "matrix", number: 1, contents }]);
  expect(list()).toEqual({ kind: "matrix", path: [1, 1], contents, connections });
  expect(list(FieldMask.connections)).toEqual({ kind: "matrix", path: [1, 1], connections });
  expect(list(FieldMask.identifier).connections).toBeUndefined();
});

test("1:N replaces the source on connect, and takes disconnect and an empty list", () => {
  const { route } = start();
  expect(route(0, [1])).toEqual([{ target: 0, sources: [1], disposition: modified }]);
  expect(route(0, [2], CONNECT)).toMatchObject([{ sources: [2] }]);
  expect(route(0, [2], CONNECT)).toMatchObject([{ sources: [2] }]);
  expect(route(0, [2], DISCONNECT)).toEqual([{ target: 0, disposition: modified }]);
  route(0, [3]);
  expect(route(0, undefined)).toEqual([{ target: 0, disposition: modified }]);
});

test("1:1 reports the target that loses its source", () => {
  const { route } = start({ type: "oneToOne" });
  route(0, [1]);
  expect(route(3, [1])).toMatchObject([{ target: 0 }, { target: 3, sources: [1] }]);
});

test("N:N runs the specification's examples, with several targets in one message", () => {
  const { consumer, router, route } = start({ type: "nToN" });
  router.set(0, [3]);
  router.set(1, [0]);
  const answer = consumer.route(
    "1.1",
    { target: 0, sources: [0, 2], operation: CONNECT },
    { target: 1, sources: [2], operation: CONNECT },
  );
  expect(answer).toEqual([
    { target: 0, sources: [0, 2, 3], disposition: modified },
    { target: 1, sources: [0, 2], disposition: modified },
  ]);
  expect(route(0, [3], DISCONNECT)).toMatchObject([{ sources: [0, 2] }]);
});

test.each<any>([
  ["too many sources for a target", { type: "nToN", maxConnectionsPerTarget: 2 }, [0, 2, 3]],
  ["too many connections", { type: "nToN", maxConnections: 2 }, [0, 2, 3]],
  ["two sources on 1:N", {}, [0, 2]],
  ["a source that does not exist", {}, [4]],
  ["a list longer than the buffer", {}, Array(500).fill(2)],
  ["a read-only matrix", { access: "read" }, [2]],
  ["an unknown operation", {}, [2], 7],
])("%s is answered with the tally", (_, options, sources, operation) => {
  const { route, router } = start(options);
  router.connect(0, 1);
  expect(route(0, sources, operation)).toEqual([{ target: 0, sources: [1] }]);
});

test("a locked target says so, with its current source", () => {
  const { route, router } = start();
  router.connect(0, 1);
  router.setLocked(0, true);
  expect(route(0, [2])).toEqual([{ target: 0, sources: [1], disposition: locked }]);
});

test("a deferred matrix reports pending, and then the outcome", () => {
  const { route, router, consumer } = start({ deferred: true });
  expect(route(0, [2])).toEqual([{ target: 0, sources: [2], disposition: pending }]);
  router.confirm(0);
  expect(consumer.elements()[0].connections).toEqual([
    { target: 0, sources: [2], disposition: modified },
  ]);
});

test("GetDirectory subscribes to the connections, and Unsubscribe ends that", () => {
  const { consumer, list, router } = start();
  consumer.directory("1");
  router.connect(0, 1);
  expect(consumer.elements()).toEqual([]);
  list();
  router.connect(0, 2);
  expect(consumer.elements()).toMatchObject([{ connections: [{ target: 0, sources: [2] }] }]);
  consumer.order("matrix", "1.1", 31);
  router.connect(0, 3);
  expect(consumer.elements()).toEqual([]);
});

test("the old connections in a cached copy around a command are not applied", () => {
  const { consumer, router } = start();
  router.connect(0, 1);
  const copy = { contents: { identifier: "router" }, connections: [{ target: 0, sources: [3] }] };
  consumer.ask({ kind: "matrix", path: [1, 1], children: [command(32)], ...copy });
  expect(router.sourceOf(0)).toBe(1);
});

test("a non-linear matrix lists its signals, however many, and routes by their numbers", () => {
  const targets = Array.from({ length: 500 }, (_, index) => 1000 * index + 1);
  const { list, route, counters } = start({ targets, sources: [7, 2 ** 31 - 1] });
  expect(list()).toMatchObject({
    contents: { addressingMode: 1, targetCount: 500 },
    targets: targets.map((number) => ({ number })),
    sources: [{ number: 7 }, { number: 2 ** 31 - 1 }],
  });
  expect(route(2001, [2 ** 31 - 1])).toMatchObject([{ target: 2001, sources: [2 ** 31 - 1] }]);
  expect([route(2, [7]), counters().badRequests]).toEqual([undefined, 1]);
});

test("labels lie under their base path, by signal number, and can be changed", () => {
  const { list, consumer, router } = start({ labels: { targets: ["Main"] } });
  const base = list().contents.labels[0].basePath.join(".");
  expect(consumer.directory(`${base}.1`, FieldMask.value).children[0]).toEqual({
    kind: "parameter",
    number: 0,
    contents: { value: "Main" },
  });
  consumer.set(`${base}.2.3`, "Tone");
  expect(router.labels[0].sources.get(3)).toBe("Tone");
});

test("the parameters of signals and crosspoints are made when asked for", () => {
  const { list, consumer, router } = start({
    type: "nToN",
    source: { trim: cw.integer() },
    connection: { gain: cw.real({ default: -64, access: "readWrite" }) },
  });
  const { contents, children } = list();
  const base = contents.parametersLocation.join(".");
  expect([contents.gainParameterNumber, children]).toEqual([1, undefined]);
  expect(consumer.directory(`${base}.2.3`).children[0].contents.identifier).toBe("trim");
  expect(consumer.directory(`${base}.3.0.3`).children[0].contents.value).toBe(-64);
  consumer.set(`${base}.3.0.3.1`, 10);
  expect([router.connection.gain.get(0, 3), router.connection.gain.get(3, 0)]).toEqual([10, -64]);
});

test("a million connections stream to a slow consumer while another is answered", () => {
  const { consumer, connect, router, clock } = start({
    type: "nToN",
    targets: 1000,
    sources: 1000,
  });
  const all = Array.from({ length: 1000 }, (_, source) => source);
  for (const target of all) router.set(target, all);
  const other = connect();
  consumer.order("matrix", "1.1", 32);

  const messages: any[] = [];
  let answered = 0;
  // At 20 KB a second the reply outlasts the time after which a silent consumer is dropped.
  for (let turn = 0; turn < 2000 && messages.length === 0; turn++) {
    clock.advance(100);
    messages.push(...consumer.receive(2000));
    if (other.directory("1")) answered++;
    if (turn === 400) router.disconnect(0, 0);
  }
  const { connections } = messages[0].elements[0];
  expect(connections.map(({ target }) => target)).toEqual(all);
  expect(connections.every(({ sources }) => sources.join() === all.join())).toBe(true);
  expect(answered).toBeGreaterThan(900);
  expect(Math.max(...consumer.frames.map((frame) => frame.payload.length))).toBeLessThan(1024);
  const after = [...messages.slice(1), ...consumer.receive()];
  expect(after[0].elements[0].connections).toMatchObject([{ target: 0, sources: all.slice(1) }]);
});
