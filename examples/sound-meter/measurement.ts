import {
  type Parameter,
  Quality,
  type SampleClock,
  type Sequence,
  TriggerKind,
  Value,
} from "cinderwire";
import { Analyzer, FULL_SCALE, STEP, Sums, WEIGHTINGS } from "./analyzer.ts";
import { FastLog } from "./fast-log.ts";
import { BAND_COUNT } from "./filters.ts";
import { FAST_SECONDS, LOGGING_SECONDS, MAX_LEVEL, type Meter, ON } from "./tree.ts";

/** The mean square of a sine that just fills the range. */
const FULL_SINE = FULL_SCALE ** 2 / 2;
/** Below this rate the weightings leave their tolerances at high frequencies. */
const LOWEST_GOOD_RATE = 44_100;
/** The warning stays on this long after the level has fallen, so that it does not flicker. */
const HOLD_MS = 2000;

// Held in constants, because XS may allocate a string each time it evaluates a literal.
const State = Object.freeze({ activated: "Activated", running: "Running", paused: "Paused" });
const PRESET = "Preset";

/** Runs measurements, and publishes their levels. Nothing after the constructor allocates. */
export class Measurement {
  private readonly analyzer: Analyzer;
  private readonly fastLog: FastLog;
  private readonly rate: number;
  private readonly choice = new Value();
  private readonly second = new Sums();
  private readonly logged = new Sums();
  private readonly total = new Sums();
  private readonly bands = new Float64Array(BAND_COUNT);
  /** In the order of `WEIGHTINGS`. */
  private readonly equivalents: Sequence[];
  private readonly weightings: Parameter<boolean>[];
  private readonly switches: Parameter<boolean>[];
  /** All that is sent once in each logging interval. */
  private readonly sequences: Sequence[];
  private loggingSeconds = 1;
  /** The time of the logging interval's first sample. */
  private loggingTime = 0;
  private quality: number = Quality.valid;
  private startSeconds = 0;
  private warnUntil = -Infinity;

  constructor(
    private readonly meter: Meter,
    private readonly clock: SampleClock,
  ) {
    const { BBFreqWeightA, BBFreqWeightB, BBFreqWeightC, BBFreqWeightZ } = meter.Setup;
    const { BBLAeq, BBLBeq, BBLCeq, BBLZeq } = meter.Setup;
    this.rate = clock.rate;
    this.analyzer = new Analyzer(clock.rate);
    this.fastLog = new FastLog(meter, clock);
    this.equivalents = [meter.LAeq, meter.LBeq, meter.LCeq, meter.LZeq];
    this.weightings = [BBFreqWeightA, BBFreqWeightB, BBFreqWeightC, BBFreqWeightZ];
    this.switches = [BBLAeq, BBLBeq, BBLCeq, BBLZeq];
    const { LApeak, CPBLAeq, StartTime, ElapsedTime } = meter;
    this.sequences = [...this.equivalents, LApeak, CPBLAeq, StartTime, ElapsedTime];
    this.applyLoggingInterval();
    this.applyFastInterval();
  }

  get running(): boolean {
    return this.meter.State.get() === State.running;
  }

  startOrPause(): void {
    if (this.meter.State.get() !== State.activated) return this.pauseOrContinue();
    this.second.clear();
    this.logged.clear();
    this.total.clear();
    this.quality = Quality.valid;
    this.startSeconds = Date.now() / 1000;
    this.meter.Outputs.StartTime.set(Math.floor(this.startSeconds));
    this.showTotals();
    this.meter.State.set(State.running);
    this.meter.LAeq.trigger(TriggerKind.start);
  }

  pauseOrContinue(): void {
    if (this.meter.State.get() === State.activated) return;
    this.meter.State.set(this.running ? State.paused : State.running);
  }

  stop(): void {
    this.total.add(this.second);
    this.second.clear();
    this.showTotals();
    this.meter.State.set(State.activated);
    this.applyLoggingInterval();
  }

  /** A measurement keeps the interval that it began with, so that its values can be compared. */
  applyLoggingInterval(): void {
    const { meter, sequences } = this;
    if (meter.State.get() !== State.activated) return;
    const { number } = meter.Setup.ControlLoggingInterval.read(this.choice);
    this.loggingSeconds = LOGGING_SECONDS[number];
    for (let at = 0; at < sequences.length; at++) sequences[at].setPeriod(this.loggingSeconds);
  }

  applyFastInterval(): void {
    const { number } = this.meter.Setup.ControlBBFastLoggingInterval.read(this.choice);
    this.fastLog.setInterval(FAST_SECONDS[number]);
  }

  /** Takes the block of samples that the clock has last counted. */
  take(block: Int32Array, afterGap: boolean): void {
    const { analyzer, second, rate, clock, fastLog } = this;
    this.applySetup();
    if (afterGap) this.quality |= Quality.overrun;
    let loudest = 0;
    analyzer.clipped = false;
    for (let start = 0, end; start < block.length; start = end) {
      end = Math.min(block.length, start + STEP, start + rate - second.samples);
      const logsFast = this.running && this.meter.FastLAF.wanted;
      if (logsFast) end = Math.min(end, start + fastLog.needed);
      if (second.samples + this.logged.samples === 0) this.loggingTime = clock.timeAt(start);
      analyzer.analyze(block, start, end, this.running ? second : undefined);
      loudest = Math.max(loudest, analyzer.fast);
      if (analyzer.clipped && this.running) this.quality |= Quality.clipped;
      if (logsFast) this.logFast(start, end);
      if (second.samples === rate) this.endSecond();
    }
    fastLog.flush();
    this.meter.Outputs.LAF.set(this.hundredths(analyzer.fast) ?? 0);
    this.meter.Outputs.Overload.set(analyzer.clipped);
    this.warn(this.decibels(loudest) > this.meter.Setup.Limit.get(), clock.timeAt(block.length));
  }

  private get rateQuality(): number {
    return this.rate < LOWEST_GOOD_RATE ? Quality.invalid : Quality.valid;
  }

  private logFast(start: number, end: number): void {
    const { clipped, fast } = this.analyzer;
    this.meter.FastLAF.setQuality(this.rateQuality | (clipped ? Quality.clipped : 0));
    this.fastLog.take(start, end, this.hundredths(fast) ?? 0);
  }

  private applySetup(): void {
    const { analyzer, weightings, switches } = this;
    const { CPBLAeq, CPBFreqWeightA } = this.meter.Setup;
    analyzer.bandsOn = CPBLAeq.get() && CPBFreqWeightA.get();
    analyzer.weightings = 0;
    for (let index = 0; index < switches.length; index++) {
      if (weightings[index].get() && switches[index].get()) analyzer.weightings |= 1 << index;
    }
  }

  private warn(over: boolean, now: number): void {
    const { OverLimit } = this.meter.Outputs;
    if (over && !OverLimit.get()) this.meter.LAeq.trigger(TriggerKind.level, now);
    if (over) this.warnUntil = now + HOLD_MS;
    OverLimit.set(now < this.warnUntil);
  }

  private endSecond(): void {
    const { Setup, Outputs } = this.meter;
    this.total.add(this.second);
    this.logged.add(this.second);
    this.second.clear();
    if (this.logged.samples === this.loggingSeconds * this.rate) {
      if (Setup.ControlLoggingMode.get() === ON) this.log(this.loggingTime);
      this.logged.clear();
      this.quality = Quality.valid;
    }
    this.showTotals();
    const timed = Setup.ControlMeasurementTimeControl.get() === PRESET;
    if (timed && Outputs.Elapsed.get() >= Setup.PresetTime.get()) this.stop();
  }

  private log(time: number): void {
    const { meter, logged, equivalents, bands } = this;
    const quality = this.quality | this.rateQuality;
    // HBK's clients need the start before the elapsed time, and both before the levels.
    meter.StartTime.send(this.startSeconds, time);
    meter.ElapsedTime.send(this.total.samples / this.rate, time);
    for (let index = 0; index < equivalents.length; index++) {
      equivalents[index].setQuality(quality);
      equivalents[index].send(this.decibels(logged.meanSquare(index)), time);
    }
    meter.LApeak.setQuality(quality);
    meter.LApeak.send(this.decibels(logged.peak ** 2), time);
    for (let band = 0; band < BAND_COUNT; band++) {
      bands[band] = this.decibels(logged.meanSquare(WEIGHTINGS.length + band));
    }
    meter.CPBLAeq.setQuality(quality);
    meter.CPBLAeq.sendAll(bands, time);
  }

  private showTotals(): void {
    const { total } = this;
    const { LAeq, LCeq, LApeak, Elapsed } = this.meter.Outputs;
    LAeq.set(this.hundredths(total.meanSquare(this.equivalents.indexOf(this.meter.LAeq))));
    LCeq.set(this.hundredths(total.meanSquare(this.equivalents.indexOf(this.meter.LCeq))));
    LApeak.set(total.samples > 0 ? this.hundredths(total.peak ** 2) : null);
    Elapsed.set(Math.floor(total.samples / this.rate));
  }

  private decibels(meanSquare: number): number {
    return this.meter.Setup.FullScale.get() + 10 * Math.log10(meanSquare / FULL_SINE);
  }

  private hundredths(meanSquare: number): number | null {
    const level = Math.round(100 * this.decibels(meanSquare));
    return Number.isNaN(level) ? null : Math.min(Math.max(level, 0), MAX_LEVEL);
  }
}
