import { expect, test } from "vitest";
import { discoveryPacket, range } from "../sacn/packets.ts";
import { NO_WAITING, stage } from "../sacn/stage.ts";

function receiving() {
  const rig = stage();
  return { ...rig, ...rig.receiver(NO_WAITING) };
}

test("a packet may have 512 slots, and no more", () => {
  const { data, counters } = receiving();
  const faults = [512, 513].map((length) => {
    data({ slots: Array(length).fill(1) });
    return counters.malformed;
  });
  expect(faults).toEqual([0, 1]);
});

test("four sources of a universe are merged, and a fifth is not", () => {
  const { data, universe } = receiving();
  const seen = range(5).map((id) => {
    data({ id, slots: [id] });
    return [universe.levels[0], universe.sourcesExceeded];
  });
  expect(seen.slice(3)).toEqual([
    [4, false],
    [4, true],
  ]);
});

test("eight synchronization addresses are joined, and a ninth is not", () => {
  const { data, receiver, members } = receiving();
  for (const universe of range(9, 11)) {
    receiver.listen(universe, 0, 1);
    data({ universe, sync: 100 + universe, slots: [1] });
  }
  expect(
    range(9, 111)
      .map((group) => members(`239.255.0.${group}`))
      .indexOf(0),
  ).toBe(8);
});

test("the discovery table holds 16 sources with two pages each, and no more", () => {
  const { inject, receiver, counters } = receiving();
  const table = receiver.discover(0);
  for (const id of range(17)) {
    const lastPage = id === 1 ? 2 : 1;
    for (const page of range(lastPage + 1, 0)) {
      inject(discoveryPacket({ id, page, lastPage, universes: [page + 1] }));
    }
  }
  const complete = table.list(0).map((source) => source.complete);
  expect([complete, counters.refused]).toEqual([[false, ...Array(15).fill(true)], 2]);
});
