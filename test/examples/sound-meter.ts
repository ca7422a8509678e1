import { onTestFinished } from "vitest";
import definition from "../../examples/sound-meter/device.ts";
import { simHost } from "../../hosts/sim/host.ts";
import { startDevice } from "../../src/index.ts";
import { PacedAudio } from "../../src/ports/paced-audio.ts";
import { clientOf } from "../webxi/bench.ts";

export const SLM = "/webxi/applications/slm";

/** A sine at a level in dB, by the meter's default calibration: a full-scale sine is 120 dB. */
export const tone = (frequency, level, rate) => (index) =>
  Math.round(
    2 ** 23 * 10 ** ((level - 120) / 20) * Math.sin((2 * Math.PI * frequency * index) / rate),
  );

/** An input whose sample at each index is given by a function. */
export function inputOf(sampleRate, sampleAt) {
  let index = 0;
  const fill = (block) => block.forEach((_, at) => (block[at] = sampleAt(index++)));
  return (clock) => ({ open: (options) => new PacedAudio(clock, { sampleRate, fill }, options) });
}

/** The sound meter on a virtual clock. Without an input it uses its generator. */
export function startMeter(input?) {
  const host = simHost({ linkBytes: 1 << 20 });
  const running = startDevice(definition, { ...host, audio: input?.(host.clock) });
  onTestFinished(() => running.close());
  return { ...host, meter: running.tree, running, ...clientOf(host) };
}
