import { expect, test } from "vitest";
import { losing } from "../../hosts/sim/network-faults.ts";
import { SyncState } from "../../src/sacn/index.ts";
import { NO_WAITING, setLevels, stage } from "./stage.ts";

const ADDRESS = 7962;
const GROUP = "239.255.31.26";

/** A receiver that shows [1] and has had its first synchronization packet. */
function synchronized(fields = {}, options = {}) {
  const rig = stage();
  const receiving = rig.receiver({ ...NO_WAITING, ...options });
  const send = (level, more = {}) =>
    rig.data({ sync: ADDRESS, slots: [level], ...fields, ...more });
  const go = (more = {}) => rig.sync({ address: ADDRESS, ...more });
  send(1);
  go();
  return { ...rig, ...receiving, send, go };
}

test("data is acted on at once until the first synchronization packet", () => {
  const { data, sync, receiver } = stage();
  const { looks } = receiver(NO_WAITING);
  data({ sync: ADDRESS, slots: [1] });
  sync({ address: ADDRESS + 1 });
  data({ sync: ADDRESS, slots: [2] });
  expect(looks).toEqual([[1], [2]]);
});

test("data is then held, and only the latest is acted on", () => {
  const { send, go, looks } = synchronized();
  send(2);
  send(3);
  expect(looks).toEqual([[1]]);
  go();
  expect(looks).toEqual([[1], [3]]);
});

test("a universe that joins an active stream is held from its first packet", () => {
  const { send, go, receiver } = synchronized();
  const other = receiver.listen(2, 0);
  send(5, { universe: 2 });
  expect(other.levels[0]).toBe(0);
  go();
  expect(other.levels[0]).toBe(5);
});

test("priorities are held along with levels", () => {
  const { send, go, universe } = synchronized();
  send(150, { startCode: 0xdd });
  expect(universe.priorities[0]).toBe(100);
  go();
  expect(universe.priorities[0]).toBe(150);
});

test("address 0 discards what is held and acts at once", () => {
  const { send, go, looks } = synchronized();
  send(2);
  send(3, { sync: 0 });
  go();
  expect(looks).toEqual([[1], [3]]);
});

test("synchronization packets have a sequence of their own", () => {
  const { send, go, looks, counters } = synchronized();
  send(2);
  go({ sequence: 0 });
  go({ sequence: 250 });
  expect([looks, counters.outOfSequence]).toEqual([[[1]], 2]);
  go({ sequence: 1 });
  expect(looks).toEqual([[1], [2]]);
});

test("a main and a backup can share an address", () => {
  const { send, go, looks } = synchronized();
  send(9, { id: 2, priority: 50 });
  go({ id: 2 });
  send(2);
  go({ id: 2 });
  expect(looks).toEqual([[1]]);
  go();
  expect(looks).toEqual([[1], [2]]);
});

test("a source that sends no synchronization packets follows those of another", () => {
  const { send, go, looks } = synchronized({ id: 2 });
  send(2);
  expect(looks).toEqual([[1]]);
  go();
  expect(looks).toEqual([[1], [2]]);
});

test.each([
  [false, SyncState.frozen, [[1]]],
  [true, SyncState.unsynchronized, [[1], [2], [3]]],
])("sync loss with Force_Synchronization %s", (forceSync, state, expected) => {
  const { clock, source, receiver } = stage();
  const { looks, universe, counters } = receiver(NO_WAITING);
  let cut = false;
  const isSync = (_, bytes) => cut && bytes.length === 49;
  const sent = source(1, {}, (udp) => losing(udp, isSync)).add(1, { syncAddress: 9, forceSync });
  setLevels(sent, 1);
  clock.advance(100);
  cut = true;
  setLevels(sent, 2);
  clock.advance(2400);
  expect(looks).toEqual([[1]]);
  clock.advance(100);
  setLevels(sent, 3);
  clock.advance(10_000);
  expect([universe.sources[0].syncState, looks, counters.syncLosses]).toEqual([state, expected, 1]);

  cut = false;
  clock.advance(1000);
  expect([universe.sources[0].syncState, looks.at(-1)]).toEqual([SyncState.synchronized, [3]]);
});

test("a frozen receiver moves again when the source sets Force_Synchronization", () => {
  const { send, keep, looks } = synchronized();
  keep(3000, () => send(2));
  send(3, { force: true });
  expect(looks).toEqual([[1], [3]]);
});

test("data loss ends a synchronized source, though its synchronization packets go on", () => {
  const { go, keep, looks, members } = synchronized();
  keep(3000, go);
  expect([looks, members(GROUP)]).toEqual([[[1], []], 0]);
});

test("the group is joined while any source uses it", () => {
  const { send, members } = synchronized();
  send(1, { id: 2 });
  send(1, { sync: 0 });
  expect(members(GROUP)).toBe(1);
  send(1, { id: 2, terminated: true });
  expect(members(GROUP)).toBe(0);
});

test("a group that also carries data is not left", () => {
  const { send, members } = synchronized({ sync: 1 });
  send(1, { sync: 0 });
  expect(members("239.255.0.1")).toBe(1);
});

test("an address for which there is no room is joined once there is", () => {
  const { send, members, looks, counters } = synchronized({}, { maxSyncAddresses: 1 });
  send(7, { id: 2, sync: 9 });
  expect([looks.at(-1), counters.failedJoins, members("239.255.0.9")]).toEqual([[7], 1, 0]);
  send(1, { sync: 0 });
  send(7, { id: 2, sync: 9 });
  expect(members("239.255.0.9")).toBe(1);
});
