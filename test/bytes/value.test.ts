import fc from "fast-check";
import { expect, test } from "vitest";
import { compareHalves, Value } from "../../src/bytes/value.ts";

const int64 = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n });

test("halves hold and order every 64-bit integer", () => {
  fc.assert(
    fc.property(int64, int64, (a, b) => {
      const [left, right] = [new Value().setBigInt(a), new Value().setBigInt(b)];
      expect(left.toBigInt()).toBe(a);
      expect(compareHalves(left.high, left.low, right.high, right.low) < 0).toBe(a < b);
    }),
  );
});

test("a safe integer stays a number, and a larger one becomes a bigint", () => {
  fc.assert(
    fc.property(fc.maxSafeInteger(), (integer) => {
      expect(new Value().setInteger(integer).toPlain()).toBe(integer);
    }),
  );
  expect(new Value().setBigInt(2n ** 53n + 1n).toPlain()).toBe(2n ** 53n + 1n);
});

test("plain octets are a copy, also of a Node buffer", () => {
  const buffer = Buffer.from([1, 2, 3]);
  const plain = new Value().setOctets(buffer, 1, 3).toPlain() as Uint8Array;
  buffer.fill(0);
  expect([...plain]).toEqual([2, 3]);
});
