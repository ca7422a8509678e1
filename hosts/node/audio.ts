import type { Audio } from "../../src/ports/audio.ts";
import type { Clock } from "../../src/ports/clock.ts";
import { PacedAudio } from "../../src/ports/paced-audio.ts";
import { WavReader } from "./wav.ts";

/** An audio input that plays a WAV file in a loop, in real time. Throws if it cannot. */
export function wavAudio(clock: Clock, path: string): Audio {
  // A fault that waited for `open` would be one of the application, which the device outlives.
  new WavReader(path).close();
  return { open: (options) => new PacedAudio(clock, new WavReader(path), options) };
}
