import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Node } from "jsonc-parser";
import { PACKAGE_ROOT } from "../cli/package-root.ts";
import { parseJson } from "../json-text.ts";
import { Mistake } from "../text-file.ts";
import { FORMAT_VERSION } from "./format.ts";
import { elementAt, memberOf, Translator } from "./translate.ts";
import { type Schema, Validator } from "./validate.ts";

const SCHEMA_PATH = join(PACKAGE_ROOT, "schema", `device-${FORMAT_VERSION}.json`);
const NO_DEVICE = 'there is no device here. Start one with "cinderwire new".';

let validator: Validator | undefined;

/** The first key or text under a node that is one of `texts`. */
function findText(node: Node, texts: readonly string[]): Node | undefined {
  if (node.type === "string") return texts.includes(node.value as string) ? node : undefined;
  return node.children?.map((child) => findText(child, texts)).find(Boolean);
}

/** What a subject such as `rules[2].via[0]` leads to, or the last node on the way that exists. */
function entryAt(services: Node | undefined, subject: string): Node | undefined {
  if (!/^\w+\[\d+\][\w.[\]]*$/.test(subject)) return undefined;
  let node = services;
  for (const key of subject.match(/\w+/g) ?? []) {
    node = (node?.type === "array" ? node.children?.[Number(key)] : memberOf(node, key)) ?? node;
  }
  return node;
}

/** A device in JSON. Reading one throws an error with file, line, cause and remedy. */
export class JsonDevice {
  /** The same device as a JavaScript module. */
  readonly code: string;
  private readonly top: Node;

  constructor(
    private readonly path: string,
    private readonly text: string,
  ) {
    try {
      const top = parseJson(text);
      if (!top) throw new Mistake({ offset: 0 }, NO_DEVICE);
      this.top = top;
      const version = memberOf(this.top, "version");
      if (version?.type === "number" && version.value > FORMAT_VERSION) {
        throw new Mistake(version, "this format is newer than this Cinderwire. Update that.");
      }
      validator ??= new Validator(JSON.parse(readFileSync(SCHEMA_PATH, "utf8")) as Schema);
      validator.check(this.top);
      this.code = new Translator(this.top, text).module();
    } catch (error) {
      throw error instanceof Mistake ? error.locate(path, text) : error;
    }
  }

  /** Finds the line for what the module threw, which starts with a service or an element's path. */
  locate({ message }: Error): Error {
    const [subject] = message.split(": ");
    const [first, ...names] = subject.split("/");
    const [word, ...words] = subject.split(" ");
    const services = memberOf(this.top, "services");
    const service = entryAt(services, subject) ?? memberOf(services, word);
    const isElement = !service && first === memberOf(this.top, "name")?.value;
    const quoted = [...message.matchAll(/"(.*?)"/g)].map(([, text]) => text);
    const place = isElement
      ? elementAt(this.top, names).node
      : (findText(service ?? services ?? this.top, [...quoted, ...words]) ?? service ?? this.top);
    return new Mistake(place, message).locate(this.path, this.text);
  }
}
