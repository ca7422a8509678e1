// Programs that drive the engines by their older names keep working.

import { expect, test } from "vitest";
import { Transmitter } from "../src/dmx/index.ts";
import { Endpoint } from "../src/ports/datagram.ts";
import { Receiver, Source, UniverseState } from "../src/sacn/index.ts";
import { dataPacket } from "./sacn/packets.ts";

test("a receiver's run tells onDeadline of each later time, until a source has timed out", () => {
  const times: number[] = [];
  const receiver = new Receiver({}, { priorityWait: 0 }, {}, (time) => times.push(time));
  const universe = receiver.listen(1, 0);
  const packet = dataPacket({ slots: [9] });
  receiver.receive(packet, 0, packet.length, new Endpoint(), 100);
  receiver.run(receiver.deadline);
  expect(universe.state).toBe(UniverseState.live);
  receiver.run(receiver.deadline);
  expect([universe.state, times, receiver.deadline]).toEqual([
    UniverseState.idle,
    [1500, 2600],
    Infinity,
  ]);
});

test("a source's run sends, and tells onDeadline when to call it again", () => {
  let [sent, due] = [0, Infinity];
  const ipv4: any = { multicast: true, send: () => ++sent > 0 };
  const source = new Source(
    { ipv4 },
    { cid: new Uint8Array(16), name: "Desk" },
    (time) => (due = time),
  );
  source.add(1).setLevels(Uint8Array.of(9), 0, 1);
  source.run(1000);
  expect(sent).toBeGreaterThan(0);
  expect(due).toBeGreaterThan(1000);
  expect(source.deadline).toBe(due);
});

test("a transmitter's run sends at its deadline", () => {
  const transmitter = new Transmitter({ send: () => true }, { rate: 40 });
  expect(transmitter.deadline).toBe(Infinity);
  transmitter.setLevels(Uint8Array.of(9), 0, 1);
  for (const now of [1000, 1010, 1025]) transmitter.run(now);
  expect([transmitter.packets, transmitter.deadline]).toEqual([2, 1050]);
});
