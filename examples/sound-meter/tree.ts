// The names, ids and units are those that HBK's clients expect of a Type 2245.

import { boolean, enumeration, integer, node, real, sequence, trigger } from "cinderwire";
import type { DeviceHandle, ElementOptions, NumberOptions, SequenceOptions } from "cinderwire";
import { FlacEncoder } from "cinderwire/webxi";
import { BAND_COUNT, LOWEST_BAND_HZ, OCTAVE } from "./filters.ts";

export const AUDIO = Object.freeze({ sampleRate: 65536, bitsPerSample: 24, blockSize: 4096 });
/** In hundredths of a decibel. */
export const MAX_LEVEL = 16_000;
/** The most values in a block of `FastLAF`. */
export const FAST_BATCH = 64;
/** By the number of the choice, the intervals of logging and of fast logging. */
export const LOGGING_SECONDS = Object.freeze([1, 5, 10, 30, 60]);
export const FAST_SECONDS = Object.freeze(Array.from({ length: 11 }, (_, at) => 2 ** (at - 10)));
// Held in a constant, because XS may allocate a string each time it evaluates a literal.
export const ON = "On";

const setting = Object.freeze({ access: "readWrite", persist: true });

function output(description: string): NumberOptions {
  return { description, min: 0, max: MAX_LEVEL, factor: 100, decimals: 1, unit: "dB" };
}

function logged(id: number, description: string): SequenceOptions {
  return { id, description, group: "Logging", type: "Int16", scale: 0.01, unit: "dB", period: 1 };
}

function timed(id: number, description: string): SequenceOptions {
  return { id, description, group: "Total", type: "BKTimeSpan", unit: "s", period: 1 };
}

function switchedOn(description: string): ElementOptions & typeof setting & { default: boolean } {
  return { ...setting, description, default: true };
}

const measuring = {
  Limit: real({ ...setting, min: 30, max: 140, default: 85, unit: "dB", decimals: 1 }),
  FullScale: real({
    ...setting,
    description: "The level of a sine that just fills the input's range",
    min: 60,
    max: 150,
    default: 120,
    unit: "dB",
    decimals: 2,
  }),
  ControlLoggingMode: enumeration(["Off", "On"], {
    ...setting,
    description: "Logging",
    default: "On",
  }),
  ControlMeasurementTimeControl: enumeration(["Free", "Preset"], {
    ...setting,
    description: "Measurement time",
  }),
  PresetTime: integer({ ...setting, min: 1, default: 900, unit: "s" }),
  BBFreqWeightA: boolean(switchedOn("A-weighting")),
  BBFreqWeightB: boolean({ ...setting, description: "B-weighting" }),
  BBFreqWeightC: boolean(switchedOn("C-weighting")),
  BBFreqWeightZ: boolean({ ...setting, description: "Z-weighting" }),
  BBLAeq: boolean(switchedOn("LAeq")),
  CPBLAeq: boolean(switchedOn("Octave bands")),
};

/** Apart from the others because elements are numbered in order, and these come later. */
const recording = {
  ControlLoggingInterval: enumeration(
    LOGGING_SECONDS.map((seconds) => `${seconds} s`),
    { ...setting, description: "Logging interval, from the next measurement on" },
  ),
  ControlBBFastLoggingInterval: enumeration(
    FAST_SECONDS.map((seconds) => `${Math.round(1000 * seconds)} ms`),
    { ...setting, description: "Interval of FastLAF", default: "125 ms" },
  ),
  AudioRecordingAnalysisQuality: enumeration(["Off", "On"], {
    ...setting,
    description: "Audio as FLAC",
    default: "On",
  }),
  BBLBeq: boolean(switchedOn("LBeq")),
  BBLCeq: boolean(switchedOn("LCeq")),
  BBLZeq: boolean(switchedOn("LZeq")),
  CPBFreqWeightA: boolean(switchedOn("A-weighting of the bands")),
};

/** The settings that `ServiceLockSetups` locks. */
export const LOCKABLE = Object.freeze(Object.keys({ ...measuring, ...recording })) as readonly (
  keyof typeof measuring | keyof typeof recording
)[];

export const tree = {
  State: enumeration(["Activated", "Running", "Paused"], { description: "Measurement" }),
  StartPause: trigger({ description: "Start or pause" }),
  PauseContinue: trigger({ description: "Pause or continue" }),
  Stop: trigger({ description: "Stop" }),

  Outputs: node(
    {
      LAF: integer({ ...output("LAF"), stream: true }),
      LAeq: integer({ ...output("Total LAeq"), nullable: true }),
      LCeq: integer({ ...output("Total LCeq"), nullable: true }),
      LApeak: integer({ ...output("Total LApeak"), nullable: true }),
      Elapsed: integer({ unit: "s" }),
      OverLimit: boolean({ description: "Over the limit" }),
      Overload: boolean(),
      Source: enumeration(["Generator", "Input"]),
      SampleRate: integer({ unit: "Hz" }),
      Sensitivity: real({ unit: "V/Pa", decimals: 4 }),
      StartTime: real({ description: "Start, since 1970", unit: "s", decimals: 0, nullable: true }),
    },
    { description: "Levels" },
  ),

  Setup: node(
    {
      ...measuring,
      DisplayScheme: enumeration(["Light", "Dark"], {
        ...setting,
        description: "Kept for clients. This meter has no display of its own",
      }),
      ...recording,
      ServiceServiceMode: enumeration(["Off", "On"], {
        access: "readWrite",
        description: "Service mode, which lifts the lock",
      }),
      ServiceLockSetups: enumeration(["Off", "On"], {
        ...setting,
        description: "Lock the settings. It changes only in service mode",
      }),
    },
    { description: "Setup" },
  ),

  Generator: node(
    {
      Frequency: real({ ...setting, min: 10, max: 20_000, default: 1000, unit: "Hz", decimals: 0 }),
      Level: real({ ...setting, min: 0, max: 150, default: 74, unit: "dB", decimals: 1 }),
    },
    { description: "Test tone, without an input" },
  ),

  LAeq: sequence(logged(6, "LAeq, each interval")),
  CPBLAeq: sequence({
    ...logged(35, "A-weighted octaves"),
    vectorLength: BAND_COUNT,
    descriptors: {
      DataAxisType: "Logarithmic",
      DataAxisUnit: "Hz",
      DataAxisInitialValue: LOWEST_BAND_HZ,
      DataAxisLogarithmicFactor: OCTAVE,
    },
  }),
  LBeq: sequence(logged(7, "LBeq, each interval")),
  LCeq: sequence(logged(8, "LCeq, each interval")),
  LZeq: sequence(logged(9, "LZeq, each interval")),
  LApeak: sequence(logged(10, "LApeak, each interval")),
  ElapsedTime: sequence(timed(501, "How long the measurement has run")),
  StartTime: sequence(timed(502, "When the measurement started, since 1970")),
  Audio: sequence({
    id: 157,
    description: "The input as FLAC frames, at Outputs/SampleRate",
    group: "Audio",
    type: "Int32",
    format: "Flac",
    maxBytes: FlacEncoder.maxFrameBytes(AUDIO),
  }),
  FastLAF: sequence({
    ...logged(115, "LAF, at the fast interval"),
    period: 0.125,
    maxBytes: 2 * FAST_BATCH,
  }),
};

export type Meter = DeviceHandle<typeof tree>;
