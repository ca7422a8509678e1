import { expect, test, vi } from "vitest";
import { XsClock } from "../../hosts/xs/clock.ts";

/** A board whose count of milliseconds has 32 bits, and whose one timer the test rings. */
const board = vi.hoisted(() => ({ time: 0, wakeAt: 0, ring() {} }));

vi.mock("time", () => ({
  default: {
    get ticks() {
      return board.time % 2 ** 32;
    },
  },
}));
vi.mock("timer", () => ({
  default: {
    repeat: (ring, delay) => Object.assign(board, { ring, wakeAt: board.time + delay }),
    schedule: (_timer, delay) => (board.wakeAt = board.time + delay),
  },
}));

test("the clock of XS keeps time when the board's count of 32 bits wraps", () => {
  const clock = new XsClock(() => expect.unreachable());
  const times = [2 ** 31 - 1, 2 ** 31 + 1, 2 ** 32 - 1, 2 ** 32 + 1];
  const rung: number[] = [];
  for (const time of times) clock.alarm(() => rung.push(clock.now())).set(time);
  while (board.wakeAt < 2 ** 32 + 100_000) {
    board.time = board.wakeAt;
    board.ring();
  }
  expect(rung).toEqual(times);
});
