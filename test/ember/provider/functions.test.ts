import { expect, test } from "vitest";
import * as cw from "../../../src/index.ts";
import { startProvider } from "../../support/ember-provider.ts";

function start(handler) {
  const rename = cw.func({
    args: { object: cw.integer({ min: 0 }), deep: cw.boolean(), name: cw.string({ default: "x" }) },
    result: { changed: cw.integer(), name: cw.string() },
    maxCalls: 2,
  });
  const provider = startProvider({ rename });
  provider.device.rename.onInvoke(handler);
  return { ...provider, consumer: provider.connect() };
}

const echo = ({ args, result }) => {
  result.changed.set(74);
  result.name.set(args.name.get());
};

test("a function is described by its arguments and its result", () => {
  expect(start(echo).consumer.directory("1").children[0].contents).toEqual({
    identifier: "rename",
    arguments: [
      { type: 1, name: "object" },
      { type: 4, name: "deep" },
      { type: 3, name: "name" },
    ],
    result: [
      { type: 1, name: "changed" },
      { type: 3, name: "name" },
    ],
  });
});

test("a call returns its result under its invocation id", () => {
  const { consumer } = start(echo);
  expect(consumer.invoke("1.1", -5, 123n, true, "Herbert")).toEqual([
    { invocationId: -5, success: true, result: [74n, "Herbert"] },
  ]);
  expect(consumer.invoke("1.1", 2, 123n, true)[0].result).toEqual([74n, "x"]);
});

test.each<any>([
  ["too few arguments", "1.1", [1n]],
  ["too many arguments", "1.1", [1n, true, "a", "b"]],
  ["an argument of the wrong type", "1.1", [1n, "yes"]],
  ["an argument out of range", "1.1", [-1n, true]],
  ["an argument too long to read", "1.1", [1n, true, "x".repeat(999)]],
  ["no such function", "1.9", []],
])("with %s a call fails, does not run, and frees its place", (_, path, values) => {
  let runs = 0;
  const { consumer } = start(() => void runs++);
  for (const id of [1, 2, 3]) {
    expect(consumer.invoke(path, id, ...values)).toEqual([{ invocationId: id, success: false }]);
  }
  expect([runs, consumer.invoke("1.1", 4, 1n, true)[0].success]).toEqual([0, true]);
});

test("a call without an id runs and is not answered", () => {
  let runs = 0;
  const { consumer } = start(() => void runs++);
  for (let call = 0; call < 3; call++)
    expect(consumer.invoke("1.1", undefined, 1n, true)).toEqual([]);
  expect(runs).toBe(3);
});

test("results may come later and in any order, each to its own caller", () => {
  const calls: any[] = [];
  const { consumer, connect } = start((call) => (call.defer(), void calls.push(call)));
  const other = connect();
  expect([consumer.invoke("1.1", 1, 1n, true), other.invoke("1.1", 1, 2n, true)]).toEqual([[], []]);
  expect(consumer.invoke("1.1", 2, 3n, true)).toEqual([{ invocationId: 2, success: false }]);
  calls[1].fail();
  calls[0].finish();
  expect(other.receive()).toEqual([{ invocationResult: { invocationId: 1, success: false } }]);
  expect(consumer.receive()).toMatchObject([
    { invocationResult: { invocationId: 1, success: true } },
  ]);
});

test("the result of a caller that has gone does not reach the next", () => {
  const calls: any[] = [];
  const { consumer, connect, clock } = start((call) => (call.defer(), void calls.push(call)));
  consumer.invoke("1.1", 1, 1n, true);
  consumer.stream.close();
  clock.advance();
  const next = connect();
  calls[0].finish();
  expect(next.receive()).toEqual([]);
});

test("a handler that throws fails the call, and the device goes on", () => {
  const { consumer, host } = start(() => {
    throw new Error("oops");
  });
  expect(consumer.invoke("1.1", 1, 1n, true)).toEqual([{ invocationId: 1, success: false }]);
  expect(host.warnings).toEqual(["The application failed at box/rename: Error: oops"]);
});
