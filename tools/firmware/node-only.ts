// What a device's code takes from Node, and would miss on XS.

import { isBuiltin } from "node:module";
import { pathToFileURL } from "node:url";
import { runInNewContext } from "node:vm";
import type { Node, Program } from "estree";
import { entryPointFile } from "../cli/package-root.ts";
import { childrenOf, type Finding, isFunction, spanOf } from "../device-file/application.ts";
import { isOfPackage } from "../device-file/imported-text.ts";
import type { LoadedDevice } from "../device-file/load.ts";

export interface NodeOnly extends Finding {
  /** Undefined for an import. */
  readonly global?: string;
  /** Whether the firmware could not even be linked. */
  readonly stopsBuild: boolean;
}

const OF_LANGUAGE = runInNewContext("Object.getOwnPropertyNames(globalThis)") as string[];
/** Taken before any device is loaded, which could add its own. */
const OF_NODE = new Set([
  ...Object.getOwnPropertyNames(globalThis).filter((name) => !OF_LANGUAGE.includes(name)),
  ...["console", "Intl", "WebAssembly", "__dirname", "__filename"],
]);

function remedyFor(name: string): string {
  if (/^(set|clear)(Interval|Timeout|Immediate)$/.test(name)) return "Use runtime.timer.";
  if (name === "performance") return "Use runtime.now.";
  if (name === "process") return 'For a setting from the environment, use secret("NAME").';
  if (name === "Buffer") return "Use a Uint8Array.";
  return `Take it out, or test for it first with typeof ${name}.`;
}

/** The children in which a name is a variable, and not a key or a label. */
function variablesUnder(node: Node): Node[] {
  if (node.type === "MemberExpression" && !node.computed) return [node.object];
  if ("key" in node && !node.computed) return node.value ? [node.value] : [];
  if ("label" in node) return "body" in node ? [node.body] : [];
  return /^(Export\w*|Import)Specifier$/.test(node.type) ? [] : childrenOf(node);
}

function namesBoundBy(pattern: Node): string[] {
  if (pattern.type === "Identifier") return [pattern.name];
  const inner = pattern.type === "AssignmentPattern" ? [pattern.left] : variablesUnder(pattern);
  return inner.flatMap(namesBoundBy);
}

function namesDeclaredBy(node: Node): string[] {
  const patterns = [
    "id" in node && node.id,
    "param" in node && node.param,
    "local" in node && node.local,
    ...(isFunction(node) ? node.params : []),
  ];
  return patterns.flatMap((pattern) => (pattern ? namesBoundBy(pattern) : []));
}

function globalIn(node: Node): string | undefined {
  if (node.type === "Identifier") return node.name;
  if (node.type !== "MemberExpression" || node.computed) return undefined;
  return globalIn(node.object) === "globalThis" ? globalIn(node.property) : undefined;
}

function nodeImportIn(node: Node): string | undefined {
  const source = "source" in node && node.source?.type === "Literal" && node.source.value;
  if (typeof source !== "string") return undefined;
  if (isBuiltin(source)) return source;
  const nodeHost = pathToFileURL(entryPointFile("cinderwire/node") ?? "").href;
  return source === nodeHost ? "cinderwire/node" : undefined;
}

/** A global that the code tests for anywhere, with `typeof` or `?.`, is taken to be optional. */
export function nodeOnlyIn({ compiled }: LoadedDevice, syntax: Program): NodeOnly[] {
  const found: NodeOnly[] = [];
  const harmless = new Set<string | undefined>();
  const visit = (node: Node, isTopLevel: boolean): void => {
    for (const name of namesDeclaredBy(node)) harmless.add(name);
    if (node.type === "UnaryExpression" && node.operator === "typeof") {
      harmless.add(globalIn(node.argument));
    }
    if (node.type === "MemberExpression" && node.optional && node.object.type !== "Identifier") {
      harmless.add(globalIn(node.object));
    }
    const module = nodeImportIn(node);
    const global = globalIn(node);
    if (module) {
      const text = `firmware cannot import ${module}, which only Node has. Take it out.`;
      found.push({ place: compiled.placeAt(spanOf(node).start), text, stopsBuild: true });
    } else if (global && OF_NODE.has(global)) {
      const place = compiled.placeAt(spanOf(node).start);
      const text = `firmware has no ${global}. ${remedyFor(global)}`;
      // A library has paths for many hosts, and which it takes cannot be told from its text.
      if (!isOfPackage(place)) found.push({ place, text, global, stopsBuild: isTopLevel });
    }
    const mayNotRun = isFunction(node) || /^(Try|If|Class|Logical|Conditional)/.test(node.type);
    for (const child of variablesUnder(node)) visit(child, isTopLevel && !mayNotRun);
  };
  visit(syntax, true);
  return found.filter(({ global }) => global === undefined || !harmless.has(global));
}
