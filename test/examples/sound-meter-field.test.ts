// The sound meter with an input that is not punctual, and with the public clients of HBK's meters.

import { describe, expect, onTestFinished, test, vi } from "vitest";
import { inputOf, SLM, startMeter, tone } from "./sound-meter.ts";

const [SECOND, FRAME] = [2n ** 32n, 2n ** 28n];
const [LAEQ, LCEQ, BANDS, FAST, FLAC] = [6, 8, 35, 115, 157];
const START = `${SLM}?Action=StartPause`;
const stepsOf = (events) => events.slice(1).map(({ ticks }, at) => ticks - events[at].ticks);

describe("times", () => {
  /** A running meter with an input whose blocks the test delivers, each after a delay. */
  function fed(sampleRate = 65536) {
    // A real calendar would overtake the virtual clock on a busy machine.
    vi.useFakeTimers({ toFake: ["Date"] });
    onTestFinished(() => void vi.useRealTimers());
    let input;
    const made = startMeter(() => ({ open: (it) => ((input = it), { sampleRate, close() {} }) }));
    made.meter.Setup.CPBLAeq.set(false);
    const [levels, frames] = [LAEQ, FLAC].map((id) => made.stream({ Sequences: [id] }));
    made.put(START);
    made.clock.advance(100.37);
    function deliver(count, delayAt, afterGap = false) {
      for (let index = 0; index < count; index++) {
        made.clock.advance(delayAt(index));
        input.onBlock(afterGap);
      }
    }
    return { ...made, levels, frames, deliver };
  }
  const uneven = (index) => [58.1, 66.9, 60.3, 64.7][index % 4];

  test("FLAC frames are exactly 2^28 ticks apart, and LAeq 2^32, however blocks arrive", () => {
    const { levels, frames, deliver } = fed();
    deliver(50, uneven);
    const [seconds, blocks] = [levels.take(), frames.take()];
    expect(stepsOf(blocks)).toEqual(Array(49).fill(FRAME));
    expect(stepsOf(seconds)).toEqual([SECOND, SECOND]);
    expect(seconds[0].ticks).toBe(blocks[0].ticks);
  });

  test("LAeq is 2^32 ticks apart also where a second ends inside a block", () => {
    const { levels, deliver } = fed(48000);
    deliver(48, (index) => uneven(index) * (65536 / 48000));
    expect(stepsOf(levels.take())).toEqual([SECOND, SECOND, SECOND]);
  });

  test("an input that stalls and catches up leaves no trace", () => {
    const { frames, deliver } = fed();
    deliver(12, (index) => (index < 2 ? 62.5 : index === 2 ? 625 : 0));
    expect(stepsOf(frames.take())).toEqual(Array(11).fill(FRAME));
  });

  test.each([
    ["that the input reports", 250, true],
    ["that it does not report", 5000, false],
  ])("a loss %s is a gap of its length", (_kind, delay, afterGap) => {
    const { frames, deliver } = fed();
    deliver(2, () => 62.5);
    deliver(1, () => delay, afterGap);
    deliver(2, uneven);
    const [before, gap, ...after] = stepsOf(frames.take());
    expect([before, ...after]).toEqual([FRAME, FRAME, FRAME]);
    expect(Math.abs((1000 * Number(gap)) / 2 ** 32 - delay)).toBeLessThan(1);
    expect(gap % (SECOND / 65536n)).toBe(0n);
  });

  test("frames that are not sent during a pause leave their places empty", () => {
    const { frames, deliver, put } = fed();
    for (let phase = 0; phase < 3; phase++) {
      deliver(2, uneven);
      put(START);
    }
    expect(stepsOf(frames.take())).toEqual([FRAME, 3n * FRAME, FRAME]);
  });
});

describe("what public clients ask for", () => {
  test("AudioRecordingAnalysisQuality switches the FLAC frames", () => {
    const { put, stream } = startMeter();
    const { take } = stream({ Sequences: [FLAC] });
    put(START);
    const frames = [0, 1].map((value) => {
      expect(put(`${SLM}/setup/AudioRecordingAnalysisQuality`, value).status).toBe(200);
      return take(250).length;
    });
    expect(frames).toEqual([0, 4]);
  });

  test.each([120, 134.5])("Sensitivity gives a full scale of %d dB by HBK's formula", (level) => {
    const { get, put } = startMeter();
    put(`${SLM}/Setup/FullScale`, level);
    const pascals = 15.6263 / Math.SQRT2 / get(`${SLM}/Outputs/Sensitivity`);
    expect(20 * Math.log10(pascals / 20e-6)).toBeCloseTo(level, 6);
  });

  test("ControlLoggingInterval is taken with the rest of a client's setup", () => {
    const { get, put } = startMeter();
    const setup = { ControlLoggingMode: 1, ControlLoggingInterval: 4, BBLAeq: true };
    expect(put(`${SLM}/Setup`, setup).status).toBe(200);
    expect(get("/webxi/sequences/slm/logging/6/PeriodTime")).toBe(60 * 2 ** 32);
  });

  test("each level is the mean of its logging interval, which a measurement keeps", () => {
    const loud = tone(1000, 90, 8000);
    const { put, stream } = startMeter(inputOf(8000, (at) => (at < 8000 ? loud(at) : 0)));
    expect(put(`${SLM}/Setup/ControlLoggingInterval`, "5 s").status).toBe(200);
    const { take } = stream({ Sequences: [LAEQ] });
    put(START);
    put(`${SLM}/Setup/ControlLoggingInterval`, "1 s");
    const events = take(10_500);
    expect(events[0].values[0][0]).toBeCloseTo(90 - 10 * Math.log10(5), 1);
    expect(stepsOf(events)).toEqual([5n * SECOND]);
    put(`${SLM}?Action=Stop`);
    put(START);
    expect(take(2500)).toHaveLength(2);
  });

  test.each([
    [0, 1024],
    [7, 8],
    [10, 1],
  ])("FastLAF at interval %i gives %i values a second", (choice, count) => {
    const { put, stream, clock } = startMeter();
    expect(put(`${SLM}/Setup/ControlBBFastLoggingInterval`, choice).status).toBe(200);
    clock.advance(1000);
    const { take } = stream({ Sequences: [FAST] });
    put(START);
    const events = take(1000);
    const levels = events.flatMap(({ values }) => values.flat());
    expect(levels).toHaveLength(count);
    for (const level of levels) expect(level).toBeCloseTo(74, 1);
    const lengths = events.map(({ values }) => (BigInt(values.length) * SECOND) / BigInt(count));
    expect(stepsOf(events)).toEqual(lengths.slice(0, -1));
  });

  test("BBLCeq and CPBFreqWeightA switch their levels off", () => {
    const { put, stream } = startMeter();
    expect(put(`${SLM}/Setup`, { BBLCeq: false, CPBFreqWeightA: false }).status).toBe(200);
    const { take } = stream({ Sequences: [LAEQ, LCEQ, BANDS] });
    put(START);
    const levels = take(1000).map(({ values }) => values[0]);
    expect(levels).toEqual([[74], [null], Array(11).fill(null)]);
  });

  test("Outputs/StartTime is when the measurement began", () => {
    const { get, put } = startMeter();
    const before = Math.floor(Date.now() / 1000);
    expect(get(`${SLM}/Outputs/StartTime`)).toBeNull();
    put(START);
    expect(get(`${SLM}/Outputs/StartTime`)).toBeGreaterThanOrEqual(before);
    expect(get(`${SLM}/Outputs/StartTime`)).toBeLessThanOrEqual(Date.now() / 1000);
  });

  test("the lock refuses settings, and changes only in service mode", () => {
    const { put } = startMeter();
    const steps = [
      ["ServiceLockSetups", 1, 409],
      ["ServiceServiceMode", 1, 200],
      ["ServiceLockSetups", 1, 200],
      ["ServiceServiceMode", 0, 200],
      ["BBLAeq", true, 409],
      ["ServiceServiceMode", 1, 200],
      ["ServiceLockSetups", 0, 200],
      ["ServiceServiceMode", 0, 200],
      ["BBLAeq", false, 200],
    ];
    const done = steps.map(([name, value]) => [
      name,
      value,
      put(`${SLM}/Setup/${name}`, value).status,
    ]);
    expect(done).toEqual(steps);
  });
});
