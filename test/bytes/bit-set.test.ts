import fc from "fast-check";
import { expect, test } from "vitest";
import { BitSet, NONE } from "../../src/bytes/bit-set.ts";

test("behaves as a sorted set, across word and summary boundaries", () => {
  const member = fc.oneof(fc.nat(4999), fc.constantFrom(0, 31, 32, 1023, 1024, 2047, 2048, 4999));
  const changes = fc.array(fc.tuple(member, fc.boolean()), { maxLength: 40 });
  fc.assert(
    fc.property(changes, member, fc.nat(5000), (list, start, end) => {
      const bits = new BitSet(5000);
      const model = new Set<number>();
      for (const [value, present] of list) {
        expect(bits.put(value, present)).toBe(model.has(value) !== present);
        model[present ? "add" : "delete"](value);
      }
      const inRange = [...model].filter((value) => value >= start && value < end);
      expect(bits.size).toBe(model.size);
      expect(bits.next(start, end)).toBe(inRange.length > 0 ? Math.min(...inRange) : NONE);
    }),
    { numRuns: 1000 },
  );
});
