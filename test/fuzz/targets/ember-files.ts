// What the bench tool reads from files: captures for `decode`, and trees for `serve`.

import { encodeGlow } from "../../../src/ember/index.ts";
import { FrameDecoder, readMessages } from "../../../tools/cli/ember/decoder.ts";
import { directoryOf } from "../../../tools/cli/ember/emulator/directory.ts";
import { messageToJson } from "../../../tools/cli/ember/glow-json.ts";
import { outline } from "../../../tools/cli/ember/outline.ts";
import { readTree, treeToJson, treeUnder } from "../../../tools/cli/ember/tree-file.ts";
import { fromHex } from "../../support/hex.ts";
import { check, isPlainError, pieceSize, type Target } from "../harness.ts";
import { emberTraffic, glow, legacyGlow } from "../messages/ember.ts";
import { json, JSON_WORDS } from "../messages/json.ts";
import { type Grammar, words } from "../mutation.ts";
import type { Random } from "../random.ts";
import { scratchFile } from "../scratch-file.ts";

/** Shows findings as `decode` would, and returns whether none is a fault. */
function show(findings, length: number): boolean {
  for (const finding of findings) {
    check(finding.offset >= 0 && finding.offset <= length, "an offset lies within the input");
    outline(finding);
    if (finding.type === "message") JSON.stringify(messageToJson(finding.message, finding.dtd));
  }
  return findings.every(({ type }) => type !== "fault");
}

function deframed(input: Uint8Array, step: number) {
  const findings: any[] = [];
  const decoder = new FrameDecoder((finding) => findings.push(finding));
  for (let at = 0; at < input.length; at += step) decoder.add(input.subarray(at, at + step));
  decoder.finish();
  return findings;
}

const framedCaptures: Target = {
  name: "Ember+ captures, framed",
  grammar: emberTraffic,
  quick: 600,
  batch: 20,
  open: () => ({
    take: (input, random) => show(deframed(input, pieceSize(random)), input.length),
    prove: () => check(deframed(fromHex("fe000e010194e4ff"), 1)[0].type === "frame", "it decodes"),
  }),
};

const bareCaptures: Target = {
  name: "Ember+ captures, bare",
  grammar: { message: (random) => (random.oneIn(3) ? legacyGlow : glow).message(random) },
  quick: 600,
  batch: 20,
  open: () => ({
    take: (input) => show(readMessages(input), input.length),
    prove: () => check(readMessages(fromHex("60026b00"))[0].type === "message", "it decodes"),
  }),
};

function anyElement(random: Random, depth = 0): object {
  const number = random.below(4);
  const identifier = random.pick(["gain", "gain", "I/O", ""]);
  const value = random.pick([1, 0.5, "é", { real: "NaN" }, { octets: "00ff" }, { integer: "7" }]);
  const children = () => (depth > 1 ? [] : random.some(2, () => anyElement(random, depth + 1)));
  const matrix = { identifier, targetCount: 2, sourceCount: 2, labels: [{ basePath: [1, 2] }] };
  return random.pick([
    () => ({ kind: "node", number, contents: { identifier }, children: children() }),
    () => ({ kind: "parameter", number, contents: { identifier, value, streamIdentifier: 1 } }),
    () => ({ kind: "parameter", path: [1, number], contents: { value, enumeration: "a\nb" } }),
    () => ({
      kind: "matrix",
      number,
      contents: matrix,
      connections: [{ target: 1, sources: [0] }],
    }),
    () => ({ kind: "function", number, contents: { identifier, arguments: [{ type: 1 }] } }),
    () => ({ kind: "template", number, element: { kind: "node", number, children: children() } }),
  ])();
}

const treeOf = (elements) => ({ format: "cinderwire-ember-tree", version: 1, elements });

const jsonTree: Grammar = {
  words: [...JSON_WORDS, ...words("//", "/*", "*/", "\ufeff", '"node"', '"command"', '"path"')],
  message: (random) =>
    json(treeOf([anyElement(random), ...random.some(1, () => anyElement(random))])),
};

const treeFiles = (name: string, grammar: Grammar): Target => ({
  ...{ name, grammar, quick: 600, batch: 20 },
  open() {
    const file = scratchFile();
    const read = (bytes: Uint8Array) =>
      readTree(file.holding(bytes)).catch((error) => {
        const isBug = /Cannot read prop|is not (a function|iterable)|call stack/.test(
          error.message,
        );
        if (!isPlainError(error) || isBug) throw error;
      });
    const good = Buffer.from(JSON.stringify(treeOf([{ kind: "node", number: 1 }])));
    return {
      close: file.close,
      async take(input) {
        const tree = await read(input);
        if (!tree) return false;
        for (const element of tree.root.subtree()) encodeGlow(directoryOf(element, 0x232, false));
        const dumped = treeToJson(treeUnder(tree.root));
        const again = await read(Buffer.from(dumped));
        const isSame = again && treeToJson(treeUnder(again.root)) === dumped;
        check(isSame, `a tree's dump reads back: ${dumped.replace(/\s+/g, " ")}`);
        return true;
      },
      prove: async () => check(await read(good), "the next file is read"),
    };
  },
});

export const EMBER_FILE_TARGETS = [
  framedCaptures,
  bareCaptures,
  treeFiles("Ember+ tree files, binary", glow),
  treeFiles("Ember+ tree files, JSON", jsonTree),
];
