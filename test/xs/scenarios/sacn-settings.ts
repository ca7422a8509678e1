import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { VirtualDmxLines } from "../../../hosts/sim/dmx.ts";
import { VirtualNetwork } from "../../../hosts/sim/network.ts";
import { dmx } from "../../../src/dmx/index.ts";
import { defineDevice, integer, startDevice } from "../../../src/index.ts";
import { openSource } from "../../../src/sacn/index.ts";
import { settings } from "../../../src/settings/index.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

declare const collect, slotsInUse, chunkBytesInUse;

const clock = new VirtualClock();
const network = new VirtualNetwork(clock, { capacity: 32, groups: 8 });
const host = (id) => ({ clock, warn() {}, udp: network.station(`10.0.0.${id}`) });
const cables = new VirtualDmxLines(clock);

const definition = defineDevice({
  name: "node",
  tree: { house: integer(), tally: integer() },
  services: [
    dmx({
      lines: {
        stage: { direction: "output", universe: 1, path: "stage", onLoss: "fade", fadeTime: 500 },
        desk: { direction: "input", universe: 2, path: "desk" },
      },
      inputs: { house: { universe: 1, slot: 1, fadeTime: 500 } },
      outputs: { tally: { universe: 3, slot: 1, priority: 120 } },
    }),
    settings({ announce: false }),
  ],
});
// Saving a setting allocates, a second after the change. With no store, all that follows counts.
const device: any = startDevice(definition, { ...host(100), dmx: cables }).tree;
const { stage, desk } = device.dmx;
const { inputs, outputs } = device.settings.sacn;
const { tally } = device;
// A box announces itself in its first turn.
clock.advance();

const wiredDesk = cables.openOutput({ path: "desk", breakTime: 176, markTime: 12 })!;
const sources = [1, 2].map(
  (id) => openSource(host(id), { cid: new Uint8Array(16).fill(id), name: `Desk é${id}` }).engine,
);
const levels = new Uint8Array(513);

/** Each 10 s, two desks come, play and go, and so does the one on the wire. */
function show(name, number): void {
  const [main, backup] = sources.map((source) => source.add(number));
  const round = (index): void => {
    const beat = index % 40;
    levels[1] = 1 + index;
    if (beat < 25) main.setLevels(levels, 1, 513);
    if (beat < 20) backup.setLevels(levels, 1, 9);
    if (beat === 20) backup.terminate();
    if (beat === 25) main.terminate();
    if (beat < 30) wiredDesk.send(levels, 0, 25);
    tally.set(index);
    clock.advance(250);
  };
  measure(name, 55, round);
  const firstSlots = [stage.levels.get()[0], desk.levels.get()[0], device.house.get()];
  report(`${name}Shown`, [...firstSlots, stage.sources.get()]);
}

function moveTo(number): void {
  stage.universe.set(number);
  inputs.house.universe.set(number);
  desk.universe.set(number + 1);
  outputs.tally.universe.set(number + 2);
  clock.advance();
}

function wander(first): void {
  for (let number = first; number < first + 60; number += 3) moveTo(number);
  collect();
}

show("before", 1);
moveTo(10);
show("after", 10);

wander(100);
const slots = slotsInUse();
const chunkBytes = chunkBytesInUse();
wander(200);
const leakedSlots = slotsInUse() - slots;
const leakedBytes = chunkBytesInUse() - chunkBytes;
report("leaked", [leakedSlots, leakedBytes]);
