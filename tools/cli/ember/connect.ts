import { type Command, Option } from "commander";
import type {
  EmberClient,
  MatrixLabels,
  RemoteMatrix,
  RouteWish,
} from "../../../hosts/node/index.ts";
import { printJson, printLine } from "../terminal.ts";
import { clientCommand, type ClientFlags, withClient } from "./client.ts";
import { grid, routeLine } from "./grid.ts";
import { areNumeric, readRoutes, splitRoutes } from "./routes.ts";
import { matrixJson } from "./tree.ts";
import { requireComplete } from "./walk.ts";

interface Flags extends ClientFlags {
  readonly add?: boolean;
  readonly remove?: boolean;
}

/** Labels that only adorn the output are not waited for longer than this, in ms. */
const LABEL_WAIT = 500;

function labelsJson({ targets, sources }: MatrixLabels): object {
  return { targets: Object.fromEntries(targets), sources: Object.fromEntries(sources) };
}

async function show(client: EmberClient, matrix: RemoteMatrix, { json }: Flags): Promise<void> {
  const { numbers, path } = matrix;
  const [result, labels] = await Promise.all([
    client.walk(numbers, { depth: 1 }),
    client.labels(numbers),
  ]);
  requireComplete(client, result);
  if (json) printJson({ path, ...matrixJson(matrix), labels: labelsJson(labels) });
  else grid(matrix, labels).forEach(printLine);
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
      const operation: RouteWish["operation"] = flags.add
        ? "connect"
        : flags.remove
          ? "disconnect"
          : "absolute";
      return withClient(address, flags, async (client) => {
        const matrix = await client.find(path, { kind: "matrix" });
        if (routes.length === 0) return show(client, matrix, flags);
        // A matrix that is not linear says which signals it has only when it is listed.
        if (!areNumeric(routes, matrix)) await client.walk(path, { depth: 1 });
        const needed = areNumeric(routes, matrix) ? undefined : await client.labels(path);
        const wishes = readRoutes(routes, matrix, needed).map((wish) => ({ ...wish, operation }));
        const made = await client.route(path, wishes);
        if (flags.json) {
          return printJson({ path: matrix.path, connections: Object.fromEntries(made) });
        }
        const labels = needed ?? (await client.labels(path, { timeout: LABEL_WAIT }));
        for (const [target, sources] of made) printLine(routeLine(target, sources, labels));
      });
    });
}
