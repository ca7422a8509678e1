import fc from "fast-check";
import { expect, test } from "vitest";
import { Fault } from "../../src/ember/codec/fault.ts";
import { FrameCommand, Variant } from "../../src/ember/codec/s101/format.ts";
import { S101Writer } from "../../src/ember/codec/s101/writer.ts";
import { unescape } from "../../src/ember/kernels/escape.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { deframe, escapedFrame, framesOf } from "../support/s101.ts";

const KEEP_ALIVE = "fe000e010194e4ff";
const ROOT_DIRECTORY = "60806b80a0806280a003020120a1030201ff0000000000000000";
const LAWO_FRAME =
  "fe000e0001c00102320260806b80a0806280a003020120a1030201fddf0000000000000000f7abff";

const outline = (hex) =>
  deframe(fromHex(hex)).map((each) => each.fault ?? `command ${each.command}`);

test("the specification's example is escaped and summed as it prints it", () => {
  expect(escapedFrame(fromHex("ff00f901"))).toBe("fefddf00fdd9019583ff");
  const bytes = fromHex("fddf00fdd901");
  expect(toHex(bytes.subarray(0, unescape(bytes, 0, 6, bytes, 0)))).toBe("ff00f901");
});

test.each([
  [Variant.escaped, FrameCommand.keepAliveRequest, KEEP_ALIVE],
  [Variant.escaped, FrameCommand.keepAliveResponse, "fe000e0201fddcceff"],
  [Variant.counted, FrameCommand.keepAliveRequest, "f80400000004000e0101"],
])("variant %d, command %d is %s", (variant, command, hex) => {
  const writer = new S101Writer();
  writer.keepAlive(variant, command);
  expect(toHex(writer.bytes.subarray(0, writer.end))).toBe(hex);
  expect(deframe(fromHex(hex), 1)).toMatchObject([{ variant, command }]);
});

test("a packet is framed as Lawo's C library frames it", () => {
  expect(framesOf(fromHex(ROOT_DIRECTORY)).map((frame) => toHex(frame))).toEqual([LAWO_FRAME]);
  expect(deframe(fromHex(LAWO_FRAME))).toMatchObject([
    { first: true, last: true, version: 0x0232, payload: fromHex(ROOT_DIRECTORY) },
  ]);
});

test("the provider state and an empty last packet are read", () => {
  expect(deframe(fromHex("fe000e0301010086fffe000e00016001023202712bff"))).toMatchObject([
    { command: FrameCommand.providerState, payload: Uint8Array.of(1) },
    { command: FrameCommand.packet, first: false, last: true, payload: new Uint8Array(0) },
  ]);
});

test.each([0, 1, 5])("%d application bytes are accepted", (count) => {
  const hex = escapedFrame(fromHex(`000e0001c0010${count}${"02".repeat(count)}abcd`));
  expect(deframe(fromHex(hex))).toMatchObject([{ payload: fromHex("abcd") }]);
});

test.each([Variant.escaped, Variant.counted])(
  "variant %d carries any message, split anywhere, in frames of at most 1,024 bytes",
  (variant) => {
    const byte = fc.oneof(fc.nat(255), fc.integer({ min: 0xf8, max: 0xff }));
    const payloads = fc.array(byte, { maxLength: 4000, size: "max" });
    fc.assert(
      fc.property(payloads, fc.integer({ min: 1, max: 2000 }), (payload, step) => {
        const frames = framesOf(Uint8Array.from(payload), variant);
        expect(Math.max(...frames.map((frame) => frame.length))).toBeLessThanOrEqual(1024);
        const packets = deframe(Buffer.concat(frames), step);
        expect(toHex(Buffer.concat(packets.map((each) => each.payload)))).toBe(toHex(payload));
        expect(packets.map((each) => each.first)).toEqual(packets.map((_, at) => at === 0));
        expect(packets.findIndex((each) => each.last)).toBe(packets.length - 1);
      }),
    );
  },
);

test("a frame of 1,312 bytes after unescaping is accepted, and a longer one dropped", () => {
  const frame = (size) => escapedFrame(fromHex(`000e0001c00100${"ff".repeat(size - 9)}`));
  expect(outline(frame(1312))).toEqual(["command 0"]);
  expect(outline(frame(1313) + KEEP_ALIVE)).toEqual([Fault.frameTooLong, "command 1"]);
});

test("a counted frame of any length arrives as the packets of one message", () => {
  const payload = Uint8Array.from({ length: 5000 }, (_, index) => index);
  const packets = deframe(Buffer.concat([fromHex("f802138f000e0001c00100"), payload]));
  expect(Buffer.concat(packets.map((each) => each.payload))).toEqual(Buffer.from(payload));
  expect(packets.map(({ first, last }) => [first, last]).join(" ")).toBe(
    "true,false false,false false,false false,true",
  );
});

test.each([
  ["a wrong CRC", "fe000e010194e5ff", Fault.checksum],
  ["an empty frame", "feff", Fault.checksum],
  ["a frame cut short", "fe000e01", Fault.cutFrame],
  ["a frame cut after an escape", "fe000efd", Fault.cutFrame],
  ["another message type", escapedFrame(fromHex("000f0101")), Fault.header],
  ["an unknown command", escapedFrame(fromHex("000e0901")), Fault.header],
  ["another DTD", escapedFrame(fromHex("000e0001c00200")), Fault.header],
  ["missing application bytes", escapedFrame(fromHex("000e0001c0010232")), Fault.header],
  ["a lone start of a counted frame", "f8", Fault.header],
  ["a counted frame cut in its length", "f804", Fault.frameTooLong],
  ["a counted frame cut before its header", "f80120", Fault.header],
  ["noise that looks like a length", "f801200102", Fault.header],
])("after %s the next frame is read", (_, hex, fault) => {
  expect(outline(hex + KEEP_ALIVE)).toEqual([fault, "command 1"]);
});
