import type { JsonValue } from "../../../src/webxi/codec/json/plain.ts";
import type { Banner } from "../banner.ts";
import { rangeOf } from "../controls/format.ts";
import { childOf, hasFlag, type Item, leavesUnder } from "../item.ts";
import { reasonOf, Refused } from "../rest.ts";
import type { Session } from "../session.ts";
import { form, Setting } from "./form.ts";
import { parameterView } from "./parameter.ts";

const STATIC = 1;
/** By when the box has put a change in force. */
const APPLIED_MS = 4000;
const ADDRESS_HINT = "Give an address like 10.0.0.1.";

/** By path under the network's node: the label, what an empty field shows, and the hint. */
const FIELDS: Readonly<Record<string, readonly string[]>> = {
  mode: ["Addressing"],
  address: ["Address", "10.0.0.5/24", "Give an address and its prefix, like 10.0.0.5/24."],
  gateway: ["Gateway", "", ADDRESS_HINT],
  nameServer: ["Name server", "The gateway", ADDRESS_HINT],
  "wifi/name": ["Wi-Fi network"],
  "wifi/password": ["Wi-Fi password", "", "Give 8 to 64 characters, or none."],
  timeServer: ["Time server"],
};
const STATIC_ONLY = ["address", "gateway", "nameServer"];

/** The name server and the time server change with no trial. */
function moves(key: string): boolean {
  return !key.endsWith("Server");
}

/** The network as one form. Half of a change would be an address that nobody can reach. */
export class NetworkView {
  readonly elements: HTMLElement[];
  private readonly settings = new Map<string, Setting>();
  private boxName = "";

  constructor(
    private readonly banner: Banner,
    private readonly session: Session,
    private readonly network: Item,
    name: Item,
  ) {
    const wired = childOf(network, "wifi")?.metadata.Online === false;
    const readouts: HTMLElement[] = [];
    for (const item of leavesUnder(network)) {
      const key = item.path.slice(network.path.length + 1);
      if (item === this.countdown || (wired && key.startsWith("wifi/"))) continue;
      if (key in FIELDS && !hasFlag(item.metadata, "ReadOnly")) this.add(key, item);
      else readouts.push(parameterView(session, item));
    }
    const view = form("Apply", [...this.settings.values()], () => this.apply());
    view.className = "changes";
    for (const type of ["input", "change", "reset"]) {
      view.addEventListener(type, () => this.showWhatApplies());
    }
    for (const { item } of this.settings.values()) {
      session.watch(item, () => this.showWhatApplies(), "form");
    }
    this.elements = [...readouts, view];

    session.watch(name, (text) => (this.boxName = text as string), "network");
    const keep = (): void => void session.act(network.path, "Action=confirm", "Keep");
    session.watch(this.countdown, (left) => banner.show(Number(left), this.host, keep));
  }

  /** Sends what may hold network settings, as a file may. */
  async sendOther(send: () => Promise<void>): Promise<void> {
    const held = (): string =>
      JSON.stringify([...this.settings].map(([key, { held }]) => moves(key) && held));
    const before = held();
    await send();
    // The stream may be slower than the box's move.
    const { session, network } = this;
    const now = await session.load(network.path).then(leavesUnder, () => []);
    for (const { path, metadata } of now) session.takeChange(path, metadata.Value ?? null);
    if (held() !== before) this.foreseeTrial();
  }

  private get countdown(): Item {
    return childOf(this.network, "secondsToConfirm") as Item;
  }

  private get isStatic(): boolean {
    return this.settings.get("mode")?.value === STATIC;
  }

  /** Where the box is with the settings that it holds. */
  private get host(): string {
    const { settings } = this;
    if (settings.get("mode")?.held !== STATIC) return `${this.boxName}.local`;
    return ((settings.get("address")?.held ?? "") as string).split("/")[0];
  }

  /** A box moves as its trial begins, so this page may never hear of that. */
  private foreseeTrial(): void {
    const { metadata, path } = this.countdown;
    this.banner.show(rangeOf(metadata)?.high ?? 0, this.host);
    // If it still answers, it has the last word.
    setTimeout(() => this.session.fetchValue(path), APPLIED_MS);
  }

  private add(key: string, item: Item): void {
    const [label, placeholder = "", hint] = FIELDS[key];
    const setting = new Setting(this.session, item, label, hint);
    if (setting.input) setting.input.placeholder = placeholder;
    this.settings.set(key, setting);
  }

  private showWhatApplies(): void {
    const { settings, isStatic } = this;
    for (const [key, { element }] of settings) {
      element.hidden = !isStatic && STATIC_ONLY.includes(key);
    }
    const password = settings.get("wifi/password")?.input;
    if (password) password.placeholder = settings.get("wifi/name")?.changed ? "None" : "Unchanged";
  }

  private async apply(): Promise<void> {
    const { settings, session, network } = this;
    // Another Wi-Fi network must not get this one's password.
    const rejoins = settings.get("wifi/name")?.changed;
    const sent = [...settings]
      .filter(([, { element }]) => !element.hidden)
      .filter(([key, { changed }]) => changed || (rejoins && key === "wifi/password"))
      .map(([key, setting]) => ({ key, setting, value: setting.value ?? null }));
    const address = settings.get("address");
    if (this.isStatic && address?.value === "") return address.refuse();
    if (sent.length === 0) return;

    const body: Record<string, JsonValue> = {};
    for (const { key, value } of sent) {
      const [name, inner] = key.split("/");
      body[name] = inner ? { ...(body[name] as object), [inner]: value } : value;
    }
    try {
      await session.rest.send("PUT", network.path, "", body);
    } catch (error) {
      const path = error instanceof Refused && error.path;
      const refused = sent.find(({ setting }) => setting.item.path === path);
      if (!refused) throw error;
      return refused.setting.refuse(reasonOf(error));
    }
    for (const { setting, value } of sent) setting.settle(value);
    for (const setting of settings.values()) if (setting.element.hidden) setting.reset();
    this.showWhatApplies();
    if (sent.some(({ key }) => moves(key))) this.foreseeTrial();
  }
}
