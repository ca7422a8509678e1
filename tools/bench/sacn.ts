import { deepStrictEqual } from "node:assert";
import { beginData, finishData, MAX_DATA_BYTES, putSlots } from "cinderwire/sacn";
import { Packet, unstable_MergingReceiver as MergingReceiver } from "sacn";
import type { Benchmark } from "./benchmark.ts";
import { race } from "./race.ts";
import { deskIdentity, FIELDS, Listening, noise, SLOTS, twoDesks } from "./sacn-traffic.ts";

/** The peer keeps levels in percent. */
const PERCENT = 2.55;

/**
 * The peer's parser and its merge. Its own receiver converts each packet again for every slot,
 * which is far slower, so here that is done once.
 */
function peerReceiver(): (datagram: Buffer) => Record<number, number> {
  const servers = new Map<string, MergingReceiver.PacketWithTime>();
  const universeData = { referenceData: {}, servers };
  return (datagram) => {
    const { cid, priority, universe, payload } = new Packet(datagram);
    const packet = { priority, universe, payload } as Packet;
    servers.set(cid.toString(), { packet, timestamp: 0 });
    return MergingReceiver.HTP({ universe, maximumPriority: priority, universeData });
  };
}

export const sacnBenchmarks: Benchmark[] = [
  {
    name: "sacn-receive",
    target: { least: 15 },
    run() {
      const datagrams = twoDesks(1).map((packet) => Buffer.from(packet));
      const [listening, receive] = [new Listening(), peerReceiver()];
      for (const datagram of datagrams) {
        listening.take(datagram);
        const levels = Object.values(receive(datagram)).map((level) => Math.round(level * PERCENT));
        deepStrictEqual([...listening.universe.levels], levels);
      }
      const ours = (): void => datagrams.forEach((datagram) => listening.take(datagram));
      return race(ours, () => datagrams.forEach(receive), datagrams.length, "packets/s");
    },
  },
  {
    name: "sacn-send",
    target: { least: 100 },
    run() {
      const { cid, name } = deskIdentity(1);
      const levels = noise(SLOTS);
      // A source keeps its packet and changes only the slots. The peer can only build anew.
      const ours = (): Uint8Array => {
        const packet = new Uint8Array(MAX_DATA_BYTES);
        beginData(packet, { cid, name }, 1);
        putSlots(packet, 1, levels, 0, SLOTS);
        return packet.subarray(0, finishData(packet, FIELDS, 0, SLOTS));
      };
      const payload = Object.fromEntries([...levels].map((level, index) => [index + 1, level]));
      const source = { cid: Buffer.from(cid), sourceName: name, useRawDmxValues: true };
      const options = { ...source, universe: 1, sequence: FIELDS.sequence, payload };
      const peer = (): Buffer => new Packet(options).buffer;
      deepStrictEqual(Buffer.from(ours()), peer());
      return race(ours, peer, 1, "packets/s");
    },
  },
];
