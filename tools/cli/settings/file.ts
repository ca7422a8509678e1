// A settings file as people keep and edit it, and the strict, compact form that a box takes.

import type { Node } from "jsonc-parser";
import { FILE_VERSION } from "../../../src/settings/file-reader.ts";
import { membersOf, parseJson } from "../../json-text.ts";
import { Mistake } from "../../text-file.ts";

/** By path, each value as JSON, so that a number keeps all of its digits. */
export type Settings = Map<string, string>;

const NO_FILE = "this is no settings file. Make one with cinderwire settings export.";

function scalarOf(node: Node, text: string): string {
  if (node.type === "number") return text.slice(node.offset, node.offset + node.length);
  if (node.type !== "object" && node.type !== "array") return JSON.stringify(node.value);
  throw new Mistake(node, 'this is no value of a setting. Give each its whole path, as in "a/b".');
}

function jsonOf(node: Node, text: string): string {
  if (node.type !== "array") return scalarOf(node, text);
  return `[${node.children?.map((each) => scalarOf(each, text)).join()}]`;
}

function byName(object: Node | undefined): Map<string, Node> {
  if (object?.type !== "object") throw new Mistake(object ?? { offset: 0 }, NO_FILE);
  const members = new Map<string, Node>();
  for (const [key, value] of membersOf(object)) {
    const name = key.value as string;
    if (members.has(name)) throw new Mistake(key, `"${name}" is given twice. Take one out.`);
    members.set(name, value);
  }
  return members;
}

function checkVersion(version: Node | undefined): void {
  if (!version) throw new Mistake({ offset: 0 }, NO_FILE);
  if (version.value === FILE_VERSION) return;
  const isLater = version.type === "number" && version.value > FILE_VERSION;
  throw new Mistake(
    version,
    isLater
      ? "this version is from a later release. Update Cinderwire."
      : `this is no version. Write ${FILE_VERSION}.`,
  );
}

/** Throws an error that names the place in `name`. */
export function settingsIn(text: string, name: string): Settings {
  try {
    const top = byName(parseJson(text));
    checkVersion(top.get("version"));
    const members = [...byName(top.get("settings"))];
    return new Map(members.map(([path, value]) => [path, jsonOf(value, text)]));
  } catch (error) {
    throw error instanceof Mistake ? error.locate(name, text) : error;
  }
}

export function fileOf(settings: Settings): string {
  const members = [...settings].map(([path, json]) => `${JSON.stringify(path)}:${json}`);
  return `{"version":${FILE_VERSION},"settings":{${members.join()}}}`;
}
