import { dirname, join } from "node:path";
import { type Command, Option } from "commander";
import { findSecret, secret, SECRETS_FILE } from "../../../hosts/secrets/secrets.ts";
import type { LinkOptions, WiFiOptions } from "../../../hosts/xs/link-options.ts";
import { DEMO, deviceIn, loadDevice, type LoadedDevice } from "../../device-file/load.ts";
import { type Board, BOARD_NAMES, boardNamed, DEFAULT_BOARD } from "../../firmware/boards.ts";
import { type Budget, budgetOf } from "../../firmware/budget.ts";
import { bundleFirmware } from "../../firmware/bundle.ts";
import { mainModule } from "../../firmware/main-module.ts";
import { type FirmwareOptions, linkOptions } from "../../firmware/options.ts";
import { cautionsOf, problemsOf } from "../../firmware/problems.ts";
import { writeProject } from "../../firmware/project.ts";
import { type Survey, surveyDevice } from "../../firmware/survey.ts";
import { printWarning } from "../terminal.ts";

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
  readonly board: Board;
  readonly survey: Survey;
  /** Undefined for the simulator. */
  readonly budget: Budget | undefined;
  readonly problems: readonly string[];
  readonly cautions: readonly string[];
  readonly link: LinkOptions;

  private constructor(
    readonly device: LoadedDevice,
    private readonly flags: TargetFlags,
  ) {
    const options = { ...device.firmware, ...flags };
    const board = (this.board = boardNamed(options.board ?? DEFAULT_BOARD));
    const { hardware } = board;
    this.link = linkOptions(options, device.definition.name);
    const survey = (this.survey = surveyDevice(device.definition, hardware));
    const budget = (this.budget = hardware && budgetOf(survey, hardware));
    this.problems = problemsOf(survey, board, budget).map((each) => `${device.path}: ${each}`);
    this.cautions = hardware && budget ? cautionsOf(survey, hardware, budget) : [];
  }

  static async load(path: string | undefined, flags: TargetFlags): Promise<Target> {
    return new Target(await loadDevice(path ?? deviceIn(".") ?? DEMO), flags);
  }

  /** Firmware that cannot join its network could not be reached again. */
  requireSecrets(): void {
    if (this.board.link === "wifi") secret("WIFI_SSID");
  }

  /** Where its project goes. */
  get folder(): string {
    const home = this.device.path === DEMO ? "." : dirname(this.device.path);
    return this.flags.out ?? join(home, "build", this.board.name);
  }

  /** Writes the Moddable project, and returns the path of its manifest. */
  async write(): Promise<string> {
    const { device, board, survey, budget, problems } = this;
    if (problems.length > 0) throw new Error(problems[0]);
    if (survey.hasUnwiredBus && board.hardware) {
      const outcome =
        survey.counts.oneWireBuses > 0
          ? "it has no bus"
          : "all buses of this firmware are simulated";
      printWarning(`A 1-Wire channel names no pin, so ${outcome}.`);
    }
    const main = mainModule(survey, board, { ...this.link, ...this.wifi() }, budget);
    return writeProject(this.folder, await bundleFirmware(device, main), board, budget);
  }

  private wifi(): Partial<WiFiOptions> {
    if (this.board.link !== "wifi") return {};
    const ssid = findSecret("WIFI_SSID") ?? "";
    if (ssid === "") {
      const remedy = `Set it and WIFI_PASSWORD in the environment, or in ${SECRETS_FILE}`;
      printWarning(`WIFI_SSID is not set, so this firmware joins no network. ${remedy}.`);
    }
    return { ssid, password: findSecret("WIFI_PASSWORD") };
  }
}
