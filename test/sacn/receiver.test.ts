import { describe, expect, test } from "vitest";
import { duplicating, losing, reordering } from "../../hosts/sim/network-faults.ts";
import { NO_WINNER, SourceState, UniverseState } from "../../src/sacn/index.ts";
import { dataPacket, discoveryPacket, draftPacket, range } from "./packets.ts";
import { NO_WAITING, setLevels, stage } from "./stage.ts";

function receiving(options = {}, listener = {}) {
  const rig = stage();
  return { ...rig, ...rig.receiver({ ...NO_WAITING, ...options }, listener) };
}

const winnersOf = ({ winners, sources }) => [...winners].map((index) => sources[index]?.name);
const namesOf = ({ sources }) =>
  sources.flatMap(({ state, name }) => (state === SourceState.vacant ? [] : name)).sort();

describe("merging", () => {
  test("the highest priority wins, then the highest level, and each slot knows its winner", () => {
    const { data, universe } = receiving();
    data({ id: 3, priority: 99, slots: [255, 255, 255, 255] });
    data({ id: 2, slots: [10, 0, 5] });
    data({ id: 1, slots: [0, 20, 5] });
    expect([...universe.levels]).toEqual([10, 20, 5, 255]);
    expect([...universe.priorities]).toEqual([100, 100, 100, 99]);
    expect(winnersOf(universe)).toEqual(["Desk 2", "Desk 1", "Desk 1", "Desk 3"]);
  });

  test("slots that a short universe leaves out are not driven", () => {
    const { data, universe } = receiving();
    data({ slots: [1, 2, 3, 4, 5] });
    data({ slots: [1] });
    expect([...universe.levels]).toEqual([1, 0, 0, 0]);
    expect([...universe.winners]).toEqual([0, NO_WINNER, NO_WINNER, NO_WINNER]);
    expect(universe.slots).toBe(1);
  });

  test("0xDD gives a priority for each slot, and is never taken for levels", () => {
    const { data, universe } = receiving();
    data({ id: 1, slots: [1, 1, 1, 1] });
    data({ id: 2, priority: 200, startCode: 0xdd, slots: [0, 99, 101] });
    expect([...universe.levels]).toEqual([1, 1, 1, 1]);
    data({ id: 2, priority: 200, slots: [2, 2, 2, 2] });
    expect([...universe.levels]).toEqual([1, 1, 2, 1]);
  });

  test("without 0xDD for 2.5 s a source is back at its packet priority", () => {
    const { data, keep, looks } = receiving();
    data({ startCode: 0xdd, slots: [100, 0] });
    keep(2500, () => data({ slots: [1, 2] }));
    expect(looks).toEqual([[1]]);
    data({ slots: [1, 2] });
    expect(looks).toEqual([[1], [1, 2]]);
  });

  test("other start codes are passed on and not merged", () => {
    const heard: unknown[] = [];
    const onAlternate = (_, source, { startCode, bytes, start }) =>
      heard.push([source.name, startCode, bytes[start]]);
    const { data, looks } = receiving({}, { onAlternate });
    data({ slots: [1] });
    data({ startCode: 0x17, slots: [65] });
    expect(heard).toEqual([["Desk 1", 0x17, 65]]);
    expect(looks).toEqual([[1]]);
  });

  test("preview data and the draft format count only when asked for", () => {
    for (const asked of [false, true]) {
      const { data, inject, looks } = receiving({ preview: asked, draft: asked });
      data({ preview: true, slots: [1] });
      inject(draftPacket({ id: 2, slots: [2] }));
      expect(looks).toEqual(asked ? [[1], [2]] : []);
    }
  });

  test("the universe comes from the packet, and bad input is only counted", () => {
    const { data, inject, looks, counters } = receiving();
    data({ universe: 2, slots: [9] });
    inject(Uint8Array.of(1, 2, 3));
    data({ priority: 255, sync: 65535, slots: [1] });
    expect(looks).toEqual([[1]]);
    expect(counters).toMatchObject({ received: 3, ignored: 1, malformed: 1 });
  });
});

describe("starting", () => {
  test("a backup that is heard first during sampling does not flash", () => {
    const { clock, data, receiver } = stage();
    const { universe, looks } = receiver();
    data({ id: 2, priority: 50, startCode: 0xdd, slots: [50] });
    data({ id: 2, priority: 50, slots: [50] });
    clock.advance(1400);
    data({ id: 1, slots: [100] });
    clock.advance(99);
    expect([universe.state, looks]).toEqual([UniverseState.sampling, []]);
    clock.advance(1);
    expect([universe.state, looks]).toEqual([UniverseState.live, [[100]]]);
  });

  test("a new source's levels wait up to 1.5 s for its 0xDD", () => {
    const { clock, data, looks } = receiving({ priorityWait: undefined });
    data({ id: 1, slots: [1, 1] });
    clock.advance(1499);
    expect(looks).toEqual([]);
    clock.advance(1);
    data({ id: 2, slots: [2, 2] });
    clock.advance(100);
    expect(looks).toEqual([[1, 1]]);
    data({ id: 2, startCode: 0xdd, slots: [0, 100] });
    expect(looks).toEqual([
      [1, 1],
      [1, 2],
    ]);
  });
});

describe("sequence", () => {
  test("a packet up to 19 behind is discarded, and any other is taken", () => {
    for (const previous of [0, 10, 128, 255]) {
      for (const step of [-128, -21, -20, -19, -1, 0, 1, 127]) {
        const { data, universe } = receiving();
        data({ sequence: previous, slots: [1] });
        data({ sequence: previous + step, slots: [2] });
        expect(universe.levels[0]).toBe(step <= 0 && step > -20 ? 1 : 2);
      }
    }
  });

  test("each source and each universe has its own", () => {
    const { data, receiver, counters } = receiving();
    receiver.listen(2, 0);
    for (const fields of [{}, { id: 2 }, { universe: 2 }]) data({ ...fields, sequence: 5 });
    expect(counters.outOfSequence).toBe(0);
    data({ startCode: 0xdd, sequence: 5 });
    expect(counters.outOfSequence).toBe(1);
  });

  /** Sends 600 rising looks, so that the sequence wraps twice. */
  function ramp(fault, network = {}) {
    const { clock, source, looks, counters } = receiving(network);
    const universe = source(1, network, fault).add(1);
    for (const step of range(600)) {
      setLevels(universe, step >> 8, step & 0xff);
      clock.advance(23);
    }
    const steps = looks.map(([high, low]) => high * 256 + low);
    expect(steps).toEqual([...new Set(steps)].sort((left, right) => left - right));
    return { ...counters, looks: steps.length };
  }
  const tenth = (count, bytes) => count % 10 === 5 && bytes[21] === 4;

  test("a wrap loses nothing", () => {
    expect(ramp(undefined)).toMatchObject({ looks: 600, outOfSequence: 0, missed: 0 });
  });

  test("duplicates are acted on once", () => {
    const { looks, received, outOfSequence } = ramp((udp) => duplicating(udp, () => true));
    expect([looks, outOfSequence]).toEqual([600, received / 2]);
  });

  test("reordering never takes a level back", () => {
    const { outOfSequence, missed } = ramp((udp) => reordering(udp, tenth));
    expect(outOfSequence).toBeGreaterThan(55);
    expect(missed).toBe(outOfSequence);
  });

  test("a packet seen on both IP versions is acted on once", () => {
    const { looks, received, outOfSequence } = ramp(undefined, { ipv6: true });
    expect([looks, outOfSequence]).toEqual([600, received / 2]);
  });
});

describe("loss", () => {
  /** A main and a backup whose keep-alives are out of step, each behind a cable. */
  function show(backupLag) {
    const rig = stage();
    const { clock, source } = rig;
    const cut = { main: false, backup: false };
    const main = source(1, {}, (udp) => losing(udp, () => cut.main)).add(1);
    const backup = source(2, {}, (udp) => losing(udp, () => cut.backup)).add(1, { priority: 50 });
    const receiving = rig.receiver();
    setLevels(main, 100);
    clock.advance(backupLag);
    setLevels(backup, 50);
    clock.advance(5000);
    return { ...rig, ...receiving, cut, main };
  }

  test("a backup takes over 2.5 s after the main's last packet, and gives way again", () => {
    const { clock, cut, wire, looks, counters } = show(400);
    cut.main = true;
    const last = wire.findLast(({ priority }) => priority === 100).time;
    clock.advance(last + 2499 - clock.now());
    expect(looks).toEqual([[100]]);
    clock.advance(2);
    expect(looks).toEqual([[100], [50]]);
    cut.main = false;
    clock.advance(3000);
    expect(looks).toEqual([[100], [50], [100]]);
    expect(counters.timeouts).toBe(1);
  });

  test.each([0, 100, 400, 800])("a pulled cable never shows a backup %i ms behind", (lag) => {
    for (const outage of [4000, 4300, 4600]) {
      const { clock, cut, looks, universe } = show(lag);
      clock.advance(outage - 4000);
      cut.main = cut.backup = true;
      clock.advance(outage);
      expect(universe.state).toBe(UniverseState.idle);
      cut.main = cut.backup = false;
      clock.advance(4000);
      expect(looks).toEqual([[100], [], [100]]);
    }
  });

  test("a pulled cable does not expose the slots that a source leaves alone", () => {
    const { clock, data, looks } = receiving();
    data({ startCode: 0xdd, slots: [100, 0] });
    clock.advance(800);
    data({ slots: [1, 255] });
    clock.advance(5000);
    expect(looks).toEqual([[1], []]);
  });

  test("termination hands over at once, and is no fault", () => {
    const { clock, main, looks, counters } = show(400);
    main.terminate();
    clock.advance(23);
    expect(looks).toEqual([[100], [50]]);
    expect(counters.timeouts).toBe(0);
  });

  test("the levels in a termination are ignored, as is a straggler after it", () => {
    const { clock, data, looks, universe } = receiving();
    data({ sequence: 1, slots: [1] });
    data({ sequence: 3, terminated: true, slots: [9] });
    data({ sequence: 2, slots: [2] });
    data({ id: 2, terminated: true, slots: [9] });
    expect([looks, namesOf(universe)]).toEqual([[[1], []], []]);
    clock.advance(500);
    data({ sequence: 0, slots: [3] });
    expect(looks.at(-1)).toEqual([3]);
  });

  test("loss concerns one universe", () => {
    const { data, keep, receiver, universe } = receiving();
    const other = receiver.listen(2, 0);
    data({ slots: [1] });
    keep(3000, () => data({ universe: 2, slots: [2] }));
    expect([universe.state, other.state]).toEqual([UniverseState.idle, UniverseState.live]);
  });

  test("priorities alone do not keep levels alive", () => {
    const { data, keep, looks } = receiving();
    data({ slots: [1] });
    keep(10_000, () => data({ startCode: 0xdd, slots: [100] }));
    expect(looks).toEqual([[1], []]);
  });
});

describe("sources exceeded", () => {
  const orders = (items) =>
    items.length < 2
      ? [items]
      : items.flatMap((item) =>
          orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
        );

  test("the outcome does not depend on the order of arrival", () => {
    const desks = [
      { id: 1, priority: 90, slots: [1, 1, 1, 1] },
      { id: 2, priority: 100, slots: [2, 2] },
      { id: 3, priority: 100, slots: [3, 3, 3] },
      { id: 4, priority: 110, slots: [4] },
    ];
    for (const order of orders(desks)) {
      const { data, keep, universe } = receiving({ maxSources: 2, priorityWait: undefined });
      for (const count of [1, 2, 3, 4]) keep(2000, () => order.slice(0, count).forEach(data));
      expect(namesOf(universe)).toEqual(["Desk 2", "Desk 4"]);
      expect([[...universe.levels], universe.sourcesExceeded]).toEqual([[4, 2, 0, 0], true]);
    }
  });

  test("a change of source under the limit leaves no gap, and the flag clears", () => {
    const { data, keep, looks, universe } = receiving({ maxSources: 1, priorityWait: undefined });
    const backup = () => data({ id: 2, priority: 50, slots: [50] });
    keep(2000, backup);
    keep(2000, () => [data({ id: 1, slots: [100] }), backup()]);
    keep(6000, backup);
    expect(looks).toEqual([[50], [100], [50]]);
    expect(universe.sourcesExceeded).toBe(false);
  });
});

describe("groups", () => {
  test("are joined on each IP version, and left", () => {
    const { receiver, members } = receiving({ ipv6: true });
    expect([members("239.255.0.1"), members("ff18::8300:1")]).toEqual([1, 1]);
    receiver.ignore(1);
    expect([members("239.255.0.1"), members("ff18::8300:1")]).toEqual([0, 0]);
  });

  test("a failed join is reported and tried again", () => {
    const failed: number[] = [];
    const rig = stage({ groups: 1 });
    const { receiver, counters } = rig.receiver(
      {},
      { onJoinFailed: (number) => failed.push(number) },
    );
    receiver.listen(2, 0);
    rig.clock.advance(20_000);
    expect([failed, counters.failedJoins]).toEqual([[2], 1]);
    receiver.ignore(1);
    rig.clock.advance(5000);
    expect(rig.members("239.255.0.2")).toBe(1);
  });
});

describe("the discovery table", () => {
  test.each([1, 39, 512, 513])("learns %i universes from a source", (count) => {
    const { clock, source, receiver } = stage({ capacity: 1024 });
    const table = receiver().receiver.discover(0);
    const desk = source(1);
    for (const number of range(count)) setLevels(desk.add(number), 1);
    clock.advance();
    expect(table.list(0)).toMatchObject([
      { name: "Desk 1", universes: range(count), complete: true },
    ]);
  });

  test("takes pages in any order, an empty list, and forgets a silent source", () => {
    const { inject, receiver } = receiving();
    const table = receiver.discover(0);
    inject(discoveryPacket({ page: 1, lastPage: 1, universes: [600] }));
    expect(table.list(0)).toMatchObject([{ universes: [600], complete: false }]);
    inject(discoveryPacket({ page: 0, lastPage: 1, universes: [1, 2] }));
    expect(table.list(0)).toMatchObject([{ universes: [1, 2, 600], complete: true }]);
    inject(discoveryPacket({ universes: [] }));
    expect(table.list(24_999)).toMatchObject([{ universes: [], complete: true }]);
    expect(table.list(25_000)).toEqual([]);
  });

  test("says so when it is out of room", () => {
    const { inject, receiver, counters } = receiving();
    const table = receiver.discover(0, { maxSources: 1, maxPages: 1 });
    for (const page of [0, 1])
      inject(discoveryPacket({ page, lastPage: 1, universes: [page + 1] }));
    inject(discoveryPacket({ id: 2, universes: [5] }));
    inject(dataPacket());
    expect(table.list(0)).toMatchObject([{ universes: [1], complete: false }]);
    expect(counters.refused).toBe(1);
  });
});
