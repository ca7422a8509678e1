// The names, ids and units are those that HBK's clients expect of a Type 2245.

import { boolean, enumeration, integer, node, real, sequence, trigger } from "cinderwire";
import type { DeviceHandle, ElementOptions, NumberOptions, SequenceOptions } from "cinderwire";
import { FlacEncoder } from "cinderwire/webxi";
import { BAND_COUNT, LOWEST_BAND_HZ, OCTAVE } from "./filters.ts";

export const AUDIO = Object.freeze({ sampleRate: 65536, bitsPerSample: 24, blockSize: 4096 });
/** In hundredths of a decibel. */
export const MAX_LEVEL = 16_000;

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
    },
    { description: "Levels" },
  ),

  Setup: node(
    {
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
      DisplayScheme: enumeration(["Light", "Dark"], {
        ...setting,
        description: "Kept for clients. This meter has no display of its own",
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

  LAeq: sequence(logged(6, "LAeq, each second")),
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
  LBeq: sequence(logged(7, "LBeq, each second")),
  LCeq: sequence(logged(8, "LCeq, each second")),
  LZeq: sequence(logged(9, "LZeq, each second")),
  LApeak: sequence(logged(10, "LApeak, each second")),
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
};

export type Meter = DeviceHandle<typeof tree>;
