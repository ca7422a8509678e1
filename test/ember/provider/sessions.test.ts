import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { encodeGlow, FrameCommand, Variant } from "../../../src/ember/index.ts";
import * as cw from "../../../src/index.ts";
import { command, startProvider } from "../../support/ember-provider.ts";
import { fromHex } from "../../support/hex.ts";
import { framesOf } from "../../support/s101.ts";

const tree = () => ({
  level: cw.integer({ access: "readWrite" }),
  text: cw.string({ maxBytes: 3000, access: "readWrite" }),
  router: cw.matrix({ targets: 2000, sources: 2 }),
});
const setFrames = (number, value, variant?) =>
  framesOf(
    encodeGlow({ elements: [{ kind: "parameter", path: [1, number], contents: { value } }] }),
    variant,
  );
const PROBE = fromHex("fe000e010194e4ff");
const ANSWER = fromHex("fe000e0201fddcceff");

describe("keep-alives", () => {
  test.each([
    [Variant.escaped, PROBE],
    [Variant.counted, fromHex("f80400000004000e0101")],
  ])("are answered in their own variant, %d", (variant, probe) => {
    const consumer = startProvider(tree()).connect();
    consumer.sendBytes(Buffer.concat([probe, probe]));
    consumer.receive();
    const answer = { command: FrameCommand.keepAliveResponse, variant };
    expect(consumer.frames).toMatchObject([answer, answer]);
  });

  test("are answered between the packets of a long reply", () => {
    const consumer = startProvider(tree()).connect();
    consumer.order("matrix", "1.3", 32);
    consumer.sendBytes(PROBE);
    expect(consumer.receive()).toHaveLength(1);
    const position = consumer.frames.findIndex((frame) => frame.command !== FrameCommand.packet);
    expect([position, consumer.frames.length > 15]).toEqual([5, true]);
  });

  test("probe a silent consumer after 4 s, and drop it after 30 s", () => {
    const { connect, clock, counters } = startProvider(tree());
    const [silent, alive] = [connect(), connect()];
    clock.advance(3999);
    silent.receive();
    expect(silent.frames).toEqual([]);
    clock.advance(1);
    silent.receive();
    expect(silent.frames).toMatchObject([{ command: FrameCommand.keepAliveRequest }]);
    alive.sendBytes(ANSWER);
    clock.advance(26_000);
    for (const consumer of [silent, alive]) consumer.receive();
    expect([silent.stream.closed, alive.stream.closed, counters().timeouts]).toEqual([
      true,
      false,
      1,
    ]);
  });
});

test("a request in the counted variant is answered in it", () => {
  const consumer = startProvider(tree()).connect();
  consumer.send([command(32)], Variant.counted);
  consumer.receive();
  expect(consumer.frames).toMatchObject([{ variant: Variant.counted, first: true, last: true }]);
});

test("a consumer past the limit is turned away, and a place that is freed is clean", () => {
  const { connect, clock, counters, device } = startProvider(tree(), { maxConsumers: 1 });
  const first = connect();
  first.directory("1");
  first.sendBytes(setFrames(2, "x".repeat(2000))[0]);
  expect([connect().stream.closed, counters().refusedConnections]).toEqual([true, 1]);
  first.stream.close();
  clock.advance();
  const second = connect();
  device.level.set(1);
  expect(second.elements()).toEqual([]);
  expect(second.set("1.1", 2n)).toHaveLength(1);
});

test("a message of several packets may end with an empty one, and have noise between them", () => {
  const { serial, device } = startProvider(tree());
  const frames = setFrames(2, "x".repeat(2500)).flatMap((frame) => [
    frame,
    fromHex("00f8fe12ff55"),
  ]);
  serial().sendBytes(Buffer.concat([...frames, fromHex("fe000e00016001023202712bff")]));
  expect(device.text.get()).toHaveLength(2500);
});

test("a message that has lost a packet is dropped, not joined up", () => {
  const { serial, device, counters } = startProvider(tree());
  const [first, second, third] = setFrames(2, "x".repeat(2500));
  const damaged = second.map((byte, index) => (index === 500 ? 0 : byte));
  const consumer = serial();
  consumer.sendBytes(Buffer.concat([first, damaged, second, third]));
  expect([device.text.get(), counters().badMessages]).toEqual(["", 1]);
  expect(consumer.set("1.1", 2n)).toHaveLength(1);
});

test.each([Variant.escaped, Variant.counted])(
  "a serial peer may restart at any byte of a message in variant %d",
  (variant) => {
    const { serial, clock } = startProvider(tree());
    const consumer = serial();
    const bytes = Buffer.concat(setFrames(2, "x".repeat(1100), variant));
    for (let cut = 1; cut < bytes.length; cut++) {
      consumer.sendBytes(bytes.subarray(0, cut));
      // Only a counted frame needs the pause, as no delimiter can end it.
      if (variant === Variant.counted) clock.advance(500);
      expect(consumer.set("1.1", BigInt(cut)).at(-1).contents).toEqual({ value: BigInt(cut) });
    }
  },
);

test("after any bytes at all, well framed or not, the next request is answered", () => {
  const { serial, clock } = startProvider(tree());
  const consumer = serial();
  const valid = encodeGlow({
    elements: [{ kind: "node", path: [1], children: [command(32)] }],
  } as any);
  const mutated = fc
    .array(fc.tuple(fc.nat(valid.length - 1), fc.nat(255)), { maxLength: 3 })
    .map((edits) => edits.reduce((bytes, [at, byte]) => bytes.with(at, byte), valid));
  fc.assert(
    fc.property(fc.uint8Array(), mutated, (noise, payload) => {
      consumer.sendBytes(Buffer.concat([...framesOf(payload), noise]));
      clock.advance(500);
      consumer.receive();
      expect(consumer.set("1.1", 7n)).toMatchObject([{ contents: { value: 7n } }]);
    }),
    { numRuns: 500 },
  );
});

test("on a serial line that never pauses, a false length costs at most one frame's room", () => {
  const { serial, device } = startProvider(tree());
  const oneMegabyte = fromHex("f80400100000 000e0001c001023202");
  serial().sendBytes(Buffer.concat([oneMegabyte, Buffer.alloc(1303), ...setFrames(1, 7n)]));
  expect(device.level.get()).toBe(7);
});
