import { describe, expect, test } from "vitest";
import * as cw from "../../../src/index.ts";
import { command, startProvider } from "../../support/ember-provider.ts";

const access = "readWrite";
const tree = () => ({
  gain: cw.real({ min: -128, max: 15, default: -3, access }),
  label: cw.string({ maxBytes: 8, default: "old", access }),
  frames: cw.integer64({ access }),
  fixed: cw.integer({ default: 4 }),
  card: cw.node({ level: cw.integer({ access }) }),
  go: cw.trigger(),
  maybe: cw.octets({ nullable: true, access }),
});
const report = (path, value) => ({ kind: "parameter", path, contents: { value } });

describe("a value change", () => {
  test.each<any>([
    ["1.1", -20.25],
    ["1.2", "né"],
    ["1.3", 2n ** 63n - 1n],
    ["1.3", -(2n ** 63n)],
    ["1.7", Uint8Array.of(0xf8, 0xff)],
    ["1.7", null],
  ])("of %s to %s is confirmed once", (path, value) => {
    const answers = startProvider(tree()).connect().set(path, value);
    expect(answers).toEqual([report(path.split(".").map(Number), value)]);
  });

  test.each<any>([
    ["out of range", "1.1", 16, -3],
    ["NaN", "1.1", NaN, -3],
    ["of the wrong type", "1.1", "loud", -3],
    ["null", "1.1", null, -3],
    ["too long", "1.2", "123456789", "old"],
    ["longer than any buffer", "1.2", "x".repeat(5000), "old"],
    ["read-only", "1.4", 5n, 4n],
  ])("that is %s is answered with the current value", (_, path, value, current) => {
    const { connect, running } = startProvider(tree());
    expect(connect().set(path, value)).toMatchObject([{ contents: { value: current } }]);
    expect(running.counters().device.refusedWrites).toBe(1);
  });

  test("to the value that it has is answered too, each time", () => {
    const request = report([1, 1], -3);
    expect(startProvider(tree()).connect().ask(request, request)).toEqual([request, request]);
  });

  test("is answered with what a listener made of it", () => {
    const { connect, device } = startProvider(tree());
    device.gain.onChange((gain) => device.gain.set(Math.round(gain)));
    expect(connect().set("1.1", 1.4)).toEqual([report([1, 1], 1)]);
  });

  test("fires a trigger each time", () => {
    const { connect, device } = startProvider(tree());
    let fired = 0;
    device.go.onChange(() => fired++);
    const consumer = connect();
    expect([...consumer.set("1.6", 0n), ...consumer.set("1.6", 0n)]).toHaveLength(2);
    expect(fired).toBe(2);
  });

  test("beside a command is carried out, unless it is a cached copy with the identifier", () => {
    const { connect, device } = startProvider(tree());
    const withCommand = (contents) => ({ ...report([1, 1], 0), contents, children: [command(30)] });
    connect().ask(withCommand({ identifier: "gain", value: 9 }));
    expect(device.gain.get()).toBe(-3);
    connect().ask(withCommand({ value: 9 }));
    expect(device.gain.get()).toBe(9);
  });
});

describe("notifications", () => {
  test("reach those who have listed the parent, until they unsubscribe", () => {
    const { connect } = startProvider(tree());
    const [writer, listener, other] = [connect(), connect(), connect()];
    listener.directory("1.5");
    other.directory("1");
    writer.set("1.5.1", 1n);
    expect([listener.elements(), other.elements()]).toEqual([[report([1, 5, 1], 1n)], []]);
    listener.order("node", "1", 31);
    writer.set("1.5.1", 2n);
    expect(listener.elements()).toEqual([]);
  });

  test("give a consumer that has stopped reading the latest value, and few others", () => {
    const { connect, device, clock } = startProvider(tree());
    const [stalled, lively] = [connect(), connect()];
    for (const consumer of [stalled, lively]) consumer.directory("1.5");
    for (let level = 1; level <= 2000; level++) {
      device.card.level.set(level);
      clock.advance();
      expect(lively.elements()).toHaveLength(1);
    }
    const late = stalled.elements();
    expect(late.at(-1)).toEqual(report([1, 5, 1], 2000n));
    expect(late.length).toBeLessThan(100);
  });

  test("withhold values while a node is offline, and catch up afterwards", () => {
    const { connect, device } = startProvider(tree());
    const consumer = connect();
    consumer.directory("1.5");
    cw.setOnline(device.card, false);
    device.card.level.set(5);
    const online = (isOnline) => ({ kind: "node", path: [1, 5], contents: { isOnline } });
    expect(consumer.elements()).toEqual([online(false)]);
    expect(consumer.set("1.5.1", 9n)[0].contents).toEqual({});
    expect(consumer.directory("1.5").children[0].contents.value).toBeUndefined();
    cw.setOnline(device.card, true);
    expect(consumer.elements()).toEqual(
      expect.arrayContaining([online(true), report([1, 5, 1], 5n)]),
    );
  });
});

describe("a pool", () => {
  function listed() {
    const provider = startProvider({ cards: cw.pool({ level: cw.integer() }, { size: 1 }) });
    const consumer = provider.connect();
    consumer.directory("1.1");
    return { cards: provider.device.cards, consumer };
  }
  const member = (number, contents) => ({ kind: "node", path: [1, 1, number], contents });

  test("announces a member, takes it offline when it leaves, and then omits it", () => {
    const { cards, consumer } = listed();
    cards.add("a");
    expect(consumer.elements()).toEqual([member(1, { identifier: "a", isOnline: true })]);
    cards.remove("a");
    expect(consumer.elements()).toEqual([member(1, { isOnline: false })]);
    expect(consumer.directory("1.1")).toEqual({ kind: "node", path: [1, 1] });
  });

  test("keeps notifying of a member that has left and come back", () => {
    const { cards, consumer } = listed();
    cards.add("a");
    consumer.directory("1.1.1");
    cards.remove("a");
    consumer.elements();
    cards.add("a").level.set(3);
    expect(consumer.elements()).toContainEqual(report([1, 1, 1, 1], 3n));
  });

  test("tells a member from the one whose place it takes, however quickly", () => {
    const { cards, consumer } = listed();
    cards.add("a");
    consumer.directory("1.1.1");
    cards.remove("a");
    cards.add("b").level.set(3);
    expect(consumer.elements()).toEqual([
      member(1, { isOnline: false }),
      member(2, { identifier: "b", isOnline: true }),
    ]);
  });
});
