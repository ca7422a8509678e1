import { readText, writeText } from "../device/adjustable.ts";
import type { SettingsFile, SettingsKeeper } from "../device/settings-file.ts";
import type { Tree } from "../device/state/tree.ts";
import type { Alarm } from "../ports/clock.ts";
import { type Host, requirePort } from "../ports/host.ts";
import { BoxAnnouncement } from "./announcement.ts";
import { ResetButton, type ResetButtonOptions, restoreDefaults } from "./factory-reset.ts";
import { SETTINGS_FILE } from "./file.ts";
import { admit, answer, idAt, shapeAt } from "./hooks.ts";
import { ImprovSession } from "./improv/session.ts";
import { hostNameFrom, isHostName } from "./names.ts";
import { NetworkSettings } from "./network.ts";
import { PasswordGuard } from "./password.ts";

/** Lets the reply to a factory reset get out. */
const RESTART_DELAY = 1000;

const NO_COUNTERS = Object.freeze({});

/** What the definition says, checked. */
export interface SettingsPlan {
  readonly announce: boolean;
  readonly resetButton: ResetButtonOptions | undefined;
  /** The keys in the store that a factory reset removes. */
  readonly records: readonly string[];
}

export class RunningSettings implements SettingsKeeper {
  /** Undefined on a computer, whose network is not the device's to change. */
  readonly network: NetworkSettings | undefined;
  private readonly button: ResetButton | undefined;
  private readonly announcement: BoxAnnouncement;
  private readonly improv: ImprovSession | undefined;
  private restart: Alarm | undefined = undefined;

  constructor(
    private readonly plan: SettingsPlan,
    private readonly tree: Tree,
    private readonly host: Host,
  ) {
    // First, so that the password is guarded even if the rest fails to start.
    const password = new PasswordGuard(tree, host.clock);
    this.fillName();
    tree.callbacks.listen(shapeAt(tree, "name"), this.fillName.bind(this));
    admit(tree, ["name"], isHostName);

    this.network = host.link && new NetworkSettings(tree, host, host.link);
    if (!this.network) tree.setOnline(idAt(tree, "network"), false);

    answer(tree, "factoryReset", (guess) => password.accepts(guess) && this.factoryReset());
    this.button = plan.resetButton && this.openButton(plan.resetButton);

    this.announcement = new BoxAnnouncement(tree, host, plan.announce);
    const line = this.network && host.console?.open();
    this.improv = line && new ImprovSession(tree, host, this.network, line);
  }

  get counters(): Readonly<Record<string, number>> {
    return NO_COUNTERS;
  }

  get file(): SettingsFile {
    return SETTINGS_FILE;
  }

  close(): void {
    this.improv?.close();
    this.announcement.close();
    this.restart?.close();
    this.button?.close();
    this.network?.close();
  }

  /** On a board, the password and the network must not fail with a pin. */
  private openButton(options: ResetButtonOptions): ResetButton | undefined {
    const { host } = this;
    try {
      const pins = requirePort(host, "pins", "resetButton");
      return new ResetButton(options, pins, host.clock, () => this.factoryReset());
    } catch (error) {
      if (!host.unattended) throw error;
      host.warn(`settings: the reset button does not work: ${String(error)}`);
      return undefined;
    }
  }

  /** The default name is the firmware's, which the definition cannot know. */
  private fillName(): void {
    const { tree, host } = this;
    const id = idAt(tree, "name");
    if (isHostName(readText(tree, id))) return;
    writeText(tree, id, host.link?.builtIn.hostName ?? hostNameFrom(tree.model.root.name));
  }

  /** A board then restarts, since `start` may have defaults of its own. */
  private factoryReset(): boolean {
    const { tree, host } = this;
    restoreDefaults(tree);
    this.network?.reset();
    tree.settings?.forget();
    try {
      for (const key of this.plan.records) host.store?.remove?.(key);
    } catch (error) {
      host.warn(`The factory reset could not remove all that is stored: ${String(error)}`);
      return false;
    }
    host.warn("settings: a factory reset has restored the defaults.");
    this.restart ??= host.clock.alarm(() => host.system?.restart?.());
    this.restart.set(host.clock.now() + RESTART_DELAY);
    return true;
  }
}
