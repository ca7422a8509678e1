import fc from "fast-check";
import { expect, test } from "vitest";
import { NO_WAITING, stage } from "./stage.ts";

const SLOTS = 4;
const slots = (...values) => fc.array(fc.constantFrom(...values), { maxLength: SLOTS + 1 });
const sender = { id: fc.integer({ min: 1, max: 4 }), priority: fc.constantFrom(0, 1, 100, 200) };
const event = fc.oneof(
  { weight: 5, arbitrary: fc.record({ ...sender, slots: slots(0, 1, 128, 255) }) },
  {
    weight: 2,
    arbitrary: fc.record({ ...sender, startCode: fc.constant(0xdd), slots: slots(0, 1, 100, 200) }),
  },
  { weight: 1, arbitrary: fc.record({ ...sender, terminated: fc.constant(true) }) },
);

/** Each slot on its own: list every claim, sort them, and take the first. */
function naiveMerge(sources) {
  return Array.from({ length: SLOTS }, (_, slot) => {
    const claims = [...sources]
      .map(([id, { levels, priority, perSlot }]) => ({
        name: `Desk ${id}`,
        level: levels?.[slot],
        priority: perSlot ? (perSlot[slot] ?? 0) : Math.max(priority, 1),
      }))
      .filter(({ level, priority }) => level !== undefined && priority > 0)
      .sort((a, b) => b.priority - a.priority || b.level - a.level || a.name.localeCompare(b.name));
    return claims[0] ?? { name: undefined, level: 0, priority: 0 };
  });
}

test("the merger agrees with a naive model after every packet", () => {
  fc.assert(
    fc.property(fc.array(event, { minLength: 20, maxLength: 40 }), (events) => {
      const { data, receiver } = stage({ capacity: 1, groups: 1 });
      let reported = naiveMerge([]);
      const onLevels = ({ levels, priorities, winners, sources }) => {
        reported = [...levels].map((level, slot) => {
          return { name: sources[winners[slot]]?.name, level, priority: priorities[slot] };
        });
      };
      receiver(NO_WAITING, { onLevels });
      const model = new Map();
      for (const fields of events as any[]) {
        const { id, priority, startCode, slots, terminated } = fields;
        const plane = startCode ? "perSlot" : "levels";
        if (terminated) model.delete(id);
        else model.set(id, { ...model.get(id), priority, [plane]: slots });
        data(fields);
        expect(reported).toEqual(naiveMerge(model));
      }
    }),
  );
});
