/* global Native, native */

const open = native("cinderwire_audio_open");

export default class Input extends Native("cinderwire_audio_destructor") {
  constructor(sampleRate, options) {
    super();
    this.sampleRate = sampleRate;
    this.block = options.block;
    this.options = options;
    open.call(this, sampleRate);
  }

  close() {
    native("cinderwire_audio_close").call(this);
  }

  notify(afterGap) {
    this.options.onBlock(afterGap);
  }
}
