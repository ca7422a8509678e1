import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { VirtualNetwork } from "../../../hosts/sim/network.ts";
import { MemoryStore } from "../../../hosts/sim/store.ts";
import { gpio } from "../../../src/gpio/index.ts";
import { boolean, defineDevice, diagnostics, integer, real } from "../../../src/index.ts";
import { startDevice } from "../../../src/index.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { sacn } from "../../../src/sacn/index.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

const clock = new VirtualClock();
const network = new VirtualNetwork(clock);

/** Pin 1 is wired to pin 2, and pin 3 to pin 4. */
const wires = new Float64Array(2);
const edges: (() => void)[] = [];
const pins = {
  open({ pin, onEdge }) {
    const wire = (pin - 1) >> 1;
    if (onEdge) edges[wire] = onEdge;
    const write = (level) => {
      wires[wire] = level;
      edges[wire]?.();
    };
    return { read: () => wires[wire], write, close() {} };
  },
};

const definition = defineDevice({
  name: "box",
  tree: {
    lamp: boolean(),
    lit: boolean(),
    dimmer: integer({ min: 0, max: 255 }),
    supply: real({ min: 0, max: 255 }),
    house: integer(),
    gain: real({ persist: true }),
  },
  services: [
    gpio({ lamp: { output: 1 }, lit: { input: 2 }, dimmer: { pwm: 3 }, supply: { analog: 4 } }),
    sacn({ inputs: { house: { universe: 1, slot: 1 } } }),
    diagnostics(),
  ],
  access: { sacn: { allow: ["10.0.1.0/24"] } },
});
const udp = network.station("10.0.0.1");
const running = startDevice(definition, { clock, warn() {}, pins, udp, store: new MemoryStore() });
const { lamp, lit, dimmer, supply, gain, diagnostics: shown } = running.tree as any;

let flashes = 0;
lit.onChange(() => flashes++);
const stranger = network.station("10.0.2.1").open({ service: "test", port: 0, onDatagram() {} });
const device = parseEndpoint("10.0.0.1", 5568);
const junk = new Uint8Array(10);

measure("running", 100, (round) => {
  lamp.set(round % 2 === 0);
  dimmer.set(2 * round);
  stranger.send(junk, 0, junk.length, device);
  clock.advance(250);
});
// Saving allocates, a second later. The change itself must not.
measure("setting", 100, (round) => gain.set(round));

report("seen", [flashes, Math.round(supply.get()), shown.uptime.get(), shown.refusedPeers.get()]);
