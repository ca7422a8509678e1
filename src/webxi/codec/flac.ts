import { crc } from "../../bytes/kernels/crc.ts";
import { packBits, packResiduals, packSamples, residualSum } from "../kernels/rice.ts";

/** The form of the audio in a FLAC stream. There is one channel. */
export interface FlacFormat {
  readonly sampleRate: number;
  readonly bitsPerSample: 16 | 24;
  /** The samples in every frame but the last, from 16 to 65,535. */
  readonly blockSize: number;
}

// RFC 9639 §9.1 and §9.2.
const FIXED_BLOCK_SYNC = 0xfff8;
const BLOCK_SIZE_FOLLOWS = 7;
const RATE_FROM_STREAM_INFO = 0;
const RATE_FOLLOWS_IN_HZ = 13;
const RATE_FOLLOWS_IN_TENS = 14;
const DepthCode = Object.freeze({ 16: 4, 24: 6 });
const Subframe = Object.freeze({ constant: 0, verbatim: 1, fixed: 8 });
const MAX_ORDER = 3;
/** Rice parameters of five bits, in a single partition. */
const RESIDUAL_CODING = 0b01_0000;
const RESIDUAL_HEADER_BITS = 11;
/** The longest frame header, a subframe header and the closing CRC. */
const OVERHEAD_BYTES = 18;

/** FLAC's CRCs are not reflected. With its bytes swapped, such a CRC suits the reflected kernel. */
function swappedCrcTable(polynomial: number): Uint16Array {
  return new Uint16Array(256).map((_, byte) => {
    let sum = byte << 8;
    for (let bit = 0; bit < 8; bit++) sum = (sum << 1) ^ (sum & 0x8000 ? polynomial : 0);
    return ((sum & 0xff) << 8) | ((sum >> 8) & 0xff);
  });
}

const CRC_8 = swappedCrcTable(0x07 << 8);
const CRC_16 = swappedCrcTable(0x8005);

/** Turns blocks of samples into the bare FLAC frames that a WebXi stream carries. */
export class FlacEncoder {
  /** Holds the frame that `encode` last made. */
  readonly frame: Uint8Array;
  private frameNumber = 0;

  constructor(private readonly format: FlacFormat) {
    this.frame = new Uint8Array(FlacEncoder.maxFrameBytes(format));
  }

  /** The size of a frame of noise, which no frame exceeds. */
  static maxFrameBytes(format: Omit<FlacFormat, "sampleRate">): number {
    return (format.blockSize * format.bitsPerSample) / 8 + OVERHEAD_BYTES;
  }

  /** Encodes `samples[0, count)` without loss or allocation, and returns the frame's length. */
  encode(samples: Int32Array, count: number): number {
    const { frame } = this;
    frame.fill(0);
    const end = (this.writeSubframe(this.writeHeader(count), samples, count) + 7) >> 3;
    const sum = crc(CRC_16, 0, frame, 0, end);
    frame[end] = sum;
    frame[end + 1] = sum >> 8;
    this.frameNumber = (this.frameNumber + 1) & 0x7fffffff;
    return end + 2;
  }

  private writeHeader(count: number): number {
    const { frame } = this;
    const { sampleRate, bitsPerSample } = this.format;
    const inHz = sampleRate <= 0xffff;
    const inTens = !inHz && sampleRate % 10 === 0 && sampleRate / 10 <= 0xffff;
    const rateCode = inTens ? RATE_FOLLOWS_IN_TENS : RATE_FROM_STREAM_INFO;

    let at = packBits(frame, 0, FIXED_BLOCK_SYNC, 16);
    at = packBits(frame, at, BLOCK_SIZE_FOLLOWS, 4);
    at = packBits(frame, at, inHz ? RATE_FOLLOWS_IN_HZ : rateCode, 4);
    at = packBits(frame, at, DepthCode[bitsPerSample] << 1, 8);
    at = this.writeFrameNumber(at);
    at = packBits(frame, at, count - 1, 16);
    if (inHz || inTens) at = packBits(frame, at, inHz ? sampleRate : sampleRate / 10, 16);
    return packBits(frame, at, crc(CRC_8, 0, frame, 0, at >> 3), 8);
  }

  /** §9.1.5: coded as UTF-8 would code it, in up to six bytes. */
  private writeFrameNumber(start: number): number {
    const { frame, frameNumber } = this;
    if (frameNumber < 0x80) return packBits(frame, start, frameNumber, 8);
    const size = Math.ceil((31 - Math.clz32(frameNumber)) / 5);
    let shift = 6 * (size - 1);
    let at = packBits(frame, start, (0xff00 >> size) | (frameNumber >> shift), 8);
    for (shift -= 6; shift >= 0; shift -= 6) {
      at = packBits(frame, at, 0x80 | ((frameNumber >> shift) & 0x3f), 8);
    }
    return at;
  }

  private writeSubframe(start: number, samples: Int32Array, count: number): number {
    const { frame } = this;
    const width = this.format.bitsPerSample;
    let order = 0;
    let sum = Infinity;
    for (let candidate = 0; candidate <= MAX_ORDER && candidate < count; candidate++) {
      const candidateSum = residualSum(samples, count, candidate);
      if (candidateSum >= sum) continue;
      order = candidate;
      sum = candidateSum;
    }
    if (sum === 0 && order <= 1) return this.writeSamples(start, Subframe.constant, samples, 1);

    const parameter = Math.max(0, 31 - Math.clz32(sum / (count - order)));
    const mostRiceBits = (count - order) * (parameter + 1) + sum / 2 ** parameter;
    if (RESIDUAL_HEADER_BITS + mostRiceBits >= (count - order) * width) {
      return this.writeSamples(start, Subframe.verbatim, samples, count);
    }
    const warmedUp = this.writeSamples(start, Subframe.fixed + order, samples, order);
    const at = packBits(frame, warmedUp, (RESIDUAL_CODING << 5) | parameter, RESIDUAL_HEADER_BITS);
    return packResiduals(frame, at, samples, count, order, parameter);
  }

  /** Opens a subframe of a type, with its first samples as they are. */
  private writeSamples(start: number, type: number, samples: Int32Array, count: number): number {
    const at = packBits(this.frame, start, type << 1, 8);
    return packSamples(this.frame, at, samples, count, this.format.bitsPerSample);
  }
}
