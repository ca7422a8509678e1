import { SETTINGS } from "../device/adjustable.ts";
import { type Children, DefinitionError, wholeOption } from "../device/definition/element.ts";
import type { PreparedService, Service } from "../device/service.ts";
import type { RunningService, Tree } from "../device/state/tree.ts";
import type { Host } from "../ports/host.ts";
import { type SettingsElements, settingsNode } from "./elements.ts";
import { DEFAULT_HOLD_TIME, type ResetButtonOptions } from "./factory-reset.ts";
import { NETWORK_RECORD } from "./network-fields.ts";
import { RunningSettings, type SettingsPlan } from "./running.ts";

const MAX_PIN = 255;
const SHORTEST_HOLD = 1000;
const LONGEST_HOLD = 60_000;

/** Options of `settings`. */
export interface SettingsOptions {
  /** Whether the box answers to `NAME.local` and to `cinderwire discover`: true unless given. */
  readonly announce?: boolean;
  /** A button to ground that resets the box when it is held, with no need for the password. */
  readonly resetButton?: ResetButtonOptions;
}

function checkButton({ pin, pull = "up", holdTime = DEFAULT_HOLD_TIME }: ResetButtonOptions): void {
  wholeOption(SETTINGS, "the pin of resetButton", pin, 0, MAX_PIN);
  wholeOption(SETTINGS, "the holdTime of resetButton", holdTime, SHORTEST_HOLD, LONGEST_HOLD);
  if (pull === "up" || pull === "none") return;
  throw new DefinitionError(SETTINGS, 'the pull of resetButton is "up" or "none".');
}

class PreparedSettings implements PreparedService {
  constructor(private readonly plan: SettingsPlan) {}

  start(tree: Tree, host: Host): RunningService {
    return new RunningSettings(this.plan, tree, host);
  }
}

class SettingsService implements Service<never, SettingsElements> {
  readonly name = SETTINGS;
  readonly essential = true;
  /** Those of all the services beside it, once `elementsBeside` has been told of them. */
  private keys: readonly string[] = [];

  constructor(private readonly options: SettingsOptions) {}

  elementsBeside(services: readonly Service<string, Children>[]): Children {
    this.keys = [NETWORK_RECORD.key, ...services.flatMap(({ records = [] }) => records)];
    return { [SETTINGS]: settingsNode(services) };
  }

  prepare(): PreparedService {
    const { announce = true, resetButton } = this.options;
    if (resetButton) checkButton(resetButton);
    return new PreparedSettings({ announce, resetButton, records: this.keys });
  }
}

/** Lets a technician set a device up at run time, through any protocol that it speaks. */
export function settings(options: SettingsOptions = {}): Service<never, SettingsElements> {
  return new SettingsService(options);
}
