import AudioIn from "embedded:io/audio/in";
import { widen } from "../../src/bytes/kernels/widen.ts";
import type { Audio, AudioInput, AudioOptions } from "../../src/ports/audio.ts";
import { Views } from "./views.ts";

const MAX_SAMPLE_RATE = 48_000;
const SAMPLE_BYTES = 2;

class XsAudioInput implements AudioInput {
  readonly sampleRate: number;
  private readonly input: AudioIn;
  private readonly views = new Views();
  private filled = 0;

  constructor(private readonly options: AudioOptions) {
    this.input = new AudioIn({
      sampleRate: Math.min(options.sampleRate, MAX_SAMPLE_RATE),
      bitsPerSample: 16,
      channels: 1,
      onReadable: (bytes) => this.receive(bytes),
    });
    this.sampleRate = this.input.sampleRate;
    this.input.start();
  }

  close(): void {
    this.input.close();
  }

  private receive(bytes: number): void {
    const { block } = this.options;
    for (let left = bytes; left >= SAMPLE_BYTES;) {
      const view = this.views.upTo(Math.min(left, SAMPLE_BYTES * (block.length - this.filled)));
      this.input.read(view);
      left -= view.length;
      this.filled = widen(view, view.length, block, this.filled) % block.length;
      // The SDK does not say when it has dropped samples.
      if (this.filled === 0) this.options.onBlock(false);
    }
  }
}

/**
 * The SDK's audio input: one channel of 16 bits, at up to 48 kHz. The manifest must include
 * `$(MODDABLE)/modules/io/audioin/manifest.json`.
 */
export class XsAudio implements Audio {
  open(options: AudioOptions): AudioInput {
    return new XsAudioInput(options);
  }
}
