import { deepStrictEqual } from "node:assert";
import { decodeGlow, encodeGlow, Field, GlowReader, Part, Token } from "cinderwire/ember";
import type { GlowElement } from "cinderwire/ember";
import { berDecode, berEncode, Types } from "emberplus-connection";
import type { Benchmark } from "./benchmark.ts";
import { bigPayload } from "./corpus.ts";
import { race, rate } from "./race.ts";

interface Described {
  readonly contents?: { readonly identifier?: string; readonly value?: unknown };
  readonly children?: Readonly<Record<number, Described>>;
}

/** The identifier and value of each element, from either library's tree. */
function outline(elements: object | undefined): [string | undefined, string][] {
  return Object.values<Described>({ ...elements }).flatMap(({ contents, children }) => [
    [contents?.identifier, String(contents?.value)],
    ...outline(children),
  ]);
}

const ourTree = (bytes: Uint8Array): GlowElement[] | undefined => decodeGlow(bytes).elements;
const peerTree = (bytes: Uint8Array): Types.Root => berDecode(Buffer.from(bytes)).value;

/** Reads every token, which decodes every number, and counts the identifiers of elements. */
function countIdentifiers(reader: GlowReader, bytes: Uint8Array): number {
  let count = 0;
  reader.reset();
  for (let at = 0; at < bytes.length;) {
    at += reader.write(bytes, at, bytes.length);
    for (let token = reader.next(); token !== Token.more; token = reader.next()) {
      if (token === Token.fault) throw new Error("The payload is broken.");
      if (token === Token.value && reader.field === Field.identifier) count++;
    }
  }
  return reader.part === Part.message ? count : 0;
}

export const glowBenchmarks: Benchmark[] = [
  {
    name: "glow-decode",
    run() {
      const bytes = bigPayload();
      const reader = new GlowReader();
      const ours = (): number => countIdentifiers(reader, bytes);
      deepStrictEqual(ours(), outline(peerTree(bytes)).filter(([name]) => name).length);
      return rate(ours, bytes.length / 1e6, "MB/s");
    },
  },
  {
    name: "glow-decode-tree",
    target: { least: 5 },
    run() {
      const bytes = bigPayload();
      deepStrictEqual(outline(ourTree(bytes)), outline(peerTree(bytes)));
      const ours = (): unknown => decodeGlow(bytes);
      return race(ours, () => berDecode(bytes), bytes.length / 1e6, "MB/s");
    },
  },
  {
    name: "glow-encode",
    target: { least: 4 },
    run() {
      const bytes = bigPayload();
      const [message, root] = [decodeGlow(bytes), peerTree(bytes)];
      const ours = (): Uint8Array => encodeGlow(message);
      const peer = (): Uint8Array => berEncode(root, Types.RootType.Elements);
      deepStrictEqual(outline(peerTree(ours())), outline(ourTree(peer())));
      return race(ours, peer, 1, "trees/s");
    },
  },
];
