import { type Parameter, Quality, type Runtime, type Sequence, TriggerKind } from "cinderwire";
import { Analyzer, FULL_SCALE, STEP, Sums, WEIGHTINGS } from "./analyzer.ts";
import { BAND_COUNT } from "./filters.ts";
import { MAX_LEVEL, type Meter } from "./tree.ts";

/** The mean square of a sine that just fills the range. */
const FULL_SINE = FULL_SCALE ** 2 / 2;
/** Below this rate the weightings leave their tolerances at high frequencies. */
const LOWEST_GOOD_RATE = 44_100;
/** The warning stays on this long after the level has fallen, so that it does not flicker. */
const HOLD_MS = 2000;

// Held in constants, because XS may allocate a string each time it evaluates a literal.
const State = Object.freeze({ activated: "Activated", running: "Running", paused: "Paused" });
const ON = "On";
const PRESET = "Preset";

/** Runs measurements, and publishes their levels. Nothing after the constructor allocates. */
export class Measurement {
  private readonly analyzer: Analyzer;
  private readonly second = new Sums();
  private readonly total = new Sums();
  private readonly bands = new Float64Array(BAND_COUNT);
  /** In the order of `WEIGHTINGS`. */
  private readonly equivalents: Sequence[];
  private readonly switches: Parameter<boolean>[];
  private quality: number = Quality.valid;
  private startSeconds = 0;
  private warnUntil = -Infinity;

  constructor(
    private readonly meter: Meter,
    private readonly runtime: Runtime,
    private readonly rate: number,
  ) {
    const { BBFreqWeightA, BBFreqWeightB, BBFreqWeightC, BBFreqWeightZ } = meter.Setup;
    this.analyzer = new Analyzer(rate);
    this.equivalents = [meter.LAeq, meter.LBeq, meter.LCeq, meter.LZeq];
    this.switches = [BBFreqWeightA, BBFreqWeightB, BBFreqWeightC, BBFreqWeightZ];
  }

  get running(): boolean {
    return this.meter.State.get() === State.running;
  }

  startOrPause(): void {
    if (this.meter.State.get() !== State.activated) return this.pauseOrContinue();
    this.second.clear();
    this.total.clear();
    this.quality = Quality.valid;
    this.startSeconds = Date.now() / 1000;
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
  }

  /** Takes a block of samples that has just ended. */
  take(block: Int32Array, afterGap: boolean): void {
    const { analyzer, second, rate } = this;
    const now = this.runtime.now();
    this.applySetup();
    if (afterGap) this.quality |= Quality.overrun;
    let loudest = 0;
    analyzer.clipped = false;
    for (let start = 0, end; start < block.length; start = end) {
      end = Math.min(block.length, start + STEP, start + rate - second.samples);
      analyzer.analyze(block, start, end, this.running ? second : undefined);
      loudest = Math.max(loudest, analyzer.fast);
      if (analyzer.clipped && this.running) this.quality |= Quality.clipped;
      if (second.samples === rate) {
        this.endSecond(now - (1000 * (block.length - end + rate)) / rate);
      }
    }
    this.meter.Outputs.LAF.set(this.hundredths(analyzer.fast) ?? 0);
    this.meter.Outputs.Overload.set(analyzer.clipped);
    this.warn(this.decibels(loudest) > this.meter.Setup.Limit.get(), now);
  }

  private applySetup(): void {
    const { analyzer, switches } = this;
    analyzer.bandsOn = this.meter.Setup.CPBLAeq.get();
    analyzer.weightings = 0;
    for (let index = 0; index < switches.length; index++) {
      const on = switches[index].get() && (index > 0 || this.meter.Setup.BBLAeq.get());
      if (on) analyzer.weightings |= 1 << index;
    }
  }

  private warn(over: boolean, now: number): void {
    const { OverLimit } = this.meter.Outputs;
    if (over && !OverLimit.get()) this.meter.LAeq.trigger(TriggerKind.level);
    if (over) this.warnUntil = now + HOLD_MS;
    OverLimit.set(now < this.warnUntil);
  }

  private endSecond(time: number): void {
    const { Setup, Outputs } = this.meter;
    this.total.add(this.second);
    if (Setup.ControlLoggingMode.get() === ON) this.log(time);
    this.second.clear();
    this.quality = Quality.valid;
    this.showTotals();
    const timed = Setup.ControlMeasurementTimeControl.get() === PRESET;
    if (timed && Outputs.Elapsed.get() >= Setup.PresetTime.get()) this.stop();
  }

  private log(time: number): void {
    const { meter, second, equivalents, bands } = this;
    const quality = this.quality | (this.rate < LOWEST_GOOD_RATE ? Quality.invalid : 0);
    // HBK's clients need the start before the elapsed time, and both before the levels.
    meter.StartTime.send(this.startSeconds, time);
    meter.ElapsedTime.send(this.total.samples / this.rate, time);
    for (let index = 0; index < equivalents.length; index++) {
      equivalents[index].setQuality(quality);
      equivalents[index].send(this.decibels(second.meanSquare(index)), time);
    }
    meter.LApeak.setQuality(quality);
    meter.LApeak.send(this.decibels(second.peak ** 2), time);
    for (let band = 0; band < BAND_COUNT; band++) {
      bands[band] = this.decibels(second.meanSquare(WEIGHTINGS.length + band));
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
