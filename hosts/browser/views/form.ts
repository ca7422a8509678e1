// A setting goes to the device by Enter or by a button, and never by leaving its field: the "1"
// in it may be the start of universe 12.
import type { JsonValue } from "../../../src/webxi/codec/json/plain.ts";
import { Entry } from "../controls/entry.ts";
import { html } from "../dom.ts";
import { hasFlag, type Item } from "../item.ts";
import { reasonOf } from "../rest.ts";
import type { Session } from "../session.ts";

/** Runs `send` once at a time, when all entries that show are fit. What it throws is shown. */
export function form(
  verb: string,
  entries: readonly Entry[],
  send: () => Promise<void>,
  ...content: HTMLElement[]
): HTMLFormElement {
  const refusal = html("p", { class: "refusal", role: "alert" });
  const cancel = html("button", { type: "reset" }, "Cancel");
  const submit = html("button", { class: "primary" }, verb);
  const buttons = html("div", { class: "buttons" }, cancel, submit);
  const rows = entries.map(({ element }) => element);
  const view = html("form", {}, ...content, ...rows, refusal, buttons);
  let busy = false;
  view.onsubmit = (event) => {
    event.preventDefault();
    refusal.textContent = "";
    const unfit = entries.filter((entry) => !entry.element.hidden && !entry.check());
    if (busy || unfit.length > 0) return;
    busy = true;
    void send()
      .catch((error) => (refusal.textContent = reasonOf(error)))
      .finally(() => (busy = false));
  };
  view.onreset = (event) => {
    event.preventDefault();
    refusal.textContent = "";
    for (const entry of entries) entry.reset();
  };
  view.onkeydown = ({ key }) => void (key === "Escape" && view.reset());
  return view;
}

/** A form that asks before something drastic is done. It closes when `send` gives true. */
export function ask(
  title: string,
  text: string,
  verb: string,
  entries: readonly Entry[],
  send: () => Promise<boolean>,
): void {
  const attempt = async (): Promise<void> => void ((await send()) && dialog.close());
  const view = form(verb, entries, attempt, html("h2", {}, title), html("p", {}, text));
  const dialog = html("dialog", { "aria-label": title }, view);
  view.addEventListener("reset", () => dialog.close());
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}

/** An entry that shows a parameter's value. */
export class Setting extends Entry {
  constructor(
    private readonly session: Session,
    readonly item: Item,
    label: string,
    hint?: string,
  ) {
    super(label, item.metadata, hint);
    this.element.dataset.path = item.path;
    session.watch(item, (value) => this.show(value));
  }

  /** The device has taken `sent`. It is asked what it made of it, since the stream may be down. */
  settle(sent: JsonValue): void {
    const { path, metadata } = this.item;
    const secret = hasFlag(metadata, "WriteOnly");
    this.show(secret ? null : sent);
    if (this.value === sent) this.reset();
    if (!secret) this.session.fetchValue(path);
  }
}

export function settingView(
  session: Session,
  item: Item,
  label: string,
  hint?: string,
): HTMLElement {
  const setting = new Setting(session, item, label, hint);
  const view = form("Set", [setting], async () => {
    const { value = null, changed } = setting;
    if (!changed) return;
    await session.rest.send("PUT", item.path, "", value).then(
      () => setting.settle(value),
      (error) => setting.refuse(reasonOf(error)),
    );
  });
  view.className = "changes";
  view.dataset.name = label;
  return view;
}
