import { dirname, join } from "node:path";
import { type Command, Option } from "commander";
import { findSecret, secret, SECRETS_FILE } from "../../../hosts/secrets/secrets.ts";
import { DEMO, deviceIn, loadDevice, type LoadedDevice } from "../../device-file/load.ts";
import { type Board, BOARD_NAMES, boardNamed, DEFAULT_BOARD } from "../../firmware/boards.ts";
import { bundleFirmware } from "../../firmware/bundle.ts";
import { type Link, mainModule } from "../../firmware/main-module.ts";
import { type FirmwareOptions, staticAddress } from "../../firmware/options.ts";
import { problemsOf } from "../../firmware/problems.ts";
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
    .option("--gateway <address>", "the router for a static address");
}

/** A device, and the board that it is meant for. */
export class Target {
  readonly board: Board;
  readonly survey: Survey;
  readonly problems: readonly string[];
  private readonly link: Link;

  private constructor(
    readonly device: LoadedDevice,
    private readonly flags: TargetFlags,
  ) {
    const options = { ...device.firmware, ...flags };
    this.board = boardNamed(options.board ?? DEFAULT_BOARD);
    this.link = { static: staticAddress(options) };
    this.survey = surveyDevice(device.definition);
    this.problems = problemsOf(this.survey, this.board).map((each) => `${device.path}: ${each}`);
  }

  static async load(path: string | undefined, flags: TargetFlags): Promise<Target> {
    return new Target(await loadDevice(path ?? deviceIn(".") ?? DEMO), flags);
  }

  /** Firmware that cannot join its network could not be reached again. */
  requireSecrets(): void {
    if (this.board.link === "wifi") secret("WIFI_SSID");
  }

  /** Writes the Moddable project, and returns the path of its manifest. */
  async write(): Promise<string> {
    const { device, board, survey, problems } = this;
    if (problems.length > 0) throw new Error(problems[0]);
    if (survey.hasUnwiredBus && board.pins) {
      printWarning("A 1-Wire channel names no pin, so this firmware has a simulated bus.");
    }
    const main = mainModule(survey, board, { ...this.link, ...this.wifi() });
    const home = device.path === DEMO ? "." : dirname(device.path);
    const folder = this.flags.out ?? join(home, "build", board.name);
    return writeProject(folder, await bundleFirmware(device, main), board);
  }

  private wifi(): Link {
    if (this.board.link !== "wifi") return {};
    const ssid = findSecret("WIFI_SSID") ?? "";
    if (ssid === "") {
      const remedy = `Set it and WIFI_PASSWORD in the environment, or in ${SECRETS_FILE}`;
      printWarning(`WIFI_SSID is not set, so this firmware joins no network. ${remedy}.`);
    }
    return { ssid, password: findSecret("WIFI_PASSWORD") };
  }
}
