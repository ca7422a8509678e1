import fc from "fast-check";
import { expect, test } from "vitest";
import { useProgram } from "../../support/c-program.ts";
import { fromHex, toHex } from "../../support/hex.ts";

const run = useProgram("test/hosts/xs/dmx-framer.c", "hosts/xs/native/dmx/dmx-framer.c");

function frame(...reports) {
  const lines = run(reports.flat(2).join("\n")).split("\n");
  const errors = Number(lines.pop());
  const found = lines.map((line) => line.split(" "));
  return {
    errors,
    at: found.map(([at]) => Number(at)),
    packets: found.map(([, hex]) => [...fromHex(hex)]),
  };
}

const BREAK = ["00", "break"];
/** A packet as a UART that is served in time reports it. */
const sent = (packet) => [...BREAK, ...packet.map((byte) => toHex([byte]))];
const filled = (slots, level) => [0, ...Array(slots).fill(level)];

test("packets with no idle time are found by their breaks, and what came before is not one", () => {
  const packets = [[0, 1, 0], [0x17, 2], [0], [0, 0, 0]];
  expect(frame("05", "06", packets.map(sent), BREAK)).toMatchObject({ packets, errors: 0 });
});

test("any run of packets comes out as it went in", () => {
  const slots = fc.constantFrom(0, 1, 24, 510, 512);
  const packet = fc
    .tuple(slots, fc.constantFrom(0, 255))
    .map(([count, level]) => filled(count, level));
  fc.assert(
    fc.property(fc.array(packet, { maxLength: 8 }), (packets) => {
      expect(frame(packets.map(sent), BREAK)).toMatchObject({ packets, errors: 0 });
    }),
    { numRuns: 30 },
  );
});

test("on a line of full packets, each is delivered with its last slot", () => {
  const { at, packets } = frame([1, 2, 3].map((level) => sent(filled(512, level))));
  expect(packets.map((packet) => packet[512])).toEqual([1, 2, 3]);
  expect(at).toEqual([516, 2 * 515 - 1, 3 * 515 - 1]);
});

test("the zero of a break is not taken for slot 512 of a line that sends 511", () => {
  const packets = [filled(511, 9), filled(511, 9), filled(511, 9)];
  expect(frame(packets.map(sent), BREAK).packets).toEqual(packets);
});

test("a packet that is too long is dropped and counted", () => {
  const result = frame(sent(filled(513, 1)), sent(filled(5000, 1)), sent([0, 2]), BREAK);
  expect(result).toMatchObject({ packets: [[0, 2]], errors: 2 });
});

test("an overflow spoils only the packet that it falls in", () => {
  const result = frame(sent([0, 1]), "fault", "03", sent([0, 2]), BREAK);
  expect(result).toMatchObject({ packets: [[0, 2]], errors: 1 });
});

test("bytes that are reported together in mid-packet do no harm", () => {
  expect(frame(sent([0]), "010203", BREAK).packets).toEqual([[0, 1, 2, 3]]);
});

test("a start code that is reported ahead of its break never shifts the levels", () => {
  const result = frame(sent([0, 0, 7]), "0000", "break", "00", "08", sent([0, 0, 9]), BREAK);
  expect(result).toMatchObject({ packets: [[0, 0, 9]], errors: 1 });
});

/** What the driver reports when it is served again `ahead` bytes into the next packet. */
function afterStall(first, second, stalledAt, ahead, stragglers) {
  const waiting = [...first.slice(stalledAt), 0, ...second.slice(0, ahead)];
  const singly = (bytes) => bytes.map((byte) => toHex([byte]));
  return [
    ...sent(first.slice(0, stalledAt)),
    waiting.map((byte) => toHex([byte])).join(""),
    ...singly(second.slice(ahead, ahead + stragglers)),
    "break",
    ...singly(second.slice(ahead + stragglers)),
  ];
}

const ramp = (slots) => [0, ...Array.from({ length: slots }, (_, index) => 1 + (index % 250))];

test("a stall that reports data, one more byte and then the break shifts no level", () => {
  const packet = ramp(512);
  const reports = [sent(packet), afterStall(packet, packet, 490, 10, 1), sent(packet), BREAK];
  expect(frame(reports)).toMatchObject({ packets: [packet, packet], errors: 1 });
});

test("whenever a stall falls across a break, only whole packets come out", () => {
  const counts = [fc.constantFrom(64, 511, 512), fc.nat(60), fc.nat(50), fc.nat(5)] as const;
  fc.assert(
    fc.property(...counts, (slots, behind, ahead, stragglers) => {
      const packet = ramp(slots);
      const stalled = afterStall(packet, packet, slots - behind, ahead, stragglers);
      const { packets } = frame(sent(packet), stalled, sent(packet), sent(packet), BREAK);
      expect(packets.length).toBeGreaterThanOrEqual(3);
      expect(packets).toEqual(packets.map(() => packet));
    }),
    { numRuns: 60 },
  );
});
