import type { JsonValue } from "../../../src/webxi/codec/json/plain.ts";
import { byteLength, Entry } from "../controls/entry.ts";
import { html } from "../dom.ts";
import { actionOf, childOf, hasFlag, type Item } from "../item.ts";
import { isRefusal } from "../rest.ts";
import type { Session } from "../session.ts";
import type { Shell } from "../shell.ts";
import { arrange, branchesOf, card, folder } from "./branch.ts";
import { ask, settingView } from "./form.ts";
import { NetworkView } from "./network.ts";
import { parameterView } from "./parameter.ts";

export const SETTINGS_SCHEMA = "cinderwire.settings";

const FILE_PATH = "/settings";
const NOT_PERFORMED = 403;
const MIN_PASSWORD_BYTES = 8;
const MAX_PASSWORD_BYTES = 64;
const PASSWORD_HINT = `Give ${MIN_PASSWORD_BYTES} to ${MAX_PASSWORD_BYTES} bytes.`;
const NAME_HINT = "Use letters, digits and inner hyphens.";

interface Imported {
  readonly applied: number;
  readonly skipped: readonly { readonly path: string; readonly reason: string }[];
}

function secret(label: string, hint?: string): Entry {
  return new Entry(label, { DataType: "String", Flags: ["WriteOnly"] }, hint);
}

function button(label: string, onclick: () => void): HTMLElement {
  return Object.assign(html("button", { type: "button", "data-name": label }, label), { onclick });
}

/** What concerns the box as a whole: its name, its password, its file and its reset. */
class SettingsView {
  readonly element: HTMLElement;
  private readonly report = html("p", { class: "report", role: "status" });
  private boxName = "";
  private hasPassword = false;

  constructor(
    private readonly shell: Shell,
    private readonly session: Session,
    private readonly settings: Item,
    private readonly network: NetworkView | undefined,
  ) {
    const [name, password, hasPassword] = ["name", "password", "hasPassword"].map(
      (each) => childOf(settings, each) as Item,
    );
    // `access` can keep any of these from the page.
    const writable = ({ metadata }: Item): boolean => !hasFlag(metadata, "ReadOnly");
    const set = writable(password) && button("Set a password", () => this.askForPassword());
    const change = button("Change password", () => this.askForPassword());
    const reset = button("Factory reset", () => this.askToReset());
    reset.className = "danger";
    const text = "This box has no password. Anyone can change its settings, and updates need one.";
    const offer = html("div", { class: "buttons" }, set);
    const advice = html("div", { class: "advice", "data-name": "Password" }, text, offer);
    const actions = html(
      "div",
      { class: "actions" },
      actionOf(settings, "changePassword") && change,
      button("Export", () => void this.save().catch((error) => session.complain("Export", error))),
      writable(name) && button("Import", () => this.chooseFile()),
      actionOf(settings, "factoryReset") && reset,
    );
    const services = branchesOf(settings).filter((branch) => branch.name !== "network");
    this.element = arrange(html("fieldset"), [
      advice,
      writable(name) ? settingView(session, name, "Name", NAME_HINT) : parameterView(session, name),
      ...services.map((service) => folder(session, service, settings, true)),
      actions,
      this.report,
    ]);

    session.watch(name, (value) => (this.boxName = value as string), "file");
    session.watch(hasPassword, (value) => {
      this.hasPassword = advice.hidden = value === true;
      change.hidden = !this.hasPassword;
    });
  }

  /** Calls a function that fails on a wrong password, and returns whether it was right. */
  private async call(name: string, args: JsonValue, password: Entry): Promise<boolean> {
    try {
      await this.session.rest.send("PUT", this.settings.path, `Action=${name}`, args);
      return true;
    } catch (error) {
      if (!this.hasPassword || !isRefusal(error, NOT_PERFORMED)) throw error;
      password.refuse("The box does not take this password.");
      return false;
    }
  }

  private askForPassword(): void {
    const { hasPassword, session, settings } = this;
    const current = secret("Current password");
    const next = secret("New password", PASSWORD_HINT);
    // Nothing shows it, so a slip would lock its owner out.
    const again = secret("Once more", "The two differ.");
    const entries = hasPassword ? [current, next, again] : [next, again];
    const title = hasPassword ? "Change the password" : "Set a password";
    ask(title, `It guards this page and updates. ${PASSWORD_HINT}`, "Save", entries, async () => {
      const password = next.value as string;
      const bytes = byteLength(password);
      const fits = bytes >= MIN_PASSWORD_BYTES && bytes <= MAX_PASSWORD_BYTES;
      if (!fits || again.value !== password) {
        (fits ? again : next).refuse();
        return false;
      }
      const args = { current: current.value as string, next: password };
      if (!hasPassword) await session.rest.send("PUT", `${settings.path}/password`, "", password);
      else if (!(await this.call("changePassword", args, current))) return false;
      await session.rest.followPassword(password);
      this.shell.notify("The password is saved.", "good");
      return true;
    });
  }

  private askToReset(): void {
    const password = secret("Password");
    const text = "The box forgets all its settings, with its password and its address.";
    ask(`Reset ${this.boxName}?`, text, "Reset", this.hasPassword ? [password] : [], async () => {
      const done = await this.call("factoryReset", { password: password.value ?? "" }, password);
      if (done) this.shell.notify("The box has been reset.", "good");
      return done;
    });
  }

  /** A link to the device would leave the password in the browser's list of downloads. */
  private async save(): Promise<void> {
    const text = await this.session.rest.transfer("GET", FILE_PATH);
    const href = `data:application/json,${encodeURIComponent(text)}`;
    html("a", { href, download: `${this.boxName}-settings.json` }).click();
  }

  private chooseFile(): void {
    const chooser = html("input", { type: "file", accept: ".json" });
    chooser.onchange = () => {
      const file = chooser.files?.[0];
      if (!file) return;
      const text = `Its settings replace those of ${this.boxName}, and take effect at once.`;
      const load = (): Promise<void> => this.load(file);
      ask(`Import ${file.name}?`, text, "Import", [], async () => {
        await (this.network?.sendOther(load) ?? load());
        return true;
      });
    };
    chooser.click();
  }

  private async load(file: File): Promise<void> {
    const reply = await this.session.rest.transfer("PUT", FILE_PATH, "", file);
    const { applied, skipped } = JSON.parse(reply) as Imported;
    const lines = skipped.map(({ path, reason }) => `Skipped ${path}: ${reason}`);
    this.report.textContent = [`Settings applied: ${applied}.`, ...lines].join("\n");
  }
}

export function settingsCards(shell: Shell, session: Session, settings: Item): HTMLElement[] {
  const node = childOf(settings, "network") as Item;
  const name = childOf(settings, "name") as Item;
  // A computer's network is not the device's to set.
  const offline = node.metadata.Online === false;
  const network = offline ? undefined : new NetworkView(shell.banner, session, node, name);
  const own = card("Settings", new SettingsView(shell, session, settings, network).element);
  return network ? [own, card("Network", ...network.elements)] : [own];
}
