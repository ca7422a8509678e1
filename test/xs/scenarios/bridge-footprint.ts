import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { sampleBus, simulatedBuses } from "../../../hosts/sim/onewire/sample.ts";
import { bridge } from "../../../src/bridge/index.ts";
import { boolean, defineDevice, startDevice } from "../../../src/index.ts";
import { onewire } from "../../../src/onewire/index.ts";
import { report } from "../../../tools/xs/meter.ts";

declare const collect, slotsInUse, chunkBytesInUse;

const clock = new VirtualClock();
const udp = { open: ({ onDatagram }) => ({ onDatagram }) };
const host = { clock, udp, onewire: simulatedBuses([sampleBus(clock)]), warn() {} };
const running = [];

/** What a started device keeps. Its definition is left out, as firmware keeps that in flash. */
function kept(services) {
  const definition = defineDevice({ name: "box", tree: { onAir: boolean() }, services });
  collect();
  const slots = slotsInUse();
  const chunkBytes = chunkBytesInUse();
  running.push(startDevice(definition, host as any));
  collect();
  return { slots: slotsInUse() - slots, chunkBytes: chunkBytesInUse() - chunkBytes };
}

const added = (more, less) => ({
  slots: more.slots - less.slots,
  chunkBytes: more.chunkBytes - less.chunkBytes,
});
const bare = kept([]);
const scanning = kept([onewire()]);
report("onewire", added(scanning, bare));
report("bridge", added(kept([onewire(), bridge({ descriptors: { onAir: 0xa059 } })]), scanning));
