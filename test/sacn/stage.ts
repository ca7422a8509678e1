// A virtual network with a receiver, sources and a wiretap.

import { VirtualClock } from "../../hosts/sim/clock.ts";
import { VirtualNetwork } from "../../hosts/sim/network.ts";
import { formatEndpoint, parseEndpoint } from "../../src/ports/endpoint-text.ts";
import { openReceiver, openSource } from "../../src/sacn/index.ts";
import { cidOf, dataPacket, fieldsOf, syncPacket } from "./packets.ts";

export const NO_WAITING = { samplingTime: 0, priorityWait: 0 };

export function stage(networkOptions = {}) {
  const clock = new VirtualClock();
  const network = new VirtualNetwork(clock, networkOptions);
  const warnings: string[] = [];
  /** All that was sent through a host of this stage. */
  const wire: any[] = [];
  const sequences = new Map();

  const tapped = (udp) => ({
    open(options) {
      const socket = udp.open(options);
      const send = socket.send.bind(socket);
      socket.send = (source, start, end, to) => {
        const bytes = source.slice(start, end);
        wire.push({ time: clock.now(), to: formatEndpoint(to), bytes, ...fieldsOf(bytes) });
        return send(source, start, end, to);
      };
      return socket;
    },
  });
  const host = (id, fault = (udp) => udp) => ({
    clock,
    warn: (message) => warnings.push(message),
    udp: fault(tapped(network.station(`10.0.0.${id}`, `fd00::${id}`))),
  });
  const next = (key) => sequences.set(key, (sequences.get(key) ?? -1) + 1).get(key);

  /** Delivers a datagram to the station with the id 100. */
  function inject(bytes) {
    const [from, to] = ["10.0.0.9", "10.0.0.100"].map((text) => parseEndpoint(text, 5568));
    network.carry(bytes, 0, bytes.length, from, to);
    clock.advance();
  }

  return {
    clock,
    network,
    warnings,
    wire,
    host,
    inject,
    data: (fields) =>
      inject(
        dataPacket({ sequence: next(`${fields.id ?? 1}/${fields.universe ?? 1}`), ...fields }),
      ),
    sync: (fields) => inject(syncPacket({ sequence: next(`sync ${fields.id ?? 1}`), ...fields })),
    /** Calls `action` every 500 ms for `duration`. */
    keep(duration, action) {
      for (let time = 0; time < duration; time += 500) {
        action();
        clock.advance(500);
      }
    },
    members: (group) => network.listeners(parseEndpoint(group, 5568)),
    source(id, options = {}, fault?) {
      const identity = { cid: cidOf(id), name: `Desk ${id}` };
      return openSource(host(id, fault), { ...identity, ...options }).engine;
    },
    /** Listens to the first four slots of universe 1. `looks` lists each change of levels. */
    receiver(options = {}, listener = {}) {
      const looks: number[][] = [];
      const onLevels = ({ levels, priorities }) => {
        const look = [...levels].slice(0, priorities.findLastIndex(Boolean) + 1);
        if (String(look) !== String(looks.at(-1) ?? [])) looks.push(look);
      };
      const { engine } = openReceiver(host(100), options, { onLevels, ...listener });
      const universe = engine.listen(1, clock.now(), 4);
      clock.advance();
      return { receiver: engine, universe, looks, counters: engine.counters };
    },
  };
}

export function setLevels(universe, ...levels) {
  universe.setLevels(Uint8Array.from(levels), 0, levels.length);
}
