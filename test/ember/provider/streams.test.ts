import { expect, test } from "vitest";
import * as cw from "../../../src/index.ts";
import { startProvider } from "../../support/ember-provider.ts";
import { toHex } from "../../support/hex.ts";

const [SUBSCRIBE, UNSUBSCRIBE] = [30, 31];
const meters = (options = {}) => ({
  left: cw.integer({ stream: true, default: 1, ...options }),
  right: cw.integer({ stream: true, default: 2, ...options }),
});

test("a stream is silent until subscribed, then ticks every 60 ms until unsubscribed", () => {
  const { connect, clock, device } = startProvider(meters());
  const consumer = connect();
  const { streamIdentifier } = consumer.directory("1").children[0].contents;
  device.left.set(5);
  clock.advance(500);
  expect(consumer.receive()).toEqual([]);

  consumer.order("parameter", "1.1", SUBSCRIBE);
  clock.advance(599);
  expect(consumer.receive()).toEqual(
    Array(10).fill({ streams: [{ streamIdentifier, value: 5n }] }),
  );
  consumer.order("parameter", "1.1", UNSUBSCRIBE);
  clock.advance(500);
  expect(consumer.receive()).toEqual([]);
});

test("a node is subscribed and unsubscribed with all under it, and is silent while offline", () => {
  const { connect, clock, device } = startProvider({ group: cw.node(meters()) });
  const consumer = connect();
  const ticks = () => (clock.advance(60), consumer.receive().filter((message) => message.streams));
  consumer.order("node", "1.1", SUBSCRIBE);
  expect(ticks()[0].streams.map((entry) => entry.value)).toEqual([1n, 2n]);
  cw.setOnline(device.group, false);
  expect(ticks()).toEqual([]);
  cw.setOnline(device.group, true);
  expect(ticks()).toHaveLength(1);
  consumer.order("node", "1", UNSUBSCRIBE);
  expect(ticks()).toEqual([]);
});

test.each<any>([
  ["uint8", 0, { min: 0, max: 255 }, "0102"],
  ["int16be", 10, { min: -9, max: 9, default: -2 }, "fffefffe"],
  ["uint32le", 5, { min: 0 }, "0100000002000000"],
  ["int64be", 14, { default: -2 }, "fffffffffffffffe".repeat(2)],
])("a pack in %s goes out once a tick, as its descriptors say", (name, format, options, hex) => {
  const streams = [{ format: name, parameters: ["left", "right"] }];
  const consumer = startProvider(meters(options), { streams }).connect();
  const [left, right] = consumer.directory("1").children.map((child) => child.contents);
  expect(right.streamIdentifier).toBe(left.streamIdentifier);
  expect(right.streamDescriptor).toEqual({ format, offset: hex.length / 4 });
  consumer.order("node", "1", SUBSCRIBE);
  expect(consumer.receive()[0].streams.map((entry) => toHex(entry.value))).toEqual([hex]);
});

test.each([
  ["float32le", "0000c0bf"],
  ["float64be", "bff8000000000000"],
])("a real is packed as %s", (format, hex) => {
  const tree = { level: cw.real({ stream: true, default: -1.5 }) };
  const consumer = startProvider(tree, { streams: [{ format, parameters: ["level"] }] }).connect();
  consumer.order("parameter", "1.1", SUBSCRIBE);
  expect(toHex(consumer.receive()[0].streams[0].value)).toBe(hex);
});

test("ticks that a stalled consumer has missed are not made up for", () => {
  const { connect, clock } = startProvider(meters());
  const consumer = connect();
  consumer.order("node", "1", SUBSCRIBE);
  clock.advance(20_000);
  expect(consumer.receive().length).toBeLessThan(80);
});

test.each<any>([
  [{ streams: [{ format: "int8", parameters: ["left"] }] }, 'int8 cannot hold "left"'],
  [{ streams: [{ format: "int24", parameters: ["left"] }] }, "is no stream format"],
  [{ streams: [{ format: "int32le", parameters: ["left", "left"] }] }, "packed twice"],
  [{ streams: [{ format: "int32le", parameters: ["plain"] }] }, "is not streamed"],
  [{ streamInterval: 10 }, "from 50 to 80"],
])("mistake %# in the options is named", (options, message) => {
  expect(() => startProvider({ ...meters(), plain: cw.integer() }, options)).toThrow(message);
});
