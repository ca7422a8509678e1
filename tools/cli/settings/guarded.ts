// The two commands for which the box itself asks its password.

import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { type Command, Option } from "commander";
import { PASSWORD_BYTES } from "../../../src/settings/elements.ts";
import { isNoneOrLongEnough } from "../../../src/settings/password.ts";
import { readStandardInput } from "../../text-file.ts";
import { UsageError } from "../errors.ts";
import { printJson, printLine } from "../terminal.ts";
import { deviceAt, deviceCommand, type DeviceOptions } from "../webxi/device.ts";
import { Box } from "./box.ts";

interface GuardedOptions extends DeviceOptions {
  readonly boxPassword?: string;
  readonly newPassword?: string;
  readonly yes?: boolean;
}

const UNCHANGED = "Nothing has changed.";
const REFUSED = "The box refused. If its webxi has a password of its own, give --box-password too.";

async function ask(question: string, { hidden = false } = {}): Promise<string> {
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  const output = hidden ? nowhere : process.stderr;
  const lines = createInterface({ input: process.stdin, output, terminal: true });
  if (hidden) process.stderr.write(question);
  const answer = await new Promise<string | undefined>((resolve) => {
    // Ctrl-C and Ctrl-D close it.
    lines.on("close", () => resolve(undefined)).question(question, resolve);
  });
  lines.close();
  if (hidden) process.stderr.write("\n");
  if (answer === undefined) throw new Error(UNCHANGED);
  return answer;
}

async function askForNewPassword(): Promise<string> {
  if (!process.stdin.isTTY) return (await readStandardInput()).split("\n")[0];
  const password = await ask("New password: ", { hidden: true });
  if (password === (await ask("Again: ", { hidden: true }))) return password;
  throw new Error("The two differ, so nothing has changed. Try again.");
}

function currentPassword({ boxPassword, password }: GuardedOptions): string {
  return boxPassword ?? password ?? "";
}

async function changePassword(target: string, options: GuardedOptions): Promise<void> {
  const box = new Box(deviceAt(target, options));
  const next = options.newPassword ?? (await askForNewPassword());
  if (next === "" || !isNoneOrLongEnough(next) || Buffer.byteLength(next) > PASSWORD_BYTES) {
    throw new UsageError(`Give a new password of 8 to ${PASSWORD_BYTES} bytes.`);
  }
  const args = { current: currentPassword(options), next };
  if (!(await box.call("", "changePassword", args))) throw new Error(REFUSED);
  if (options.json) printJson({ changed: true });
  else printLine("The box has the new password.");
}

async function reset(target: string, options: GuardedOptions): Promise<void> {
  const box = new Box(deviceAt(target, options));
  const name = (await box.get("name")) as string;
  if (process.stdin.isTTY && !options.yes) {
    printLine(`This erases all settings of ${name}, with its address and its password.`);
    if (!/^y(es)?$/i.test(await ask("Go on? [y/N] "))) throw new Error(UNCHANGED);
  }
  const args = { password: currentPassword(options) };
  if (!(await box.call("", "factoryReset", args))) throw new Error(REFUSED);
  if (options.json) printJson({ reset: true });
  else printLine(`${name} has the settings of its firmware again, and no password.`);
}

function guardedCommand(name: string): Command {
  return deviceCommand(name)
    .option("--box-password <text>", "the box's password, where --password is only WebXi's")
    .option("--json", "print JSON");
}

export function passwordCommand(): Command {
  const next = new Option("--new-password <text>", "in place of the prompt, or standard input");
  return guardedCommand("password")
    .description("give a box its first password, or change it")
    .addOption(next.env("CINDERWIRE_NEW_PASSWORD"))
    .addHelpText("after", "\nExample:\n  cinderwire settings password 10.0.0.5")
    .action(changePassword);
}

export function resetCommand(): Command {
  return guardedCommand("reset")
    .description("erase a box's settings and password: a factory reset")
    .option("--yes", "do not ask first")
    .addHelpText("after", "\nExample:\n  cinderwire settings reset 10.0.0.5")
    .action(reset);
}
