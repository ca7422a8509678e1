// Designs the weighting and octave filters: analogue prototypes through the bilinear transform.

import type { Section } from "cinderwire/webxi";

export type Weighting = "A" | "B" | "C" | "Z";

/** The pole frequencies of IEC 61672-1, and that of the older B-weighting, in Hz. */
const Pole = Object.freeze({ low: 20.6, a1: 107.7, a2: 737.9, b: 158.5, high: 12194 });
const REFERENCE_HZ = 1000;

/** The octave of IEC 61260 is 10^0.3, so that the bands are centred on 1 kHz and its decades. */
export const OCTAVE = 10 ** 0.3;
export const BAND_COUNT = 11;
export const LOWEST_BAND_HZ = REFERENCE_HZ / OCTAVE ** 6;
/** A band whose upper edge comes closer to half the sample rate than this is not measured. */
const HIGHEST_EDGE = 0.49;

/** The factors of s², s and 1. */
type Quadratic = readonly [number, number, number];

/** `s` is in units of twice the sample rate. */
function bilinear([n2, n1, n0]: Quadratic, [d2, d1, d0]: Quadratic): Section {
  const a0 = d2 + d1 + d0;
  return [
    (n2 + n1 + n0) / a0,
    (2 * (n0 - n2)) / a0,
    (n2 - n1 + n0) / a0,
    (2 * (d0 - d2)) / a0,
    (d2 - d1 + d0) / a0,
  ];
}

function magnitude(c0: number, c1: number, c2: number, angle: number): number {
  return Math.hypot(c1 + (c0 + c2) * Math.cos(angle), (c0 - c2) * Math.sin(angle));
}

/** Scales each section to a gain of 1 at a frequency, which is given as a part of the rate. */
function withUnityGain(sections: Section[], frequency: number): Section[] {
  const angle = 2 * Math.PI * frequency;
  return sections.map(([b0, b1, b2, a1, a2]) => {
    const gain = magnitude(b0, b1, b2, angle) / magnitude(1, a1, a2, angle);
    return [b0 / gain, b1 / gain, b2 / gain, a1, a2];
  });
}

export function weightingSections(weighting: Weighting, rate: number): Section[] {
  if (weighting === "Z") return [[1, 0, 0, 0, 0]];
  const poles = (first: number, second: number): Quadratic => {
    const unit = Math.PI / rate;
    return [1, (first + second) * unit, first * second * unit ** 2];
  };
  const sections = [
    bilinear([1, 0, 0], poles(Pole.low, Pole.low)),
    bilinear([0, 0, 1], poles(Pole.high, Pole.high)),
  ];
  if (weighting === "A") sections.push(bilinear([1, 0, 0], poles(Pole.a1, Pole.a2)));
  if (weighting === "B") {
    const pole = (Math.PI * Pole.b) / rate;
    sections.push([1, -1, 0, (pole - 1) / (pole + 1), 0]);
  }
  return withUnityGain(sections, REFERENCE_HZ / rate);
}

/** A Butterworth band-pass of order six. Undefined if the sample rate is too low for the band. */
export function octaveSections(band: number, rate: number): Section[] | undefined {
  const middle = (LOWEST_BAND_HZ * OCTAVE ** band) / rate;
  if (middle * Math.sqrt(OCTAVE) > HIGHEST_EDGE) return undefined;
  const low = Math.tan((Math.PI * middle) / Math.sqrt(OCTAVE));
  const high = Math.tan(Math.PI * middle * Math.sqrt(OCTAVE));
  const width = high - low;
  const square = low * high;

  // The prototype's pole p = e^(2πi/3) becomes the two roots of s² - p·width·s + square.
  const [real, imaginary] = [-width / 4, (Math.sqrt(3) * width) / 4];
  const [x, y] = [real ** 2 - imaginary ** 2 - square, 2 * real * imaginary];
  const [size, angle] = [Math.sqrt(Math.hypot(x, y)), Math.atan2(y, x) / 2];
  const pairs = [size, -size].map((root): Quadratic => {
    const [re, im] = [real + root * Math.cos(angle), imaginary + root * Math.sin(angle)];
    return [1, -2 * re, re ** 2 + im ** 2];
  });
  const sections = [[1, width, square] as const, ...pairs].map((pair) => bilinear([0, 1, 0], pair));
  return withUnityGain(sections, Math.atan(Math.sqrt(square)) / Math.PI);
}
