import { simHost } from "../../../hosts/sim/host.ts";
import { LinkEnd } from "../../../hosts/sim/link.ts";
import { SimulatedBus } from "../../../hosts/sim/onewire/bus.ts";
import { simulatedBuses } from "../../../hosts/sim/onewire/sample.ts";
import { SimulatedThermometer } from "../../../hosts/sim/onewire/thermometer.ts";
import { ember, follow } from "../../../src/ember/index.ts";
import { defineDevice, real, startDevice } from "../../../src/index.ts";
import { onewire } from "../../../src/onewire/index.ts";
import { settings } from "../../../src/settings/index.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

declare function collect(): void;
declare function slotsInUse(): number;

const { clock, warn } = simHost();
const correct: Record<string, number> = {};
const IDS = ["28.0A0000000000", "28.0B0000000000"];

function startDesk() {
  const [near, far] = LinkEnd.pair(clock);
  const services = [ember({ tcp: false, serial: {} })];
  const definition = defineDevice({ name: "desk", tree: { a: real(), b: real() }, services });
  const { tree } = startDevice(definition, { clock, warn, serial: { open: () => far } });
  // The line outlasts each connection, so that dialling allocates nothing here.
  near.close = () => undefined;
  return { tree, connection: near };
}

const desks = [startDesk(), startDesk()];
const nothing = () => 0;
const refusal = { closed: true, failure: "connection refused" };
const refused = { ...refusal, read: nothing, write: nothing, watch: nothing, close: nothing };
const probes = IDS.map((id) => new SimulatedThermometer(id, 20));
let [attempts, warnings] = [0, 0];

const box: any = startDevice(
  defineDevice({
    name: "box",
    tree: { gain: real() },
    services: [
      follow({ host: "desk", port: 1, bindings: { gain: "desk/a" } }),
      onewire({ aliases: { inlet: IDS[0] }, readInterval: 1000 }),
      settings({ announce: false }),
    ],
  }),
  {
    clock,
    warn: () => void warnings++,
    tcp: { connect: ({ port }) => (attempts++, desks[port - 1]?.connection ?? refused) } as any,
    onewire: simulatedBuses([new SimulatedBus(clock, probes)]),
  },
).tree;
const inlet = box.sensors.get("inlet");

function setUp(index) {
  box.settings.follow.port.set(1 + index);
  box.settings.follow.paths.gain.set(index === 0 ? "desk/a" : "desk/b");
  box.settings.onewire.inlet.set(IDS[index]);
  clock.advance(0);
}

function stream(name, fader, probe) {
  const rounds = 10;
  let count = 0;
  measure(name, rounds, (index) => {
    fader.set(index + 0.5);
    probe.celsius = 30 + index;
    clock.advance(2500);
    if (box.gain.get() === index + 0.5 && inlet.temperature.get() === 30 + index) count++;
  });
  correct[name] = count / rounds;
}

function slotsAfterChanges() {
  for (let index = 0; index < 10; index++) setUp(index % 2);
  collect();
  return slotsInUse();
}

clock.advance(5000);
stream("streaming before a change", desks[0].tree.a, probes[0]);
setUp(1);
stream("streaming after a change", desks[1].tree.b, probes[1]);

const slots = slotsAfterChanges();
report("leaked slots", slotsAfterChanges() - slots);

box.settings.follow.port.set(3);
clock.advance(0);
attempts = 0;
measure("retries", 1, () => clock.advance(30_000));
correct.retries = Number(attempts > 5 && warnings === 1);

report("correct", correct);
