import type { Command } from "commander";
import type { RemoteElement, RemoteFunction, RemoteMatrix } from "../../../hosts/node/index.ts";
import type { RemoteParameter } from "../../../hosts/node/index.ts";
import { memberName } from "../../../src/bytes/enumeration.ts";
import { displayValue, enumChoices } from "../../../src/ember/codec/display/display.ts";
import { parameterType } from "../../../src/ember/codec/display/display.ts";
import type { FunctionContents } from "../../../src/ember/codec/glow/message.ts";
import { DEFAULT_MAX_DEPTH, GlowAccess } from "../../../src/ember/codec/glow/vocabulary.ts";
import { wholeNumber } from "../arguments.ts";
import { printJson, printLine } from "../terminal.ts";
import { clientCommand, type ClientFlags, withClient } from "./client.ts";
import { grid } from "./grid.ts";
import { jsonValue, parameterJson } from "./values.ts";
import { everyElement, requireComplete, type Survey, survey } from "./walk.ts";

const MATRIX_TYPES = ["1:N", "1:1", "N:N"];
const CHOICES_SHOWN = 8;
const VALUE_SHOWN = 96;

function accessOf({ contents: { access = GlowAccess.read } }: RemoteParameter): string {
  return memberName<Record<string, number>>(GlowAccess, access);
}

function describeParameter(parameter: RemoteParameter): string {
  const { contents, type, value, display } = parameter;
  const { minimum, maximum, streamIdentifier } = contents;
  const choices = enumChoices(contents).flatMap(({ name, hidden }) => (hidden ? [] : name));
  const bounds = [minimum, maximum].map((it) =>
    it === undefined ? "" : displayValue(contents, it),
  );
  const facts = [
    type,
    accessOf(parameter),
    choices.length === 0 && bounds.join("") !== "" && bounds.join(" .. ").trim(),
    choices.slice(0, CHOICES_SHOWN).join("|") + (choices.length > CHOICES_SHOWN ? "|..." : ""),
    streamIdentifier !== undefined && "stream",
  ];
  const text = display.length > VALUE_SHOWN ? `${display.slice(0, VALUE_SHOWN)}...` : display;
  const shown = value === null ? "null" : typeof value === "string" ? `"${text}"` : text;
  return `${value === undefined ? "" : ` = ${shown}`}  (${facts.filter(Boolean).join(", ")})`;
}

function describeMatrix({ contents: { type = 0 }, targets, sources }: RemoteMatrix): string {
  const size = `${targets.length} targets, ${sources.length} sources`;
  return `  (matrix, ${MATRIX_TYPES[type] ?? "unknown type"}, ${size})`;
}

function tuple(items: FunctionContents["arguments"] = []): { name?: string; type: string }[] {
  return items.map(({ name, type }) => ({ name, type: parameterType({ type }) }));
}

function describeFunction({ contents }: RemoteFunction): string {
  const list = (items: FunctionContents["arguments"]): string =>
    tuple(items)
      .map(({ name, type }) => (name ? `${name}: ${type}` : type))
      .join(", ");
  return `(${list(contents.arguments)}) -> (${list(contents.result)})`;
}

function describe(element: RemoteElement): string {
  if (element.kind === "parameter") return describeParameter(element);
  if (element.kind === "matrix") return describeMatrix(element);
  if (element.kind === "function") return describeFunction(element);
  return element.kind === "template" ? "  (template)" : "/";
}

function printTree({ top, timedOut, labels }: Survey, depth: number): void {
  const base = Math.max(top.numbers.length, 1);
  const elements = [...everyElement(top)].filter(
    ({ numbers }) => numbers.length > 0 && numbers.length <= top.numbers.length + depth,
  );
  for (const element of elements) {
    const { name, numbers, contents, isOnline, parent } = element;
    const indent = "  ".repeat(numbers.length - base);
    const notes = [
      `[${numbers.join(".")}]`,
      contents.identifier && contents.identifier !== name && `"${contents.identifier}"`,
      contents.description !== name && contents.description,
      !isOnline && (parent?.isOnline || element === top) && "OFFLINE",
      timedOut.includes(element) && "NO ANSWER",
    ];
    printLine(`${indent}${name}${describe(element)}  ${notes.filter(Boolean).join(" ")}`);
    if (element.kind !== "matrix" || !labels.has(element)) continue;
    for (const line of grid(element, labels.get(element))) printLine(`${indent}  ${line}`);
  }
}

export function matrixJson({ targets, sources, connections }: RemoteMatrix): object {
  return { targets, sources, connections: Object.fromEntries(connections) };
}

function detailsOf(element: RemoteElement): object {
  if (element.kind === "matrix") return matrixJson(element);
  if (element.kind === "function") {
    return { arguments: tuple(element.contents.arguments), result: tuple(element.contents.result) };
  }
  if (element.kind !== "parameter") return {};
  const { contents } = element;
  const choices = enumChoices(contents);
  return {
    ...parameterJson(element),
    access: accessOf(element),
    minimum: jsonValue(contents.minimum),
    maximum: jsonValue(contents.maximum),
    choices: choices.length > 0 ? choices : undefined,
  };
}

function toJson(element: RemoteElement, depth: number): object {
  const { kind, path, numbers, contents, isOnline } = element;
  const { identifier, description } = contents;
  const children = depth > 0 ? element.children.map((it) => toJson(it, depth - 1)) : [];
  const names = { kind, path, numbers: numbers.join("."), identifier, description, isOnline };
  return { ...names, ...detailsOf(element), ...(children.length > 0 && { children }) };
}

export function treeCommand(): Command {
  return clientCommand("tree", "show a provider's tree", "192.168.1.20 studio --depth 2")
    .argument("[path]", "where to start, as studio/lights or 1.11")
    .option("--depth <levels>", "how many levels to list", wholeNumber(1, DEFAULT_MAX_DEPTH))
    .action((target: string, path: string | undefined, flags: ClientFlags & { depth?: number }) =>
      withClient(target, flags, async (client) => {
        const { depth = Infinity, json } = flags;
        const result = await survey(client, path, flags);
        const { top, timedOut } = result;
        const tops = top.parent
          ? [toJson(top, depth)]
          : top.children.map((it) => toJson(it, depth - 1));
        if (json) printJson({ elements: tops, timedOut: timedOut.map((it) => it.path) });
        else printTree(result, depth);
        requireComplete(client, result);
      }),
    );
}
