import { dirname, join } from "node:path";
import { type Command, Option } from "commander";
import { findSecret, remedyFor, secret, secretsInUse } from "../../../hosts/secrets/secrets.ts";
import type { LinkOptions, WiFiOptions } from "../../../hosts/xs/link-options.ts";
import { DEMO, deviceIn, loadDevice, type LoadedDevice } from "../../device-file/load.ts";
import {
  type Board,
  BOARD_NAMES,
  boardNamed,
  DEFAULT_BOARD,
  HEAP,
  type Heap,
} from "../../firmware/boards.ts";
import { type Budget, budgetOf } from "../../firmware/budget.ts";
import { bundleFirmware } from "../../firmware/bundle.ts";
import { mainModule } from "../../firmware/main-module.ts";
import { type FirmwareOptions, linkOptions } from "../../firmware/options.ts";
import { limitCautionsOf, problemsOf, wiringCautionsOf } from "../../firmware/problems.ts";
import { writeProject } from "../../firmware/project.ts";
import { type Rehearsal, rehearse } from "../../firmware/rehearsal.ts";
import type { Survey } from "../../firmware/survey.ts";
import { warningsOf, wifiWarnings } from "../../firmware/warnings.ts";
import { printWarning } from "../terminal.ts";

const WIFI_SECRETS = ["WIFI_SSID", "WIFI_PASSWORD"];

export interface TargetFlags extends FirmwareOptions {
  readonly out?: string;
  readonly json?: boolean;
}

/** Adds the argument and the options that say what is built for what. */
export function withTarget(command: Command): Command {
  const board = new Option("--board <board>", `the board (default: ${DEFAULT_BOARD})`);
  return command
    .argument("[device]", "a device file; without one, this folder's, or else the demo")
    .addOption(board.choices(BOARD_NAMES))
    .option("--address <address/prefix>", "a static address (default: DHCP)")
    .option("--gateway <address>", "the router for a static address")
    .option("--name-server <address>", "the DNS server for a static address (default: the gateway)")
    .option("--host-name <name>", "the name that DHCP is told (default: the device's)")
    .option("--time-server <host>", "the SNTP server where DHCP names none (default: pool.ntp.org)")
    .option("--no-time-server", "ask nobody the time");
}

/** A device, and the board that it is meant for. */
export class Target {
  readonly survey: Survey;
  /** Undefined for the simulator. */
  readonly budget: Budget | undefined;
  /** Why it cannot be built, or would not start. */
  readonly problems: readonly string[];
  /** What fails if its code gets there. */
  readonly mistakes: readonly string[];
  /** What will not work as it is written. */
  readonly warnings: readonly string[];
  /** What works only with the right wiring, and what only within a lower limit. */
  readonly cautions: { readonly wiring: string[]; readonly limits: string[] };
  readonly link: LinkOptions;

  private constructor(
    readonly device: LoadedDevice,
    readonly board: Board,
    rehearsal: Rehearsal,
    private readonly flags: TargetFlags,
  ) {
    const { hardware } = board;
    const link = (this.link = linkOptions(
      { ...device.firmware, ...flags },
      device.definition.name,
    ));
    const survey = (this.survey = rehearsal.survey);
    const budget = (this.budget = hardware && budgetOf(survey, hardware));
    const inFile = (text: string): string => `${device.path}: ${text}`;
    this.problems = [...rehearsal.failures, ...problemsOf(survey, board, budget).map(inFile)];
    this.mistakes = rehearsal.mistakes;
    const wifi = board.link === "wifi" ? WIFI_SECRETS.map(findSecret) : [];
    const warnings = hardware ? warningsOf(rehearsal, link, hardware) : [];
    this.warnings = [...warnings.map(inFile), ...wifiWarnings(...wifi)];
    this.cautions = {
      wiring: hardware ? wiringCautionsOf(survey, hardware) : [],
      limits: budget ? limitCautionsOf(survey, budget) : [],
    };
  }

  static async examine(path: string | undefined, flags: TargetFlags): Promise<Target> {
    const device = await loadDevice(path ?? deviceIn(".") ?? DEMO);
    const board = boardNamed(flags.board ?? device.firmware.board ?? DEFAULT_BOARD);
    return new Target(device, board, await rehearse(device, board.hardware), flags);
  }

  /** For the commands that build. What is wrong comes out before any tool is looked for. */
  static async load(path: string | undefined, flags: TargetFlags): Promise<Target> {
    const target = await Target.examine(path, flags);
    const { problems, mistakes, warnings, cautions } = target;
    if (problems.length > 0) throw new Error(problems[0]);
    for (const each of [...mistakes, ...warnings]) printWarning(`Warning: ${each}`);
    for (const each of cautions.wiring) printWarning(`Note: ${each}`);
    return target;
  }

  /** Firmware that can neither join a network nor be given one could not be reached again. */
  requireSecrets(): void {
    if (this.board.link === "wifi" && !this.survey.ports.has("console")) secret("WIFI_SSID");
  }

  /** The names of the secrets that its firmware holds. */
  get secrets(): string[] {
    const wifi = this.board.link === "wifi" ? WIFI_SECRETS : [];
    return [...new Set([...secretsInUse.keys(), ...wifi])].filter((name) => findSecret(name));
  }

  /** The simulator gets a board's heap too, so that what fits there fits on a board. */
  get heap(): Heap {
    return this.budget?.xsHeap ?? HEAP;
  }

  /** Where its project goes. */
  get folder(): string {
    const home = this.device.path === DEMO ? "." : dirname(this.device.path);
    return this.flags.out ?? join(home, "build", this.board.name);
  }

  /** Writes the Moddable project, and returns the path of its manifest. */
  async write(): Promise<string> {
    const { device, board, survey, budget } = this;
    if (survey.hasUnwiredBus && board.hardware) {
      const outcome =
        survey.counts.oneWireBuses > 0
          ? "it has no bus"
          : "all buses of this firmware are simulated";
      printWarning(`A 1-Wire channel names no pin, so ${outcome}.`);
    }
    const main = mainModule(survey, board, { ...this.link, ...this.wifi() }, budget);
    return writeProject(this.folder, await bundleFirmware(device, main), board, budget, this.heap);
  }

  private wifi(): Partial<WiFiOptions> {
    if (this.board.link !== "wifi") return {};
    const ssid = findSecret("WIFI_SSID") ?? "";
    if (ssid === "" && !this.survey.ports.has("console")) {
      printWarning(
        `WIFI_SSID is not set, so this firmware joins no network. ${remedyFor("WIFI_SSID")}`,
      );
    }
    return { ssid, password: findSecret("WIFI_PASSWORD") };
  }
}
