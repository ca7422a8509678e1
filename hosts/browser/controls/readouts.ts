// What shows a value that the user cannot change.
import { html } from "../dom.ts";
import type { Item, Metadata } from "../item.ts";
import { Bars } from "./charts.ts";
import type { Control } from "./editors.ts";
import { fractionOf, type Range, rangeOf, valueText } from "./format.ts";

/** From this many bytes on, octets are taken for levels, such as the slots of a universe. */
const MIN_LEVELS = 12;
const FULL_LEVELS = [100, 0xff, 0xffff];
/** Numbers that name something, whatever their range. */
const ORDINAL = /\b(channel|id|index|number|port)$/i;
/**
 * Yes is good news in `present` and bad news in `overload`, and a name alone does not say which:
 * smoke can be present too. So only the lamps of Cinderwire's own services have a verdict.
 */
const VERDICTS = Object.entries({
  good: /\/(sensors\/[^/]+\/present|(sacn|dmx)\/.+\/active)$/,
  bad: /\/sacn\/.+\/sourcesExceeded$/,
});
/** Where a meter of digital audio turns yellow and red, in dBFS. Other scales have no zones. */
const ZONES = { "--loud": -18, "--hot": -6 };

function text(metadata: Metadata): Control {
  const element = html("span", { class: "value" });
  return { element, show: (value) => (element.textContent = valueText(value, metadata)) };
}

function lamp({ path, metadata }: Item): Control {
  const words = text(metadata);
  words.element.classList.add("lamp");
  for (const [verdict, paths] of VERDICTS)
    words.element.classList.toggle(verdict, paths.test(path));
  return {
    element: words.element,
    show(value) {
      words.show(value);
      words.element.classList.toggle("lit", value === true);
    },
  };
}

function gauge(label: string, metadata: Metadata, range: Range): Control {
  const limits = { "aria-valuemin": range.low, "aria-valuemax": range.high };
  const kind = metadata.Unit === "dBFS" ? "bar audio" : "bar";
  const bar = html("div", { class: kind, role: "meter", "aria-label": label, ...limits });
  const mark = (name: string, value: number): void =>
    bar.style.setProperty(name, `${100 * fractionOf(value, range)}%`);
  for (const [name, level] of Object.entries(ZONES)) mark(name, level * (metadata.Factor ?? 1));
  const words = text(metadata);
  return {
    element: html("div", { class: "fader" }, bar, words.element),
    show(value) {
      const number = typeof value === "number" ? value : range.low;
      mark("--fill", number);
      bar.setAttribute("aria-valuenow", String(number));
      words.show(value);
    },
  };
}

/** A gauge suits what is measured, and the level of a slot. It does not suit a count. */
function isQuantity({ DataType, Unit, Streamed }: Metadata, { high }: Range): boolean {
  return (
    DataType === "Double" || Unit !== undefined || Streamed === true || FULL_LEVELS.includes(high)
  );
}

export function readout(label: string, item: Item, compact = false): Control {
  const { metadata } = item;
  const { DataType, IsVector, MaxLength = 0 } = metadata;
  if (DataType === "Boolean") return lamp(item);
  if (IsVector && MaxLength >= MIN_LEVELS) {
    const bars = new Bars(label, MaxLength, undefined, () => ({ low: 0, high: 255 }));
    return { element: bars.element, show: (value) => bars.show((value ?? []) as number[]) };
  }
  const range = compact ? undefined : rangeOf(metadata);
  if (!range || !isQuantity(metadata, range) || ORDINAL.test(label)) return text(metadata);
  return gauge(label, metadata, range);
}
