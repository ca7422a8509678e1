import type { Sample } from "../../../src/webxi/codec/client/values.ts";
import { html, perFrame, svg } from "../dom.ts";
import { fractionOf, type Range } from "./format.ts";

const WIDTH = 600;
const HEIGHT = 100;
const MAX_POINTS = 1500;

/** Levels get a scale in tens of decibels, which shows no more than this below the highest. */
const MAX_DECIBELS = 80;

/** Gives the scale for the numbers that a chart holds. */
export type Fit = (numbers: readonly number[]) => Range;

function roundedOut(low: number, high: number, step: number): Range {
  return { low: (Math.ceil(low / step) - 1) * step, high: (Math.floor(high / step) + 1) * step };
}

export function fitAny(numbers: readonly number[]): Range {
  const [low, high] = [Math.min(...numbers), Math.max(...numbers)];
  const span = Math.max(high - low, Math.abs(high) / 8) || 1;
  return roundedOut(low, high, 10 ** Math.floor(Math.log10(span)));
}

export function fitLevels(numbers: readonly number[]): Range {
  const { low, high } = roundedOut(Math.min(...numbers) - 3, Math.max(...numbers), 10);
  return { low: Math.max(low, high - MAX_DECIBELS), high };
}

/** A drawing that stretches to its box, with the ends of its scale beside it. */
class Chart {
  readonly element: HTMLElement;
  protected readonly area = svg("path", { class: "area" });
  protected readonly line = svg("path", { class: "line" });
  private readonly ends = [html("span"), html("span")];

  constructor(kind: string, label: string, ticks: readonly string[]) {
    const box = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, preserveAspectRatio: "none" };
    this.element = html(
      "div",
      { class: `chart ${kind}`, role: "img", "aria-label": label },
      svg("svg", box, this.area, this.line),
      html("div", { class: "scale" }, ...this.ends),
      html("div", { class: "ticks" }, ...ticks.map((tick) => html("span", {}, tick))),
    );
  }

  /** Returns the function that gives a number's height. */
  protected scale(range: Range): (number: number) => string {
    this.ends[0].textContent = String(Number(range.high.toPrecision(6)));
    this.ends[1].textContent = String(Number(range.low.toPrecision(6)));
    return (number) => (HEIGHT * (1 - fractionOf(number, range))).toFixed(1);
  }
}

/** The recent past of one number. */
export class Plot extends Chart {
  private readonly points: { time: number; value: number }[] = [];
  private readonly drawSoon = perFrame(() => this.draw());

  constructor(
    label: string,
    private readonly seconds: number,
    private readonly fit: Fit,
  ) {
    super("plot", `${label} over the last ${seconds} seconds`, [`−${seconds} s`, "now"]);
  }

  add(value: Sample, time: number): void {
    const { points } = this;
    const number = Number(value ?? NaN);
    if (Number.isFinite(number)) points.push({ time, value: number });
    while (points.length > MAX_POINTS || points[0]?.time < time - this.seconds) points.shift();
    this.drawSoon();
  }

  private draw(): void {
    const { points } = this;
    if (points.length === 0) return;
    const heightOf = this.scale(this.fit(points.map(({ value }) => value)));
    const now = points[points.length - 1].time;
    const placeOf = (time: number): string =>
      (WIDTH * (1 - (now - time) / this.seconds)).toFixed(1);
    const corners = points.map(({ time, value }) => `${placeOf(time)} ${heightOf(value)}`);
    const line = `M${corners.join("L")}`;
    this.line.setAttribute("d", line);
    this.area.setAttribute("d", `${line}V${HEIGHT}H${placeOf(points[0].time)}z`);
  }
}

/** A vector, such as a spectrum or the slots of a universe. Pointing at a bar names it. */
export class Bars extends Chart {
  private values: readonly Sample[] = [];
  private readonly drawSoon = perFrame(() => this.draw());

  constructor(
    label: string,
    private readonly count: number,
    names: readonly string[] | undefined,
    private readonly fit: Fit,
  ) {
    super(names ? "bars named" : "bars", label, names ?? ["1", String(count)]);
    this.element.onpointermove = ({ clientX }) => {
      const { left, width } = (this.area.ownerSVGElement as Element).getBoundingClientRect();
      const index = Math.floor(((clientX - left) / width) * count);
      const value = this.values[index] ?? undefined;
      this.element.title = value === undefined ? "" : `${names?.[index] ?? index + 1}: ${value}`;
    };
  }

  show(values: readonly Sample[]): void {
    this.values = values;
    this.drawSoon();
  }

  private draw(): void {
    const known = this.values.filter((value) => value !== null).map(Number);
    const heightOf = this.scale(this.fit(known.length > 0 ? known : [0]));
    const pitch = WIDTH / this.count;
    const gap = pitch > 4 ? pitch / 10 : 0;
    const bars = this.values.map((value, index) => {
      if (value === null) return "";
      const top = heightOf(Number(value));
      return `M${index * pitch + gap} ${HEIGHT}V${top}h${pitch - 2 * gap}V${HEIGHT}z`;
    });
    this.area.setAttribute("d", bars.join(""));
  }
}
