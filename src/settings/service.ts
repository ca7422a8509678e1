import { SETTINGS, settingsAt, readText, writeText } from "../device/adjustable.ts";
import type { Children } from "../device/definition/element.ts";
import type { ParameterShape } from "../device/model/shape.ts";
import type { PreparedService, Service } from "../device/service.ts";
import type { RunningService, Tree } from "../device/state/tree.ts";
import type { Host } from "../ports/host.ts";
import { settingsNode } from "./elements.ts";

/** Options of `settings`. */
export interface SettingsOptions {
  /** Whether the box answers to `NAME.local` and to `cinderwire discover`: true unless given. */
  readonly announce?: boolean;
}

class RunningSettings implements RunningService {
  readonly counters = {};

  constructor(tree: Tree, host: Host) {
    const { first } = settingsAt(tree.model, "name") as ParameterShape;
    const builtIn = host.link?.builtIn.hostName ?? tree.model.root.name;
    if (readText(tree, first) === "") writeText(tree, first, builtIn);
  }

  close(): void {}
}

class SettingsService implements Service, PreparedService {
  readonly name = SETTINGS;
  readonly essential = true;

  constructor(readonly options: SettingsOptions) {}

  elementsBeside(services: readonly Service<string, Children>[]): Children {
    return { [SETTINGS]: settingsNode(services) };
  }

  prepare(): PreparedService {
    return this;
  }

  start(tree: Tree, host: Host): RunningService {
    return new RunningSettings(tree, host);
  }
}

/** Lets a technician set a device up at run time, through any protocol that it speaks. */
export function settings(options: SettingsOptions = {}): Service {
  return new SettingsService(options);
}
