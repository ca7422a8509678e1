// A provider's tree in a file: one Glow message without framing, or JSON.

import { readFile } from "node:fs/promises";
import { findNodeAtLocation, type Node } from "jsonc-parser";
import { fileError } from "../../../hosts/node/file-error.ts";
import { isText } from "../../../hosts/node/saved-text.ts";
import { encodeGlow } from "../../../src/ember/codec/glow/encode.ts";
import { GLOW } from "../../../src/ember/codec/glow/glow-2-50.ts";
import type { GlowElement, GlowMessage } from "../../../src/ember/codec/glow/message.ts";
import type { Element } from "../../../src/ember/service/client/element.ts";
import { Mirror } from "../../../src/ember/service/client/mirror.ts";
import { membersOf, parseJson } from "../../json-text.ts";
import { Mistake, placeIn, textFrom } from "../../text-file.ts";
import { writeWhole } from "../../whole-file.ts";
import { printWarning } from "../terminal.ts";
import { readMessages } from "./decoder.ts";
import { elementsFromJson, FieldError, messageToJson } from "./glow-json.ts";

const FORMAT = "cinderwire-ember-tree";
const VERSION = 1;

/** A level of the tree takes two of JSON, and Glow itself sets the limit on those. */
const MAX_NESTING = 512;

function describeAll(element: Element): GlowElement {
  const children = element.children.map(describeAll);
  return { ...element.describeFully(), ...(children.length > 0 && { children }) };
}

/** All under `top`, inside the nodes that lead to it, so that its paths stay the same. */
export function treeUnder(top: Element): GlowMessage {
  if (!top.parent) return { elements: top.children.map(describeAll) };
  let element = describeAll(top);
  for (let above = top.parent; above.parent; above = above.parent) {
    element = { ...above.describe(), children: [element] } as GlowElement;
  }
  return { elements: [element] };
}

export function treeToJson(tree: GlowMessage): string {
  return JSON.stringify({ format: FORMAT, version: VERSION, ...messageToJson(tree) }, null, 2);
}

/** An earlier file of that name is kept unless the new one is written whole. */
export async function writeTree(path: string, tree: GlowMessage): Promise<void> {
  const asJson = /\.json$/i.test(path);
  const contents = asJson ? `${treeToJson(tree)}\n` : encodeGlow(tree, { compactLengths: true });
  await writeWhole(path, contents);
}

/** As `JSON.parse` would give it, except that a whole number keeps all of its 64 bits. */
function valueOf(node: Node, text: string, onRepeat: (key: Node) => void): unknown {
  if (node.type === "array") return node.children?.map((each) => valueOf(each, text, onRepeat));
  if (node.type === "object") {
    const members = new Map<unknown, unknown>();
    for (const [key, value] of membersOf(node)) {
      if (members.has(key.value)) onRepeat(key);
      const isReal = key.value === "real";
      members.set(key.value, isReal ? value.value : valueOf(value, text, onRepeat));
    }
    return Object.fromEntries(members);
  }
  const digits = text.slice(node.offset, node.offset + node.length);
  const isLong = /^-?\d{16,19}$/.test(digits) && !Number.isSafeInteger(node.value);
  return isLong && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits)
    ? { integer: digits }
    : node.value;
}

function fromJson(path: string, text: string, warn: typeof printWarning): GlowMessage {
  const top = parseJson(text, MAX_NESTING);
  if (!top) throw new Error("it holds nothing");
  const json = valueOf(top, text, ({ offset, value }) =>
    warn(`${placeIn(path, text, offset)}: "${value}" stands twice. This one counts.`),
  );
  const { format, version, elements } = (json ?? {}) as Record<string, unknown>;
  if (format !== FORMAT) throw new Error(`its format is not "${FORMAT}"`);
  if (version !== VERSION) {
    throw new Error(`it has version ${JSON.stringify(version)}, and this program reads ${VERSION}`);
  }
  try {
    return { elements: elementsFromJson(elements) };
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    const place = findNodeAtLocation(top, [...error.path]) ?? top;
    throw new Mistake(place, `${error.message}. Compare it with a file from ember dump.`);
  }
}

function fromBinary(bytes: Uint8Array): GlowMessage[] {
  return readMessages(bytes).map((finding) => {
    if (finding.type === "fault") throw new Error(`at byte ${finding.offset}, ${finding.cause}`);
    if (finding.type !== "message" || finding.dtd !== GLOW) throw new Error("it is not Ember+");
    return finding.message;
  });
}

/** A binary file may hold several messages, which are merged. */
export async function readTree(path: string, warn = printWarning): Promise<Mirror> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw fileError(path, "read", error);
  });
  const text = isText(bytes) ? textFrom(bytes, path, warn) : undefined;
  const isJson = text !== undefined && (text.includes("{") || /\.json$/i.test(path));
  const mirror = new Mirror();
  try {
    for (const message of isJson ? [fromJson(path, text, warn)] : fromBinary(bytes)) {
      mirror.apply(message);
    }
    if (mirror.root.byNumber.size === 0) throw new Error("it has no elements");
    // This throws for a tree that is too deep to be sent.
    encodeGlow(treeUnder(mirror.root));
  } catch (cause) {
    if (cause instanceof Mistake) throw cause.locate(path, text ?? "");
    const problem = (cause as Error).message.replace(/\.$/, "");
    throw new Error(`${path} is no Ember+ tree: ${problem}. Make one with ember dump.`, { cause });
  }
  return mirror;
}
