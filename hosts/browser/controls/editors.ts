// A fitting input for each type of value. Parameters and the arguments of actions both use them.
import type { JsonValue } from "../../../src/webxi/codec/json/plain.ts";
import { html } from "../dom.ts";
import { hasFlag, type Metadata } from "../item.ts";
import { followDrags } from "./drag.ts";
import { decimalsOf, fractionOf, hexText, numberText, type Range, rangeOf } from "./format.ts";
import { valueText } from "./format.ts";

export interface Control {
  readonly element: HTMLElement;
  show(value: JsonValue): void;
}

type Commit = (value: JsonValue) => void;

/** Choices that fit side by side as buttons, in letters. */
const MAX_SEGMENTED_LENGTH = 24;

function toggle(label: string, commit: Commit): Control {
  const input = html("input", { type: "checkbox", role: "switch", "aria-label": label });
  input.onchange = () => commit(input.checked);
  return { element: input, show: (value) => (input.checked = value === true) };
}

function choice(label: string, metadata: Metadata, commit: Commit): Control {
  const { Names = [], Values = [] } = metadata.Domain?.List ?? {};
  const names = metadata.Nullable ? [...Names, "None"] : Names;
  const values: JsonValue[] = [...Values, null];
  if (names.length > 4 || names.join("").length > MAX_SEGMENTED_LENGTH) {
    const options = names.map((name) => html("option", {}, name));
    const select = html("select", { "aria-label": label }, ...options);
    select.onchange = () => commit(values[select.selectedIndex]);
    return { element: select, show: (value) => (select.selectedIndex = values.indexOf(value)) };
  }
  const group = `group${Math.random()}`;
  const radios = names.map((_, index) => {
    const radio = html("input", { type: "radio", name: group });
    radio.onchange = () => commit(values[index]);
    return radio;
  });
  const buttons = radios.map((radio, index) => html("label", {}, radio, names[index]));
  return {
    element: html(
      "div",
      { class: "segments", role: "radiogroup", "aria-label": label },
      ...buttons,
    ),
    show: (value) => radios.forEach((radio, index) => (radio.checked = values[index] === value)),
  };
}

/** What the text in a field means, or undefined if it means nothing. */
export function parse(text: string, metadata: Metadata): JsonValue | undefined {
  const { DataType, IsVector, Nullable, Factor = 1 } = metadata;
  if (DataType === "String") return text;
  const bare = text.replace(/\s/g, "").replace(",", ".");
  if (bare === "" && Nullable) return null;
  if (IsVector) {
    const pairs = bare.match(/../g) ?? [];
    return /^([\da-f]{2})*$/i.test(bare) ? pairs.map((pair) => parseInt(pair, 16)) : undefined;
  }
  if (DataType === "Int64" && Factor === 1 && /^-?\d+$/.test(bare)) return BigInt(bare);
  const number = Number(bare || NaN) * Factor;
  if (!Number.isFinite(number)) return undefined;
  return DataType !== "Double" && Factor > 1 ? Math.round(number) : number;
}

export function fieldText(value: JsonValue, metadata: Metadata): string {
  if (typeof value === "number" || typeof value === "bigint") return numberText(value, metadata);
  return Array.isArray(value) ? hexText(value as number[]) : ((value as string | null) ?? "");
}

/** An input, and the same with its unit beside it. */
export function textBox(label: string, metadata: Metadata): [HTMLInputElement, HTMLElement] {
  const { DataType, IsVector, Unit } = metadata;
  const input = html("input", {
    type: hasFlag(metadata, "WriteOnly") && DataType === "String" ? "password" : "text",
    class: DataType !== "String" && !IsVector && "number",
    "aria-label": label,
    autocomplete: "off",
    spellcheck: "false",
  });
  const unit = Unit && html("span", { class: "unit" }, Unit);
  return [input, html("span", { class: "field" }, input, unit)];
}

export function adviceFor({ IsVector }: Metadata): string {
  return `Give ${IsVector ? "pairs of hex digits" : "a number"}.`;
}

/** Commits on Enter or on leaving. Escape takes the typing back. */
function field(label: string, metadata: Metadata, commit: Commit): Control {
  const [input, element] = textBox(label, metadata);
  let shown = "";
  let typing = false;
  input.oninput = () => {
    typing = true;
    const wrong = parse(input.value, metadata) === undefined;
    input.setCustomValidity(wrong ? adviceFor(metadata) : "");
  };
  input.onchange = () => {
    // A field also loses the focus to another window, or when the link fails. The "-1" that is in
    // it then may be the start of "-18".
    if (!document.hasFocus() || input.closest("[inert], :disabled")) return;
    if (!input.reportValidity() || !typing) return;
    typing = false;
    commit(parse(input.value, metadata) ?? null);
  };
  const restore = (): void => {
    typing = false;
    input.value = shown;
    input.setCustomValidity("");
  };
  input.onkeydown = ({ key }) => void (key === "Escape" && restore());
  input.onblur = () => void (typing && restore());
  return {
    element,
    show(value) {
      shown = fieldText(value, metadata);
      if (!typing) restore();
    },
  };
}

function fader(label: string, metadata: Metadata, range: Range, commit: Commit): Control {
  const { Factor = 1, Domain } = metadata;
  const step = Domain?.Interval?.StepSize ?? Factor / 10 ** (decimalsOf(metadata) ?? 0);
  const limits = { min: range.low, max: range.high, step };
  const slider = html("input", { type: "range", "aria-label": label, ...limits });
  const exact = field(`${label} value`, metadata, commit);
  let shown: JsonValue = null;
  const show = (value: JsonValue): void => {
    shown = value;
    const position = typeof value === "number" ? value : range.low;
    slider.valueAsNumber = position;
    slider.style.setProperty("--fill", `${100 * fractionOf(position, range)}%`);
    slider.setAttribute("aria-valuetext", valueText(value, metadata));
    exact.show(value);
  };
  const moved = (): void => {
    show(slider.valueAsNumber);
    commit(slider.valueAsNumber);
  };
  followDrags(slider, moved, () => show(shown));
  return { element: html("div", { class: "fader" }, slider, exact.element), show };
}

export function editor(
  label: string,
  metadata: Metadata,
  commit: Commit,
  compact = false,
): Control {
  if (metadata.DataType === "Boolean") return toggle(label, commit);
  if (metadata.Domain?.List) return choice(label, metadata, commit);
  const range = compact ? undefined : rangeOf(metadata);
  return range ? fader(label, metadata, range, commit) : field(label, metadata, commit);
}
