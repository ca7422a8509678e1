import type { SequenceInfo } from "../../../src/webxi/client/sequences.ts";
import { Bars, Plot } from "../controls/charts.ts";
import { NO_VALUE, valueText } from "../controls/format.ts";
import { html } from "../dom.ts";
import { labelOf } from "../item.ts";
import type { Session } from "../session.ts";
import { row } from "./parameter.ts";

const PLOT_SECONDS = 60;
const MAX_NAMED_BARS = 16;

/** The places on a vector's axis, such as "63" and "1k", if its descriptors give them. */
function axisOf({ descriptors, vectorLength }: SequenceInfo): string[] | undefined {
  const { DataAxisInitialValue: first } = descriptors;
  if (typeof first !== "number" || vectorLength > MAX_NAMED_BARS) return undefined;
  const factor = Number(descriptors.DataAxisLogarithmicFactor ?? 1);
  const delta = Number(descriptors.DataAxisLinearDelta ?? 0);
  return Array.from({ length: vectorLength }, (_, index) => {
    const place = Number((first * factor ** index + delta * index).toPrecision(2));
    return place >= 1000 ? `${Number((place / 1000).toPrecision(2))}k` : String(place);
  });
}

export function sequenceView(session: Session, sequence: SequenceInfo): HTMLElement {
  const { id, name, unit, vectorLength } = sequence;
  const description = sequence.descriptors.Description as string | undefined;
  const label = labelOf(name, { Description: description });
  if (vectorLength > 1) {
    const bars = new Bars(label, vectorLength, axisOf(sequence), undefined);
    session.watchSequence(id, (values) => bars.show(values));
    return row(label, description, html("span", { class: "unit" }, unit), bars.element);
  }
  const plot = new Plot(label, PLOT_SECONDS, undefined);
  const latest = html("span", { class: "value" }, NO_VALUE);
  const Decimals = unit?.startsWith("dB") ? 1 : undefined;
  session.watchSequence(id, ([value], time) => {
    latest.textContent = valueText(value, { DataType: "Double", Unit: unit, Decimals });
    plot.add(value, time);
  });
  return row(label, description, latest, plot.element);
}
