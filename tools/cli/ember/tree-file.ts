// A provider's tree in a file: one Glow message without framing, or JSON.

import { lstat, readFile, rename, rm, writeFile } from "node:fs/promises";
import { encodeGlow } from "../../../src/ember/codec/glow/encode.ts";
import { GLOW } from "../../../src/ember/codec/glow/glow-2-50.ts";
import type { GlowElement, GlowMessage } from "../../../src/ember/codec/glow/message.ts";
import type { Element } from "../../../src/ember/service/client/element.ts";
import { Mirror } from "../../../src/ember/service/client/mirror.ts";
import { readMessages } from "./decoder.ts";
import { elementsFromJson, messageToJson } from "./glow-json.ts";

const FORMAT = "cinderwire-ember-tree";
const VERSION = 1;

const FILE_FAULTS: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  ENOSPC: "the disk is full",
};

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

export function fileError(path: string, verb: string, error: unknown): Error {
  const { code = "unknown cause" } = error as NodeJS.ErrnoException;
  const cause = FILE_FAULTS[code] ?? code;
  return new Error(`${path} cannot be ${verb} (${cause}). Check the path.`, { cause: error });
}

/** An earlier file of that name is kept unless the new one is written whole. */
export async function writeTree(path: string, tree: GlowMessage): Promise<void> {
  const asJson = /\.json$/i.test(path);
  const draft = `${path}.${process.pid}.tmp`;
  const contents = asJson ? `${treeToJson(tree)}\n` : encodeGlow(tree, { compactLengths: true });
  const earlier = await lstat(path).catch(() => undefined);
  try {
    // A link, a pipe or a device such as /dev/stdout must not be replaced.
    if (earlier && !earlier.isFile()) return await writeFile(path, contents);
    await writeFile(draft, contents);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw fileError(path, "written", error);
  }
}

function fromJson(text: string): GlowMessage {
  const { format, version, elements } = JSON.parse(text) as Record<string, unknown>;
  if (format !== FORMAT) throw new Error(`its format is not "${FORMAT}"`);
  if (version !== VERSION) {
    throw new Error(`it has version ${JSON.stringify(version)}, and this program reads ${VERSION}`);
  }
  return { elements: elementsFromJson(elements) };
}

function fromBinary(bytes: Uint8Array): GlowMessage[] {
  return readMessages(bytes).map((finding) => {
    if (finding.type === "fault") throw new Error(`at byte ${finding.offset}, ${finding.cause}`);
    if (finding.type !== "message" || finding.dtd !== GLOW) throw new Error("it is not Ember+");
    return finding.message;
  });
}

/** A binary file may hold several messages, which are merged. */
export async function readTree(path: string): Promise<Mirror> {
  const bytes = await readFile(path).catch((error: unknown) => {
    throw fileError(path, "read", error);
  });
  const mirror = new Mirror();
  try {
    const text = bytes.toString().trimStart();
    for (const message of text.startsWith("{") ? [fromJson(text)] : fromBinary(bytes)) {
      mirror.apply(message);
    }
    if (mirror.root.byNumber.size === 0) throw new Error("it has no elements");
    // This throws for a tree that is too deep to be sent.
    encodeGlow(treeUnder(mirror.root));
  } catch (cause) {
    const problem = (cause as Error).message.replace(/\.$/, "");
    throw new Error(`${path} is no Ember+ tree: ${problem}. Make one with ember dump.`, { cause });
  }
  return mirror;
}
