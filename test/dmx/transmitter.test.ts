import { expect, test } from "vitest";
import { Transmitter } from "../../src/dmx/index.ts";

/** Runs a transmitter from a timer that has whole milliseconds. */
function rig(options = {}) {
  const line = { busy: false, packets: [] as number[][] };
  const send = (packet, start, end) =>
    !line.busy && line.packets.push([...packet.slice(start, end)]) > 0;
  const transmitter = new Transmitter({ send }, options);
  let now = 1000;
  const run = (duration) => {
    for (const end = now + duration; now < end; now++) transmitter.poll(now);
  };
  transmitter.setLevels(Uint8Array.of(9, 1, 2), 1, 3);
  return { line, transmitter, run };
}

test.each([
  [{}, 44],
  [{ rate: 25 }, 25],
  [{ rate: 830 }, 44],
  [{ rate: 830, breakTime: 10_000 }, 31],
  [{ rate: 830, slots: 1 }, 830],
])("with %j the line carries %i packets a second", (options, count) => {
  const { line, run } = rig(options);
  run(1000);
  expect(line.packets.length).toBe(count);
});

test("levels are padded or cut to the line's slots", () => {
  const { line, transmitter, run } = rig({ slots: 3 });
  run(1);
  transmitter.setLevels(Uint8Array.of(4, 5, 6, 7), 0, 4);
  run(23);
  transmitter.setLevels(Uint8Array.of(8), 0, 1);
  run(23);
  expect(line.packets).toEqual([
    [0, 1, 2, 0],
    [0, 4, 5, 6],
    [0, 8, 0, 0],
  ]);
});

test("alternate packets never crowd out levels", () => {
  const { line, transmitter, run } = rig({ slots: 1 });
  for (let round = 0; round < 100; round++) {
    transmitter.sendAlternate(0x17, Uint8Array.of(65), 0, 1);
    run(1);
  }
  expect(line.packets).toEqual([
    [0, 1],
    [0x17, 65],
    [0, 1],
    [0x17, 65],
    [0, 1],
  ]);
});

test("a line that was busy gets the latest levels, and no burst", () => {
  const { line, transmitter, run } = rig({ slots: 1 });
  line.busy = true;
  run(500);
  transmitter.setLevels(Uint8Array.of(7), 0, 1);
  line.busy = false;
  run(20);
  expect(line.packets).toEqual([[0, 7]]);
});
