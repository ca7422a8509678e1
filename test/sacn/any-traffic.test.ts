import fc from "fast-check";
import { expect, test } from "vitest";
import { NO_WINNER, SourceState, UniverseState } from "../../src/sacn/index.ts";
import { dataPacket, syncPacket } from "./packets.ts";
import { stage } from "./stage.ts";

const rarely = fc.constantFrom(false, false, false, false, true);
const header = { id: fc.integer({ min: 1, max: 4 }), sequence: fc.nat(255) };
const data = fc.record({
  ...header,
  priority: fc.constantFrom(0, 100, 255),
  sync: fc.constantFrom(0, 0, 1, 7, 8, 9, 65535),
  startCode: fc.constantFrom(0, 0, 0, 0xdd, 0x17),
  slots: fc.array(fc.nat(255), { maxLength: 5 }),
  force: fc.boolean(),
  terminated: rarely,
  preview: rarely,
});
const sync = fc.record({ ...header, address: fc.constantFrom(1, 7, 8, 9) });
const packet = fc.oneof(data.map(dataPacket), data.map(dataPacket), sync.map(syncPacket));
const traffic = fc.array(fc.tuple(packet, fc.constantFrom(0, 0, 20, 400, 1300)), {
  minLength: 30,
  maxLength: 60,
});

test("whatever the traffic, winners are merged sources, and silence clears everything", () => {
  fc.assert(
    fc.property(traffic, (steps) => {
      const { clock, inject, members, receiver: listen } = stage({ capacity: 1, groups: 3 });
      const { receiver, universe } = listen({ maxSources: 2, maxSyncAddresses: 2 });
      const merged: unknown[] = [SourceState.live, SourceState.lost];
      const isSound = (winner, slot) =>
        universe.priorities[slot] <= 200 &&
        (winner === NO_WINNER || merged.includes(universe.sources[winner].state));
      for (const [bytes, pause] of steps) {
        inject(bytes);
        clock.advance(pause);
        if (!universe.winners.every(isSound)) return false;
      }
      clock.advance(2500);
      expect(universe).toMatchObject({ state: UniverseState.idle, sourcesExceeded: false });
      expect([...universe.levels, ...universe.sources.map(({ state }) => state)]).toEqual([
        0, 0, 0, 0, 0, 0,
      ]);
      expect([1, 7, 8, 9].map((group) => members(`239.255.0.${group}`))).toEqual([1, 0, 0, 0]);
      return receiver.deadline === Infinity;
    }),
    { numRuns: 100 },
  );
});
