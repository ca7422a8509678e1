import type { JsonValue } from "../../../src/webxi/codec/json/plain.ts";
import { html, row } from "../dom.ts";
import type { Metadata } from "../item.ts";
import { adviceFor, type Control, editor, fieldText, parse, textBox } from "./editors.ts";
import { numberText, rangeOf } from "./format.ts";

export function byteLength(text: string): number {
  return new Blob([text]).size;
}

/** What the device would refuse a value for. Its own answer does not say what it takes. */
function problemWith(value: JsonValue | undefined, metadata: Metadata): string {
  const { DataType, MaxLength = Infinity } = metadata;
  if (value === undefined) return adviceFor(metadata);
  if (typeof value === "string" && byteLength(value) > MaxLength) {
    return `Give at most ${MaxLength} bytes.`;
  }
  if (typeof value !== "number") return "";
  if (DataType !== "Double" && !Number.isInteger(value)) return "Give a whole number.";
  const range = rangeOf(metadata);
  if (!range || (value >= range.low && value <= range.high)) return "";
  return `Give ${numberText(range.low, metadata)} to ${numberText(range.high, metadata)}.`;
}

/** A line of a form. It sends nothing, and keeps what was typed until the form is sent or reset. */
export class Entry {
  readonly element: HTMLElement;
  /** Undefined for a switch or a choice. */
  readonly input: HTMLInputElement | undefined;
  /** What the line says now. Undefined if that means nothing. */
  value: JsonValue | undefined = null;
  changed = false;
  /** What the device holds. */
  held: JsonValue = null;
  private readonly control: Control;
  private readonly refusal = html("p", { class: "refusal", role: "alert" });

  /** @param hint Says which values are good, where the metadata cannot. */
  constructor(
    label: string,
    private readonly metadata: Metadata,
    private readonly hint = "",
  ) {
    const { DataType, Domain, Description } = metadata;
    if (DataType === "Boolean" || Domain?.List) {
      this.control = editor(label, metadata, (value) => this.edit(value));
    } else {
      const [input, element] = textBox(label, metadata);
      input.autocapitalize = "off";
      // A phone's keypad has no minus sign.
      if ((Domain?.Interval?.Low ?? -1) >= 0) input.inputMode = "decimal";
      input.oninput = () => this.edit(parse(input.value, metadata));
      this.input = input;
      this.control = { element, show: (value) => (input.value = fieldText(value, metadata)) };
    }
    this.element = row(label, Description, this.control.element, this.refusal);
    this.show(null);
  }

  /** Takes the device's value, which shows unless something else has been typed. */
  show(value: JsonValue): void {
    this.held = value ?? (this.metadata.DataType === "String" ? "" : null);
    if (!this.changed) this.reset();
  }

  reset(): void {
    this.control.show(this.held);
    this.edit(this.held);
  }

  /** Returns whether it may be sent, and says why if not. */
  check(): boolean {
    this.refusal.textContent = problemWith(this.value, this.metadata);
    return this.refusal.textContent === "";
  }

  refuse(reason?: string): void {
    this.refusal.textContent = `${reason ?? ""} ${this.hint}`.trim();
    this.input?.focus();
  }

  private edit(value: JsonValue | undefined): void {
    this.value = value;
    this.changed = value !== this.held;
    this.element.classList.toggle("changed", this.changed);
    this.refusal.textContent = "";
  }
}
