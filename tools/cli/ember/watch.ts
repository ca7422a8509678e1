import type { Command } from "commander";
import type { RemoteChange, RemoteElement } from "../../../hosts/node/index.ts";
import { wholeNumber } from "../arguments.ts";
import { interrupted } from "../interrupt.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { clientCommand, type ClientFlags, withClient } from "./client.ts";
import { routeLine } from "./grid.ts";
import { parameterJson } from "./values.ts";

function clockTime(time: Date): string {
  return `${time.toTimeString().slice(0, 8)}.${String(time.getMilliseconds()).padStart(3, "0")}`;
}

function describe(change: RemoteChange): { text: string; json: object } {
  const { path, isOnline } = change.element;
  if (change.type === "value") {
    const { display, value } = change.element;
    const text = `${path} = ${value === null ? "null" : display}`;
    return { text, json: parameterJson(change.element) };
  }
  if (change.type === "online") {
    return { text: `${path} is ${isOnline ? "online" : "offline"}`, json: { path, isOnline } };
  }
  const { target } = change;
  const sources = change.element.connections.get(target) ?? [];
  return { text: `${path} ${routeLine(target, sources)}`, json: { path, target, sources } };
}

export function watchCommand(): Command {
  const description = "print values and then their changes, through reconnections, until Ctrl-C";
  return clientCommand("watch", description, "192.168.1.20 studio/onAir studio/meter")
    .argument("[paths...]", "parameters, matrices or nodes; without any, the whole tree")
    .option(
      "--count <number>",
      "end after this many lines",
      wholeNumber(1, Number.MAX_SAFE_INTEGER),
    )
    .action((target: string, paths: string[], flags: ClientFlags & { count?: number }) =>
      withClient(target, flags, async (client) => {
        let left = flags.count ?? Infinity;
        let enough = (): void => undefined;
        const ended = Promise.race([interrupted(), new Promise<void>((done) => (enough = done))]);
        const print = (change: RemoteChange): void => {
          if (left === 0) return;
          const [time, { text, json }] = [new Date(), describe(change)];
          if (flags.json) printJson({ time, event: change.type, ...json });
          else printLine(`${clockTime(time)} ${text}`);
          if (--left === 0) enough();
        };
        client.on("down", (cause) => {
          printWarning(`${clockTime(new Date())} ${target} is gone (${cause}). Waiting for it.`);
          client.once("up", () => printWarning(`${clockTime(new Date())} ${target} is back.`));
        });
        const tell = (news: string) => (element: RemoteElement) =>
          printWarning(`${clockTime(new Date())} ${element.path} ${news}.`);
        client.on("appear", tell("has appeared")).on("vanish", tell("has vanished"));
        const watches: { close(): Promise<void> }[] = [];
        const starting = (paths.length > 0 ? paths : [""]).map(async (path) => {
          watches.push(await client.watch(path, print));
        });
        await Promise.race([ended, Promise.all(starting).then(() => ended)]);
        left = 0;
        // On a serial line the provider would not notice that its streams are no longer wanted.
        await Promise.all(watches.map((watch) => watch.close()));
      }),
    );
}
