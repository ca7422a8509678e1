import Input from "cinderwire:audio";
import type { Audio, AudioInput, AudioOptions } from "../../src/ports/audio.ts";

const MAX_SAMPLE_RATE = 48_000;

/**
 * One channel at up to 48 kHz: from I2S on a board, and from the computer in the simulator, where
 * the manifest must include `$(MODDABLE)/modules/io/audioin/manifest.json`.
 */
export class XsAudio implements Audio {
  open(options: AudioOptions): AudioInput {
    return new Input(Math.min(options.sampleRate, MAX_SAMPLE_RATE), options);
  }
}
