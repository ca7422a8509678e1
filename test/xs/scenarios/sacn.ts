import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { VirtualDmxLines } from "../../../hosts/sim/dmx.ts";
import { losing } from "../../../hosts/sim/network-faults.ts";
import { VirtualNetwork } from "../../../hosts/sim/network.ts";
import { MemoryStore } from "../../../hosts/sim/store.ts";
import { dmx } from "../../../src/dmx/index.ts";
import { defineDevice, integer, octets, real, startDevice } from "../../../src/index.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { beginData, finishData, openReceiver } from "../../../src/sacn/index.ts";
import { openSource, sacn } from "../../../src/sacn/index.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

const clock = new VirtualClock();
const network = new VirtualNetwork(clock, { capacity: 32, groups: 8 });
const host = (id) => ({ clock, warn() {}, udp: network.station(`10.0.0.${id}`, `fd00::${id}`) });

const definition = defineDevice({
  name: "box",
  tree: { level: real({ min: 0, max: 1 }), pixels: octets({ maxBytes: 6 }), out: integer() },
  services: [
    sacn({
      maxSources: 2,
      inputs: {
        level: { universe: 1, slot: 1, bits: 16, fadeTime: 500 },
        pixels: { universe: 1, slot: 3, fadeTime: 500 },
      },
      outputs: { out: { universe: 2, slot: 1, priority: 120 } },
    }),
  ],
});
const device = startDevice(definition, { ...host(100), store: new MemoryStore() });
const { out } = device.tree;

const lines = {
  out: { direction: "output", universe: 1, path: "a", slots: 8, onLoss: "fade", fadeTime: 200 },
  quiet: { direction: "output", universe: 1, path: "b", slots: 8 },
  in: { direction: "input", universe: 3, path: "desk" },
} as const;
const cables = new VirtualDmxLines(clock);
const gateway = startDevice(defineDevice({ name: "node", tree: {}, services: [dmx({ lines })] }), {
  ...host(102),
  dmx: cables,
});
const wiredDesk = cables.openOutput({ path: "desk", breakTime: 176, markTime: 12 })!;

const seen = { looks: 0, alternates: 0 };
const { engine: monitor } = openReceiver(
  host(101),
  { ipv6: true },
  { onLevels: () => seen.looks++, onAlternate: () => seen.alternates++ },
);
monitor.listen(1, 0);
const table = monitor.discover(0);

const cut = { all: false, sync: false };
const strikes = (_count, _bytes, start, end) => cut.all || (cut.sync && end - start === 49);
const desks = [1, 2, 3].map((id) => {
  const cabled = { ...host(id), udp: losing(host(id).udp, strikes) };
  const identity = { cid: new Uint8Array(16).fill(id), name: `Desk é${id}`, ipv6: id === 1 };
  return openSource(cabled, identity).engine.add(1, { syncAddress: 6 + id, forceSync: id === 2 });
});

const levels = new Uint8Array(512).fill(100);
const junk = new Uint8Array(200);
const from = parseEndpoint("10.0.0.9", 5568);
const clone = parseEndpoint("10.0.0.8", 5568);

/** A sender that never counts, has a wrong length, and shares its CID with a clone. */
const sloppy = new Uint8Array(638);
beginData(sloppy, { cid: new Uint8Array(16).fill(9), name: "Sloppy" }, 1);
finishData(sloppy, { priority: 10, syncAddress: 0, sequence: 0, options: 0 }, 0, 512);
sloppy[116] = 5;

/** Each 20 s hold a stretch of plain running, a termination, a loss of sync and a pulled cable. */
measure("show", 160, (round) => {
  const beat = round % 80;
  cut.sync = beat >= 30 && beat < 45;
  cut.all = beat >= 60;
  levels[0] = round;
  desks[0].setLevels(levels, 0, 512);
  desks[1].setSlotPriorities(levels, 0, 8);
  desks[1].setSlots(2, levels, 0, 4);
  desks[1].setPriority(100 + (beat >> 4));
  if (beat === 10) desks[2].setLevels(levels, 0, 24);
  if (beat === 15) desks[2].sendAlternate(0x17, levels, 0, 24);
  if (beat === 20) desks[2].terminate();
  monitor.receive(junk, 0, round, from, clock.now());
  sloppy[126] = round;
  if (beat < 50) monitor.receive(sloppy, 0, 638, from, clock.now());
  sloppy[126]++;
  if (beat < 60) monitor.receive(sloppy, 0, 638, clone, clock.now());
  if (beat < 40) wiredDesk.send(junk, 0, 1 + beat);
  out.set(round);
  clock.advance(250);
});

report("device", device.counters().sacn);
report("gateway", gateway.counters().sacn);
report("monitor", { ...monitor.counters, ...seen, discovered: table.list(clock.now()).length });
