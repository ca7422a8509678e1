import type { Runtime } from "cinderwire";
import type { AudioOptions } from "cinderwire/ports";
import { FULL_SCALE } from "./analyzer.ts";
import type { Meter } from "./tree.ts";

/** Later than this, it skips ahead as a real input would overrun. Until then it catches up. */
const MAX_LAG_MS = 1000;

/** Stands in for the audio input with a sine, and returns its sample rate. */
export function startGenerator(meter: Meter, runtime: Runtime, options: AudioOptions): number {
  const { block, sampleRate } = options;
  const interval = (1000 * block.length) / sampleRate;
  let phase = 0;
  let due = runtime.now() + interval;
  const timer = runtime.timer(() => {
    const { Frequency, Level } = meter.Generator;
    const amplitude = FULL_SCALE * 10 ** ((Level.get() - meter.Setup.FullScale.get()) / 20);
    const step = (2 * Math.PI * Frequency.get()) / sampleRate;
    for (let index = 0; index < block.length; index++) {
      const sample = Math.round(amplitude * Math.sin(phase + step * index));
      block[index] = Math.min(Math.max(sample, -FULL_SCALE), FULL_SCALE - 1);
    }
    phase = (phase + step * block.length) % (2 * Math.PI);
    const now = runtime.now();
    const afterGap = now - due > MAX_LAG_MS;
    due = (afterGap ? now : due) + interval;
    timer.after(due - now);
    options.onBlock(afterGap);
  });
  timer.after(interval);
  return sampleRate;
}
