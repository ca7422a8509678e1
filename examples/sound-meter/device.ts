// An uncertified sound level meter. See docs/sound-meter.md.

import { defineDevice, Quality, SampleClock } from "cinderwire";
import { ember } from "cinderwire/ember";
import type { AudioOptions } from "cinderwire/ports";
import { sacn } from "cinderwire/sacn";
import { audio, FlacEncoder, openAudio, webxi } from "cinderwire/webxi";
import { startGenerator } from "./generator.ts";
import { Measurement } from "./measurement.ts";
import { enforceLock, showSensitivity } from "./setup.ts";
import { AUDIO, ON, tree } from "./tree.ts";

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
    const clock = new SampleClock(sampleRate);
    const measurement = new Measurement(meter, clock);
    const flac = new FlacEncoder({ ...AUDIO, sampleRate });

    function onBlock(afterGap: boolean): void {
      const began = runtime.now() - (1000 * block.length) / sampleRate;
      const time = clock.advance(block.length, began, afterGap);
      measurement.take(block, afterGap);
      if (!measurement.running || !meter.Audio.wanted) return;
      if (meter.Setup.AudioRecordingAnalysisQuality.get() !== ON) return;
      meter.Audio.setQuality(afterGap ? Quality.overrun : Quality.valid);
      meter.Audio.sendBytes(flac.frame, 0, flac.encode(block, block.length), time);
    }

    meter.Outputs.Source.set(inputRate === undefined ? "Generator" : "Input");
    meter.Outputs.SampleRate.set(sampleRate);
    showSensitivity(meter);
    enforceLock(meter);
    meter.Setup.ControlLoggingInterval.onChange(() => measurement.applyLoggingInterval());
    meter.Setup.ControlBBFastLoggingInterval.onChange(() => measurement.applyFastInterval());
    meter.StartPause.onChange(() => measurement.startOrPause());
    meter.PauseContinue.onChange(() => measurement.pauseOrContinue());
    meter.Stop.onChange(() => measurement.stop());
  },
});
