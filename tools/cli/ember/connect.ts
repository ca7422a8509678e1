import { type Command, Option } from "commander";
import type { MatrixLabels, RemoteMatrix, RouteWish } from "../../../hosts/node/index.ts";
import { nearest } from "../../../src/device/nearest.ts";
import { UsageError } from "../errors.ts";
import { printJson, printLine } from "../terminal.ts";
import { clientCommand, type ClientFlags, withClient } from "./client.ts";
import { grid, routeLine } from "./grid.ts";
import { matrixJson } from "./tree.ts";
import { requireComplete } from "./walk.ts";

interface Flags extends ClientFlags {
  readonly add?: boolean;
  readonly remove?: boolean;
}

/** Reads `2=5 3=1,4 6=`, or one target and its sources as `2 5`. */
function splitRoutes(words: readonly string[]): string[][] {
  if (words.length > 1 && !words.some((word) => word.includes("="))) {
    return [words.flatMap((word) => word.split(","))];
  }
  return words.map((word) => {
    const [, target, sources] = /^([^=]+)=(.*)$/.exec(word) ?? [];
    if (target === undefined) throw new UsageError(`"${word}" is no route. Write TARGET=SOURCE.`);
    return [target, ...sources.split(",").filter((source) => source !== "")];
  });
}

function signalOf(matrix: RemoteMatrix, labels: ReadonlyMap<number, string>, text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  const matches = [...labels].filter(([, label]) => label.toLowerCase() === text.toLowerCase());
  if (matches.length === 1) return matches[0][0];
  const meant = matches.length === 0 && nearest(text, [...labels.values()]);
  const count = matches.length > 0 ? `${matches.length} signals` : "no signal";
  const problem = `${matrix.path} has ${count} labelled "${text}"`;
  throw new Error(`${problem}. ${meant ? `Did you mean ${meant}?` : "Give the number."}`);
}

function labelsJson({ targets, sources }: MatrixLabels): object {
  return { targets: Object.fromEntries(targets), sources: Object.fromEntries(sources) };
}

export function connectCommand(): Command {
  const examples = ["192.168.1.20 studio/router 0=3 Backup=Tone", "192.168.1.20 studio/router"];
  return clientCommand("connect", "route a matrix, or without routes show it", ...examples)
    .argument("<path>", "a matrix, as studio/router or 1.8")
    .argument("[routes...]", "TARGET=SOURCE[,SOURCE], by number or label; TARGET= clears a target")
    .option("--add", "connect these sources, and keep the target's others")
    .addOption(new Option("--remove", "disconnect these sources").conflicts("add"))
    .action((address: string, path: string, words: string[], flags: Flags) => {
      const routes = splitRoutes(words);
      const operation = flags.add ? "connect" : flags.remove ? "disconnect" : "absolute";
      return withClient(address, flags, async (client) => {
        const matrix = await client.find(path, { kind: "matrix" });
        const labels = await client.labels(path);
        if (routes.length === 0) {
          requireComplete(await client.walk(path, { depth: 1 }));
          if (!flags.json) return grid(matrix, labels).forEach(printLine);
          return printJson({
            path: matrix.path,
            ...matrixJson(matrix),
            labels: labelsJson(labels),
          });
        }
        const wishes = routes.map(([target, ...sources]): RouteWish => ({
          target: signalOf(matrix, labels.targets, target),
          sources: sources.map((source) => signalOf(matrix, labels.sources, source)),
          operation,
        }));
        const made = await client.route(path, wishes);
        if (flags.json) printJson({ path: matrix.path, connections: Object.fromEntries(made) });
        else for (const [target, sources] of made) printLine(routeLine(target, sources, labels));
      });
    });
}
