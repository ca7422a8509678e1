/** What an application asks of the audio input. */
export interface AudioOptions {
  /** The rate that the caller would like. A file plays at its own. */
  readonly sampleRate: number;
  /** Filled with one channel of signed 24-bit samples before each call of `onBlock`. */
  readonly block: Int32Array;
  /** @param afterGap Whether samples were lost just before this block. */
  onBlock(afterGap: boolean): void;
}

export interface AudioInput {
  readonly sampleRate: number;
  close(): void;
}

export interface Audio {
  /** Starts the host's audio input. No block arrives from inside this call. */
  open(options: AudioOptions): AudioInput;
}
