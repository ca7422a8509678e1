import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { fileError } from "./file-error.ts";

const CHUNK_HEADER_BYTES = 8;
const RIFF_HEADER_BYTES = 12;
const ID3_HEADER_BYTES = 10;
/** RIFX is big-endian. RF64 and BW64 keep sizes beyond 32 bits in a "ds64" chunk. */
const SIGNATURE = /^(RIFF|RIFX|RF64|BW64)[^]{4}WAVE$/;
const UNKNOWN_SIZE = 0xffff_ffff;
const DS64_DATA_SIZE = 8;
/** Offsets in the "fmt " chunk. */
const Format = Object.freeze({
  tag: 0,
  channels: 2,
  sampleRate: 4,
  frameBytes: 12,
  bits: 14,
  subformatTag: 24,
});
const Tag = Object.freeze({ pcm: 1, float: 3, aLaw: 6, muLaw: 7, extensible: 0xfffe });
const FULL_SCALE = 2 ** 23;
const MAX_SAMPLE_RATE = 768_000;

type SampleReader = (bytes: Buffer, at: number) => number;

interface Chunk {
  readonly start: number;
  readonly size: number;
}

/** G.711: a sign, a segment of three bits and a step of four, with the even bits inverted. */
function expandALaw(byte: number): number {
  const code = byte ^ 0x55;
  const segment = (code >> 4) & 7;
  const step = 2 * (code & 15) + 1;
  const size = segment === 0 ? step : (step + 32) << (segment - 1);
  return (code & 0x80 ? size : -size) / 2 ** 12;
}

/** G.711: the same fields, all inverted, on a scale that is shifted by 33. */
function expandMuLaw(byte: number): number {
  const code = ~byte;
  const size = ((2 * (code & 15) + 33) << ((code >> 4) & 7)) - 33;
  return (code & 0x80 ? -size : size) / 2 ** 13;
}

/** By format tag and bytes a sample, how to read one on a scale from -1 to 1. */
const READERS: Readonly<Record<string, SampleReader | undefined>> = Object.freeze({
  [`${Tag.pcm}:1`]: (bytes, at) => (bytes[at] - 128) / 2 ** 7,
  [`${Tag.pcm}:2`]: (bytes, at) => bytes.readInt16LE(at) / 2 ** 15,
  [`${Tag.pcm}:3`]: (bytes, at) => bytes.readIntLE(at, 3) / 2 ** 23,
  [`${Tag.pcm}:4`]: (bytes, at) => bytes.readInt32LE(at) / 2 ** 31,
  [`${Tag.pcm}:8`]: (bytes, at) => bytes.readInt32LE(at + 4) / 2 ** 31,
  [`${Tag.float}:4`]: (bytes, at) => bytes.readFloatLE(at),
  [`${Tag.float}:8`]: (bytes, at) => bytes.readDoubleLE(at),
  [`${Tag.aLaw}:1`]: (bytes, at) => expandALaw(bytes[at]),
  [`${Tag.muLaw}:1`]: (bytes, at) => expandMuLaw(bytes[at]),
} satisfies Record<string, SampleReader>);

/** Plays the first channel of a WAV file, over and over, as 24-bit samples. */
export class WavReader {
  readonly sampleRate: number;
  private readonly file: number;
  private readonly fileSize: number;
  private readonly firstChunk: number;
  private readonly isBigEndian: boolean;
  private readonly readSample: SampleReader;
  private readonly frameBytes: number;
  private readonly dataStart: number;
  private readonly frames: number;
  private position = 0;

  constructor(private readonly path: string) {
    try {
      this.file = openSync(path, "r");
    } catch (error) {
      throw fileError(path, "read", error);
    }
    try {
      const status = fstatSync(this.file);
      if (!status.isFile()) this.refuse("is a folder or a pipe");
      this.fileSize = status.size;
      const start = this.startOfRiff();
      const header = this.textAt(start, RIFF_HEADER_BYTES);
      if (!SIGNATURE.test(header)) this.refuse("is not a WAV file");
      this.isBigEndian = header.startsWith("RIFX");
      this.firstChunk = start + RIFF_HEADER_BYTES;

      const format = this.requireChunk("fmt ").start;
      const field = (offset: number, length = 2): number => this.numberAt(format + offset, length);
      const tag = field(Format.tag);
      const coding = tag === Tag.extensible ? field(Format.subformatTag) : tag;
      const channels = field(Format.channels);
      // Some programs give the size of one sample, or none, for that of a frame.
      const leastBytes = channels * Math.ceil(field(Format.bits) / 8);
      this.frameBytes = Math.max(field(Format.frameBytes), leastBytes);
      this.readSample = this.readerOf(coding, this.frameBytes / channels);
      this.sampleRate = field(Format.sampleRate, 4);
      if (this.sampleRate === 0 || this.sampleRate > MAX_SAMPLE_RATE) this.refuse("is damaged");

      const data = this.requireChunk("data");
      this.dataStart = data.start;
      const frames = Math.floor(this.soundBytes(data) / this.frameBytes);
      this.frames = frames || this.refuse("holds no sound");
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

  private readerOf(coding: number, sampleBytes: number): SampleReader {
    const read = READERS[`${coding}:${sampleBytes}`] ?? this.refuse("is compressed or damaged");
    if (!this.isBigEndian) return read;
    return (bytes, at) => read(bytes.subarray(at, at + sampleBytes).reverse(), 0);
  }

  /** Some taggers put an ID3 tag in front, whose size has seven bits to a byte. */
  private startOfRiff(): number {
    if (this.textAt(0, 3) !== "ID3") return 0;
    const size = this.bytesAt(0, ID3_HEADER_BYTES).subarray(-4);
    return ID3_HEADER_BYTES + size.reduce((sum, byte) => 128 * sum + byte, 0);
  }

  private findChunk(name: string): Chunk | undefined {
    for (let at = this.firstChunk; at + CHUNK_HEADER_BYTES <= this.fileSize;) {
      const start = at + CHUNK_HEADER_BYTES;
      const size = this.numberAt(at + 4, 4);
      if (this.textAt(at, 4) === name) return { start, size };
      at = start + size;
      // A byte should follow a chunk of odd size, and some recorders leave it out.
      if (size % 2 === 1 && !this.isNameAt(at)) at++;
    }
    return undefined;
  }

  private requireChunk(name: string): Chunk {
    return this.findChunk(name) ?? this.refuse(`has no "${name}" chunk`);
  }

  /** A padding byte may be a letter too, so the two names that matter go first. */
  private isNameAt(position: number): boolean {
    return /^(?!.(fmt |data))\w[ -~]{3}/.test(this.textAt(position, 5));
  }

  /** A recorder that was cut off, or wrote to a pipe, leaves a size of nothing or of too much. */
  private soundBytes({ start, size }: Chunk): number {
    const stated = size === UNKNOWN_SIZE ? this.longSize() : size;
    const rest = this.fileSize - start;
    if (stated > 0) return Math.min(stated, rest);
    const isEmpty = /^(LIST|id3 |ID3 |iXML|bext)$/.test(this.textAt(start, 4));
    return isEmpty ? 0 : rest;
  }

  private longSize(): number {
    const sizes = this.findChunk("ds64");
    return sizes ? Number(this.bytesAt(sizes.start + DS64_DATA_SIZE, 8).readBigUInt64LE()) : 0;
  }

  private textAt(position: number, length: number): string {
    return this.bytesAt(position, length).toString("latin1");
  }

  private numberAt(position: number, length: number): number {
    const bytes = this.bytesAt(position, length);
    return this.isBigEndian ? bytes.readUIntBE(0, length) : bytes.readUIntLE(0, length);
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
