import type { Audio } from "../../src/ports/audio.ts";
import type { Clock } from "../../src/ports/clock.ts";
import { PacedAudio } from "../../src/ports/paced-audio.ts";
import { WavReader } from "./wav.ts";

/** An audio input that plays a WAV file in a loop, in real time. */
export function wavAudio(clock: Clock, path: string): Audio {
  return { open: (options) => new PacedAudio(clock, new WavReader(path), options) };
}
