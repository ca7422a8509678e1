import fc from "fast-check";
import { expect, test } from "vitest";
import { crcTable } from "../../src/bytes/crc-table.ts";
import { copy, equal } from "../../src/bytes/kernels/copy.ts";
import { crc } from "../../src/bytes/kernels/crc.ts";
import { escapable, escape, findDelimiter, unescape } from "../../src/ember/kernels/escape.ts";
import { merge } from "../../src/sacn/kernels/merge.ts";

test.each([
  ["CRC-16/X-25", 0x8408, 0xffff, 0x906e ^ 0xffff],
  ["CRC-16/ARC", 0xa001, 0, 0xbb3d],
  ["CRC-8/MAXIM", 0x8c, 0, 0xa1],
])("%s gives its catalogued check value", (_, polynomial, seed, check) => {
  for (const slices of [1, 4] as const) {
    expect(crc(crcTable(polynomial, slices), seed, Buffer.from("-123456789-"), 1, 10)).toBe(check);
  }
});

test("copies within one array in either direction", () => {
  const bytes = Uint8Array.of(1, 2, 3, 4, 5);
  expect(copy(bytes, 0, 3, bytes, 1)).toBe(4);
  expect([...bytes]).toEqual([1, 1, 2, 3, 5]);
  copy(bytes, 2, 5, bytes, 0);
  expect([...bytes]).toEqual([2, 3, 5, 3, 5]);
});

test("compares only the range", () => {
  expect(equal(Uint8Array.of(9, 1, 2, 9), 1, 3, Uint8Array.of(1, 2), 0)).toBe(true);
  expect(equal(Uint8Array.of(9, 1, 2, 9), 1, 3, Uint8Array.of(1, 3), 0)).toBe(false);
});

// A kernel takes words at a step only between arrays with buffers of their own.
function inOneBuffer(arrays) {
  const buffer = new ArrayBuffer(arrays.length * 2048);
  return arrays.map((array, index) => {
    const view = new Uint8Array(buffer, index * 2048, array.length);
    return (view.set(array), view);
  });
}

const bytesOf = (byte, minLength, maxLength = minLength) =>
  fc.array(byte, { minLength, maxLength, size: "max" }).map((list) => Uint8Array.from(list));
const mostlyPlain = fc.oneof(
  { arbitrary: fc.nat(0xf7), weight: 20 },
  { arbitrary: fc.constantFrom(0xf7, 0xf8, 0xfd, 0xfd, 0xfd, 0xff), weight: 1 },
);
const position = fc.integer({ min: -4, max: 300 });

test("escaping by words gives what escaping by bytes does, for any range and room", () => {
  fc.assert(
    fc.property(
      bytesOf(mostlyPlain, 200),
      fc.nat(9),
      position,
      position,
      (bytes, start, end, room) => {
        for (const kernel of [escape, unescape]) {
          const apart = [bytes, new Uint8Array(Math.max(room, 0))];
          const [byWords, byBytes] = [apart, inOneBuffer(apart)].map(([source, target]) => [
            kernel(source, start, end, target, start - 2),
            target.join(),
          ]);
          expect(byWords).toEqual(byBytes);
        }
        const indexes = [...bytes.keys()].slice(start, Math.max(end, 0));
        let left = room;
        const overflows = (index) => (left -= bytes[index] >= 0xf8 ? 2 : 1) < 0;
        const delimits = (index) => bytes[index] >= 0xf8 && bytes[index] !== 0xfd;
        const stop = Math.min(end, bytes.length);
        expect(escapable(bytes, start, stop, room)).toBe(indexes.find(overflows) ?? stop);
        expect(findDelimiter(bytes, start, stop)).toBe(indexes.find(delimits) ?? stop);
      },
    ),
    { numRuns: 300 },
  );
});

test("merging by words gives what merging by bytes does, and tells a change as well", () => {
  const edgy = fc.oneof(fc.constantFrom(0, 0, 1, 0x7f, 0x80, 0x81, 0xff), fc.nat(255));
  const orders = fc.shuffledSubarray([0, 1, 2], { minLength: 1, maxLength: 2 });
  fc.assert(
    fc.property(bytesOf(edgy, 3 * 128), orders, fc.nat(3 * 128 - 1), (planes, order, nudged) => {
      const apart = [planes, ...[0, 0, 0].map(() => new Uint8Array(64))];
      const [byWords, byBytes] = [apart, inOneBuffer(apart)].map(([input, ...outputs]) => {
        const [levels, priorities, winners] = outputs;
        const sources = Uint8Array.from(order);
        const run = () => merge(input, 128, sources, order.length, levels, priorities, winners, 64);
        const results = [run(), outputs.join(), run()];
        input[nudged]++;
        return [...results, run(), outputs.join()];
      });
      expect(byWords).toEqual(byBytes);
    }),
  );
});
