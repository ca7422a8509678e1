import { isObject, type JsonValue } from "../../../src/webxi/codec/json/plain.ts";
import { editor } from "../controls/editors.ts";
import { valueText } from "../controls/format.ts";
import { html } from "../dom.ts";
import { type ActionMetadata, type Item, labelOf, spoken } from "../item.ts";
import type { Session } from "../session.ts";

const RESULT_MS = 8000;

function resultText(result: JsonValue): string {
  if (!isObject(result)) return "Done";
  return Object.entries(result)
    .map(([name, value]) => `${spoken(name)}: ${valueText(value, { DataType: "Double" })}`)
    .join(", ");
}

function actionView(session: Session, path: string, action: ActionMetadata): HTMLElement {
  const label = labelOf(action.Name, action);
  const values = new Map<string, JsonValue>();
  const fields = (action.Arguments ?? []).map((argument) => {
    const { Name, DataType, Domain } = argument;
    const name = labelOf(Name, argument);
    const control = editor(name, argument, (value) => values.set(Name, value), true);
    const first =
      DataType === "Boolean" ? false : (Domain?.List?.Values[0] ?? Domain?.Interval?.Low);
    if (first !== undefined) values.set(Name, first);
    control.show(first ?? null);
    return html(
      "span",
      { class: "argument" },
      html("span", { class: "unit" }, name),
      control.element,
    );
  });
  const result = html("output");
  const button = html("button", { title: action.Description || undefined }, label);
  const form = html("form", { class: "action", "data-name": label }, button, ...fields, result);
  let timer = 0;
  const perform = async (): Promise<void> => {
    const query = `Action=${encodeURIComponent(action.Name)}`;
    const outcome = await session.act(path, query, label, Object.fromEntries(values));
    result.textContent = outcome === undefined ? "" : resultText(outcome);
    clearTimeout(timer);
    timer = setTimeout(() => (result.textContent = ""), RESULT_MS);
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    void perform();
  };
  return form;
}

export function actionsView(session: Session, { path, metadata }: Item): HTMLElement | undefined {
  const views = metadata.Actions?.map((action) => actionView(session, path, action));
  return views && html("div", { class: "actions" }, ...views);
}
