import { closeSync, fstatSync, openSync, readSync } from "node:fs";

const CHUNK_HEADER_BYTES = 8;
const RIFF_HEADER_BYTES = 12;
/** Offsets in the "fmt " chunk. */
const Format = Object.freeze({
  tag: 0,
  channels: 2,
  sampleRate: 4,
  frameBytes: 12,
  subformatTag: 24,
  size: 26,
});
const Tag = Object.freeze({ pcm: 1, float: 3, extensible: 0xfffe });
const FULL_SCALE = 2 ** 23;
const MAX_SAMPLE_RATE = 768_000;

type SampleReader = (bytes: Buffer, at: number) => number;

/** By format tag and bytes a sample, how to read one on a scale from -1 to 1. */
const READERS: Readonly<Record<string, SampleReader | undefined>> = Object.freeze({
  [`${Tag.pcm}:1`]: (bytes, at) => (bytes[at] - 128) / 2 ** 7,
  [`${Tag.pcm}:2`]: (bytes, at) => bytes.readInt16LE(at) / 2 ** 15,
  [`${Tag.pcm}:3`]: (bytes, at) => bytes.readIntLE(at, 3) / 2 ** 23,
  [`${Tag.pcm}:4`]: (bytes, at) => bytes.readInt32LE(at) / 2 ** 31,
  [`${Tag.float}:4`]: (bytes, at) => bytes.readFloatLE(at),
  [`${Tag.float}:8`]: (bytes, at) => bytes.readDoubleLE(at),
} satisfies Record<string, SampleReader>);

/** Plays the first channel of a WAV file, over and over, as 24-bit samples. */
export class WavReader {
  readonly sampleRate: number;
  private readonly file: number;
  private readonly readSample: SampleReader;
  private readonly frameBytes: number;
  private readonly dataStart: number;
  private readonly frames: number;
  private position = 0;

  constructor(private readonly path: string) {
    this.file = openSync(path, "r");
    try {
      const format = this.bytesAt(this.findChunk("fmt ").start, Format.size);
      const tag = format.readUInt16LE(Format.tag);
      const coding = tag === Tag.extensible ? format.readUInt16LE(Format.subformatTag) : tag;
      this.sampleRate = format.readUInt32LE(Format.sampleRate);
      this.frameBytes = format.readUInt16LE(Format.frameBytes);
      this.readSample =
        READERS[`${coding}:${this.frameBytes / format.readUInt16LE(Format.channels)}`] ??
        this.refuse("is compressed or damaged");
      if (this.sampleRate === 0 || this.sampleRate > MAX_SAMPLE_RATE) this.refuse("is damaged");

      const data = this.findChunk("data");
      this.dataStart = data.start;
      this.frames = Math.floor(data.size / this.frameBytes) || this.refuse("holds no sound");
    } catch (error) {
      this.close();
      throw error;
    }
  }

  fill(block: Int32Array): void {
    for (let filled = 0; filled < block.length;) {
      const count = Math.min(block.length - filled, this.frames - this.position);
      const start = this.dataStart + this.position * this.frameBytes;
      const bytes = this.bytesAt(start, count * this.frameBytes);
      for (let at = 0; at < bytes.length; at += this.frameBytes) {
        const sample = Math.round(this.readSample(bytes, at) * FULL_SCALE);
        block[filled++] = Math.max(-FULL_SCALE, Math.min(FULL_SCALE - 1, sample));
      }
      this.position = (this.position + count) % this.frames;
    }
  }

  close(): void {
    closeSync(this.file);
  }

  private findChunk(name: string): { start: number; size: number } {
    const fileSize = fstatSync(this.file).size;
    const riff = this.bytesAt(0, RIFF_HEADER_BYTES).toString("latin1");
    if (!riff.startsWith("RIFF") || !riff.endsWith("WAVE")) this.refuse("is not a WAV file");

    for (let at = RIFF_HEADER_BYTES; at + CHUNK_HEADER_BYTES <= fileSize;) {
      const header = this.bytesAt(at, CHUNK_HEADER_BYTES);
      const start = at + CHUNK_HEADER_BYTES;
      const size = header.readUInt32LE(4);
      // A recorder that was cut off, or wrote to a pipe, leaves a size of nothing or of too much.
      if (header.toString("latin1", 0, 4) === name) {
        return { start, size: Math.min(size || Infinity, fileSize - start) };
      }
      at = start + size + (size % 2);
    }
    return this.refuse(`has no "${name}" chunk`);
  }

  /** Bytes past the end of the file read as zero. */
  private bytesAt(position: number, length: number): Buffer {
    const bytes = Buffer.alloc(length);
    readSync(this.file, bytes, 0, length, position);
    return bytes;
  }

  private refuse(problem: string): never {
    throw new Error(`${this.path} ${problem}. Save the sound as a PCM or floating-point WAV file.`);
  }
}
