// The computer's audio input, through the SDK: one channel of 16 bits.

import { resizeView, widen } from "cinderwire:kernels";
import AudioIn from "embedded:io/audio/in";

const SAMPLE_BYTES = 2;

export default class Input {
  /** The SDK fills whole views, and making one allocates. So this one changes its length. */
  view = new Uint8Array(512);
  filled = 0;

  constructor(sampleRate, options) {
    const onReadable = (bytes) => this.receive(bytes);
    this.options = options;
    this.input = new AudioIn({ sampleRate, bitsPerSample: 16, channels: 1, onReadable });
    this.sampleRate = this.input.sampleRate;
    this.input.start();
  }

  close() {
    this.input.close();
  }

  receive(bytes) {
    const { view, options } = this;
    const { block } = options;
    for (let left = bytes; left >= SAMPLE_BYTES; left -= view.length) {
      resizeView(view, Math.min(left, SAMPLE_BYTES * (block.length - this.filled)));
      this.input.read(view);
      this.filled = widen(view, view.length, block, this.filled) % block.length;
      // The SDK does not say when it has dropped samples.
      if (this.filled === 0) options.onBlock(false);
    }
  }
}
