import { fitAny, Plot } from "../controls/charts.ts";
import { editor } from "../controls/editors.ts";
import { rangeOf } from "../controls/format.ts";
import { readout } from "../controls/readouts.ts";
import { row } from "../dom.ts";
import { hasFlag, type Item, labelOf } from "../item.ts";
import type { Session } from "../session.ts";
import { settingView } from "./form.ts";

const METER_SECONDS = 15;

/** The control for a parameter, and its plot if it is a meter. `compact` suits a table's cell. */
export function controlsFor(
  session: Session,
  item: Item,
  label: string,
  compact: boolean,
): HTMLElement[] {
  const { path, metadata } = item;
  const control = hasFlag(metadata, "ReadOnly")
    ? readout(label, item, compact)
    : editor(label, metadata, (value) => void session.write(path, value, label), compact);
  control.element.dataset.path = path;
  session.watch(item, (value) => control.show(value));
  if (metadata.Sequence === undefined) return [control.element];

  const { Factor = 1 } = metadata;
  const range = rangeOf(metadata);
  const shown = range && { low: range.low / Factor, high: range.high / Factor };
  const plot = new Plot(label, METER_SECONDS, shown ? () => shown : fitAny);
  session.watchSequence(metadata.Sequence, ([value], time) => {
    session.takeChange(path, Number(value) * Factor);
    plot.add(value, time);
  });
  return compact ? [control.element] : [control.element, plot.element];
}

export function parameterView(session: Session, item: Item): HTMLElement {
  const label = labelOf(item.name, item.metadata);
  const { metadata } = item;
  const view =
    metadata.Setting && !hasFlag(metadata, "ReadOnly")
      ? settingView(session, item, label)
      : row(label, metadata.Description, ...controlsFor(session, item, label, false));
  view.dataset.words = `${item.name} ${metadata.Description ?? ""}`;
  // Null marks what does not apply, such as the pins of a thermometer. A failed reading stays.
  const { Unit, DataType } = metadata;
  const isReading = Unit !== undefined && (DataType === "Double" || rangeOf(metadata));
  const mayNotApply = hasFlag(metadata, "ReadOnly") ? !isReading : DataType === "Boolean";
  if (metadata.Nullable && mayNotApply) {
    session.watch(item, (value) => (view.hidden = value === null), "row");
  }
  return view;
}
