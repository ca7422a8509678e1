import { html } from "../dom.ts";
import { readingsOf } from "../query.ts";
import { type Piece, shortened, visibleText } from "./shorten.ts";

/** Up to this many signals are all drawn. Of more, those in view are, and a margin around them. */
const MAX_WHOLE = 64;
const MARGIN = 6;
const MAX_SHORT = 16;
const BAND = 8;
/** For one digit of a signal's number, and for the space around a heading. */
const DIGIT_PX = 7;
const PADDING_PX = 14;

/** The targets or the sources of a matrix: their names, and which of them are drawn. */
export class Axis {
  /** By number. */
  readonly labels = new Map<number, string>();
  /** The numbers that the filter lets through. The members below are places in this list. */
  shown: readonly number[];
  first = 0;
  end = 0;
  /** Where the keyboard is. */
  cursor = 0;
  /** The pixels that the headings take. */
  depth = 0;
  private headings = new Map<number, Piece[]>();
  private numbered = false;

  constructor(
    private readonly noun: string,
    readonly numbers: readonly number[],
  ) {
    this.shown = numbers;
  }

  /** A long side has a filter, numbers beside its labels, and bands that the eye can follow. */
  get isLong(): boolean {
    return this.numbers.length > MAX_SHORT;
  }

  get drawn(): number[] {
    return this.shown.slice(this.first, this.end);
  }

  nameOf(number: number): string {
    return this.labels.get(number) || `${this.noun} ${number}`;
  }

  /** By name, or by number if no name matches. */
  filter(query: string): void {
    const [close, loose] = readingsOf(query);
    const attempts = [
      (number: number) => close(this.nameOf(number)),
      (number: number) => loose(this.nameOf(number)),
      (number: number) => loose(String(number)),
    ];
    this.shown = this.numbers.filter(attempts.find((it) => this.numbers.some(it)) ?? attempts[0]);
    this.cursor = this.first = this.end = 0;
  }

  /** Makes the headings fit in `room` pixels. */
  fit(room: number, widthOf: (text: string) => number): void {
    const { numbers, labels } = this;
    const names = numbers.map((number) => this.nameOf(number));
    const alike = new Set(names).size < names.length;
    this.numbered = labels.size > 0 && (alike || this.isLong);
    const digits = this.numbered ? String(numbers.at(-1)).length + 1 : 0;
    const around = PADDING_PX + DIGIT_PX * digits;
    const headings = shortened(names, (text) => around + widthOf(text) <= room);
    this.headings = new Map(headings.map((pieces, at) => [numbers[at], pieces]));
    const widest = headings.reduce((most, each) => Math.max(most, widthOf(visibleText(each))), 0);
    this.depth = Math.ceil(around + widest);
  }

  /** Has the places from `from` up to `to` drawn, and returns whether that is a change. */
  cover(from: number, to: number): boolean {
    const { length } = this.shown;
    if (Math.max(0, from) >= this.first && Math.min(to, length) <= this.end) return false;
    const margin = length > MAX_WHOLE ? MARGIN : length;
    this.first = Math.max(0, Math.floor(from) - margin);
    this.end = Math.min(length, Math.ceil(to) + margin);
    return true;
  }

  /** The class of a row or column, by its place among those drawn. */
  bandAt(at: number): string | false {
    return this.isLong && (this.first + at) % (2 * BAND) >= BAND && "band";
  }

  /** It holds the whole name, and the style sheet puts an ellipsis for what is hidden. */
  heading(number: number, scope: "row" | "col"): HTMLElement {
    const name = this.nameOf(number);
    const parts = (this.headings.get(number) ?? []).map(({ text, cut }, at, pieces) => {
      if (!cut) return text;
      const hidden = html("s", { hidden: true }, text);
      return pieces[at - 1]?.cut ? hidden : html("i", {}, hidden);
    });
    const label = html(
      "span",
      { "data-number": this.numbered && number },
      html("bdi", {}, ...parts),
    );
    return html("th", { scope, title: name, "aria-label": name }, label);
  }
}
