// An uncertified sound level meter. See docs/sound-meter.md.

import { defineDevice, Quality } from "cinderwire";
import { ember } from "cinderwire/ember";
import type { AudioOptions } from "cinderwire/ports";
import { sacn } from "cinderwire/sacn";
import { audio, FlacEncoder, openAudio, webxi } from "cinderwire/webxi";
import { startGenerator } from "./generator.ts";
import { Measurement } from "./measurement.ts";
import { AUDIO, tree } from "./tree.ts";

export default defineDevice({
  name: "SLM",
  description: "Sound level meter (uncertified)",
  tree,

  services: [
    audio(),
    webxi({
      dialect: "meter",
      device: { class: "Analyzer", family: "SLM", hostname: "sound-meter", firmware: "0.1.0.0" },
      statuses: { digitalOverload: "Outputs/Overload" },
    }),
    ember(),
    sacn({ outputs: { "Outputs/OverLimit": { universe: 1, slot: 1 } } }),
  ],

  start(meter, runtime) {
    const block = new Int32Array(AUDIO.blockSize);
    const input: AudioOptions = { sampleRate: AUDIO.sampleRate, block, onBlock };
    const inputRate = openAudio(meter, input);
    const sampleRate = inputRate ?? startGenerator(meter, runtime, input);
    const measurement = new Measurement(meter, runtime, sampleRate);
    const flac = new FlacEncoder({ ...AUDIO, sampleRate });

    function onBlock(afterGap: boolean): void {
      measurement.take(block, afterGap);
      if (!measurement.running || !meter.Audio.wanted) return;
      const time = runtime.now() - (1000 * block.length) / sampleRate;
      meter.Audio.setQuality(afterGap ? Quality.overrun : Quality.valid);
      meter.Audio.sendBytes(flac.frame, 0, flac.encode(block, block.length), time);
    }

    meter.Outputs.Source.set(inputRate === undefined ? "Generator" : "Input");
    meter.Outputs.SampleRate.set(sampleRate);
    meter.StartPause.onChange(() => measurement.startOrPause());
    meter.PauseContinue.onChange(() => measurement.pauseOrContinue());
    meter.Stop.onChange(() => measurement.stop());
  },
});
