import type { Command } from "commander";
import type { RemoteParameter } from "../../../hosts/node/index.ts";
import type { PlainValue } from "../../../src/bytes/value.ts";
import { toDeviceUnits } from "../../../src/ember/codec/display/display.ts";
import { GlowAccess } from "../../../src/ember/codec/glow/vocabulary.ts";
import { UsageError } from "../errors.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { clientCommand, type ClientFlags, withClient } from "./client.ts";
import { bareValue, parameterJson, parseValue } from "./values.ts";

const PATH_HELP = "a parameter, as studio/gain or 1.3";

interface Flags extends ClientFlags {
  readonly display?: boolean;
}

function print(parameter: RemoteParameter, value: PlainValue, { json, display }: Flags): void {
  const report = parameterJson(parameter, value);
  if (json) printJson(report);
  else printLine((display && report.display) || bareValue(value, parameter.contents));
}

function wantedValue(
  parameter: RemoteParameter,
  text: string | undefined,
  flags: Flags,
): PlainValue {
  const { type, contents, path } = parameter;
  if (text === undefined && type === "trigger") return contents.value ?? 1;
  if (text === undefined) throw new UsageError(`${path} is no trigger. Give it a value.`);
  if (flags.display && !parameter.isDescribed) {
    const problem = `The device does not describe ${path}, so its display units are unknown`;
    throw new Error(`${problem}. Give the raw value, without --display.`);
  }
  const value = parseValue(contents, text);
  const isNumber = typeof value === "number" || typeof value === "bigint";
  return flags.display && isNumber && type !== "enum" ? toDeviceUnits(contents, value) : value;
}

export function getCommand(): Command {
  return clientCommand("get", "print a parameter's value", "192.168.1.20 studio/gain")
    .argument("<path>", PATH_HELP)
    .option("--display", "apply the parameter's factor, formula and format")
    .action((target: string, path: string, flags: Flags) =>
      withClient(target, flags, async (client) => {
        const parameter = await client.find(path, { kind: "parameter" });
        // Finding it has just listed it. Only a missing value needs more.
        const { value, isOnline } = parameter;
        print(parameter, value !== undefined && isOnline ? value : await client.get(path), flags);
      }),
    );
}

export function setCommand(): Command {
  const description = "change a parameter, and print the value that the device confirms";
  return clientCommand("set", description, "/dev/ttyUSB0:115200 studio/gain -6.5")
    .argument("<path>", PATH_HELP)
    .argument("[value]", "a number, true or false, text, a choice, hex or null; none for a trigger")
    .option("--display", "take and print the value in display units")
    .action((target: string, path: string, text: string | undefined, flags: Flags) =>
      withClient(target, flags, async (client) => {
        const parameter = await client.find(path, { kind: "parameter" });
        print(parameter, await client.set(path, wantedValue(parameter, text, flags)), flags);
        if (parameter.contents.access !== GlowAccess.write || parameter.type === "trigger") return;
        printWarning(
          `${parameter.path} cannot be read, so nothing shows whether it took the value.`,
        );
      }),
    );
}
