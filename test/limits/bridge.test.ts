import { expect, test } from "vitest";
import { bridgeOf, MessageWriter } from "../../src/bridge/index.ts";
import { func } from "../../src/index.ts";
import { fromHex } from "../support/hex.ts";
import { enveloped, peerOf, startBridge, validate } from "../bridge/bench.ts";

/** Unknown objects of this many bytes in all, which is at least 3. */
function filler(size): number[] {
  const length = size > 255 ? 200 : size - 3;
  const object = [0x01, 0xee, length, ...Array(length).fill(0)];
  return size > 255 ? [...object, ...filler(size - object.length)] : object;
}

test("groups nest 16 deep, and no deeper", () => {
  const { sendBytes, counters } = startBridge();
  const faults = [16, 17].map((depth) => {
    sendBytes(fromHex("c2cf".repeat(depth) + "ff".repeat(depth)));
    return counters().malformedMessages;
  });
  expect(faults).toEqual([0, 1]);
});

test("the inbox holds 1,472 bytes, and drops more while a function takes its 2 s", () => {
  const { sendBytes, clock, counters } = startBridge(
    { descriptors: { slow: 0x01fd } },
    { tree: { slow: func() }, start: (box) => box.slow.onInvoke((call) => call.defer()) },
  );
  sendBytes(enveloped([0xfd, 0x01, 0xff, ...filler(1466)]));
  sendBytes(enveloped([]));
  clock.advance(1999);
  expect(counters().unknownObjects).toBe(0);
  clock.advance(1);
  expect(counters()).toMatchObject({ unknownObjects: 7, droppedMessages: 1 });
});

test("a reply has up to 512 bytes, and says so if more was asked for", () => {
  const { sendBytes, datagrams, counters } = startBridge();
  // Each Depth takes four bytes, the envelope three, and three are kept for Overflow.
  const overflows = [126, 127].map((count) => {
    sendBytes(enveloped(fromHex("620200".repeat(count))));
    return counters().replyOverflows;
  });
  expect([overflows, datagrams.map(({ length }) => length)]).toEqual([
    [0, 1],
    [507, 510],
  ]);
});

test("16 peers can use Validate at once, and no more", () => {
  const bench = startBridge();
  const acks = Array.from({ length: 17 }, () => peerOf(bench, "10.0.0.3").ask(validate(1)).length);
  expect(acks.indexOf(0)).toBe(16);
});

test("a report may have 224 bytes, and no more", () => {
  const { device } = startBridge({ reports: { to: "10.0.0.9" } });
  const report = (size) =>
    bridgeOf(device).report(
      new MessageWriter(new Uint8Array(300)).data(0xee01, new Uint8Array(size), 0, size - 3),
    );
  expect(report(224)).toBe(true);
  expect(() => report(225)).toThrow("224 bytes");
});
