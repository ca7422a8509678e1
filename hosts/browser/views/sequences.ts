import type { SequenceInfo } from "../../../src/webxi/codec/client/sequences.ts";
import { Bars, fitAny, fitLevels, Plot } from "../controls/charts.ts";
import { NO_VALUE, valueText } from "../controls/format.ts";
import { html, row } from "../dom.ts";
import { labelOf } from "../item.ts";
import type { Session } from "../session.ts";

const PLOT_SECONDS = 60;
const MAX_NAMED_BARS = 16;

/** The preferred numbers by which bands are known: 125 Hz is really 125.9 Hz. */
const NOMINAL = [1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8];

function nominal(place: number): number {
  const tenths = Math.round(10 * Math.log10(place));
  const preferred = NOMINAL[((tenths % 10) + 10) % 10] * 10 ** Math.floor(tenths / 10);
  return Math.abs(preferred / place - 1) < 0.02 ? preferred : place;
}

/** The places on a vector's axis, such as "63" and "1k", if its descriptors give them. */
function axisOf({ descriptors, vectorLength }: SequenceInfo): string[] | undefined {
  const { DataAxisInitialValue: first } = descriptors;
  if (typeof first !== "number" || vectorLength > MAX_NAMED_BARS) return undefined;
  const factor = Number(descriptors.DataAxisLogarithmicFactor ?? 1);
  const delta = Number(descriptors.DataAxisLinearDelta ?? 0);
  return Array.from({ length: vectorLength }, (_, index) => {
    const place = factor === 1 ? first + delta * index : nominal(first * factor ** index);
    const rounded = Number(place.toPrecision(3));
    return rounded >= 1000 ? `${rounded / 1000}k` : String(rounded);
  });
}

export function sequenceView(session: Session, sequence: SequenceInfo): HTMLElement {
  const { id, name, unit, vectorLength } = sequence;
  const description = sequence.descriptors.Description as string | undefined;
  const label = labelOf(name, { Description: description });
  const isLevel = unit?.startsWith("dB") ?? false;
  const fit = isLevel ? fitLevels : fitAny;
  if (vectorLength > 1) {
    const bars = new Bars(label, vectorLength, axisOf(sequence), fit);
    session.watchSequence(id, (values) => bars.show(values));
    return row(label, description, html("span", { class: "unit" }, unit), bars.element);
  }
  const plot = new Plot(label, PLOT_SECONDS, fit);
  // A sequence that is switched off takes one line.
  plot.element.hidden = true;
  const latest = html("span", { class: "value" }, NO_VALUE);
  const Decimals = isLevel ? 1 : undefined;
  session.watchSequence(id, ([value], time) => {
    latest.textContent = valueText(value, { DataType: "Double", Unit: unit, Decimals });
    plot.add(value, time);
    if (value !== null) plot.element.hidden = false;
  });
  return row(label, description, latest, plot.element);
}
