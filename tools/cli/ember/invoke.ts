import type { Command } from "commander";
import { printJson, printLine } from "../terminal.ts";
import { clientCommand, type ClientFlags, withClient } from "./client.ts";
import { bareValue, jsonValue, parseValue } from "./values.ts";

export function invokeCommand(): Command {
  const description = "call a function, and print each value of its result on a line";
  return clientCommand("invoke", description, "192.168.1.20 studio/identify 5")
    .argument("<path>", "a function, as studio/identify or 1.10")
    .argument("[arguments...]", "its arguments, in order")
    .action((target: string, path: string, words: string[], flags: ClientFlags) =>
      withClient(target, flags, async (client) => {
        const { contents, path: found } = await client.find(path, { kind: "function" });
        const typed = words.map((word, at) =>
          parseValue({ type: contents.arguments?.[at]?.type }, word),
        );
        const result = await client.invoke(path, typed);
        const names = contents.result?.map(({ name }) => name ?? null);
        if (flags.json) printJson({ path: found, result: result.map(jsonValue), names });
        else for (const value of result) printLine(bareValue(value));
      }),
    );
}
