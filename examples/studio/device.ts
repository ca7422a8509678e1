import { boolean, defineDevice, enumeration, func, integer, integer64 } from "cinderwire";
import { diagnostics, matrix, node, real, string } from "cinderwire";
import { bridge } from "cinderwire/bridge";
import { ember } from "cinderwire/ember";
import { onewire } from "cinderwire/onewire";
import { sacn } from "cinderwire/sacn";
import { webxi } from "cinderwire/webxi";

const METER_INTERVAL = 50;
const METER_PERIOD = 4000;

export default defineDevice({
  name: "studio",
  description: "Studio",
  tree: {
    identity: node({
      product: string({ default: "Cinderwire demo", maxBytes: 16 }),
      version: string({ default: "0.1.0", maxBytes: 16 }),
    }),
    onAir: boolean({ access: "readWrite" }),
    gain: real({ min: -128, max: 15, unit: "dB", decimals: 1, access: "readWrite", persist: true }),
    label: string({ default: "Studio A", maxBytes: 64, access: "readWrite", persist: true }),
    frames: integer64({ access: "readWrite" }),
    mode: enumeration(["Off", "Rehearsal", "Live"], { access: "readWrite" }),
    meter: real({ min: -60, max: 0, unit: "dBFS", decimals: 1, stream: true }),
    router: matrix({
      targets: 8,
      sources: 8,
      persist: true,
      labels: {
        targets: ["Main", "Backup", "Record", "Stream", "Floor", "Booth", "Lobby", "Spare"],
        sources: ["Host", "Guest 1", "Guest 2", "Phone", "Playout", "Remote", "Tone", "Silence"],
      },
    }),
    identify: func({ args: { seconds: integer() }, result: { accepted: boolean() } }),
    lights: node({ house: integer({ min: 0, max: 255 }) }),
    identifying: boolean(),
  },

  services: [
    // Packed, since that is the only form in which emberplus-connection reads a stream of reals.
    ember({ streams: [{ format: "float32le", parameters: ["meter"] }] }),
    sacn({ inputs: { "lights/house": { universe: 1, slot: 1 } } }),
    onewire(),
    bridge({
      descriptors: {
        onAir: 0xa059,
        gain: 0xa162,
        label: 0xa233,
        identify: { descriptor: 0x01fd, args: { seconds: 0xa362 }, result: { accepted: 0xa459 } },
      },
    }),
    webxi(),
    diagnostics(),
  ],

  start(studio, runtime) {
    for (let signal = 0; signal < 8; signal++) studio.router.connect(signal, signal);

    const testSignal = runtime.timer(() => {
      const phase = (2 * Math.PI * runtime.now()) / METER_PERIOD;
      studio.meter.set(-24 + 18 * Math.sin(phase));
    });
    testSignal.every(METER_INTERVAL);

    const stopIdentifying = runtime.timer(() => studio.identifying.set(false));
    studio.identify.onInvoke(({ args, result }) => {
      const seconds = args.seconds.get();
      const accepted = seconds >= 1 && seconds <= 60;
      result.accepted.set(accepted);
      if (!accepted) return;
      studio.identifying.set(true);
      stopIdentifying.after(1000 * seconds);
    });
  },
});
