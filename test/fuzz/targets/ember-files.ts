// What the bench tool reads from files: captures for `decode`, and trees for `serve`.

import { encodeGlow } from "../../../src/ember/index.ts";
import { FrameDecoder, readMessages } from "../../../tools/cli/ember/decoder.ts";
import { directoryOf } from "../../../tools/cli/ember/emulator/directory.ts";
import { messageToJson } from "../../../tools/cli/ember/glow-json.ts";
import { outline } from "../../../tools/cli/ember/outline.ts";
import { readTree, treeToJson, treeUnder } from "../../../tools/cli/ember/tree-file.ts";
import { HexReader } from "../../../tools/hex-text.ts";
import { fromHex, toHex } from "../../support/hex.ts";
import { attempt, check, isPlainError, pieceSize, type Target } from "../harness.ts";
import { emberTraffic, glow, legacyGlow } from "../messages/ember.ts";
import { json, JSON_WORDS } from "../messages/json.ts";
import { type Grammar, type Part, row, text, words } from "../mutation.ts";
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

const hexOf = (bytes: number[], between: string, prefix = "") =>
  bytes.map((byte) => prefix + toHex([byte])).join(between);

function hexLine(random: Random, line: number): Part {
  const bytes = Array.from({ length: 16 }, () => random.below(256));
  const offset = toHex([0, 0, 0, 16 * line]);
  const forms = [
    ...[hexOf(bytes, ""), `{ ${hexOf(bytes, ", ", "0x")} }; // é`, hexOf(bytes, "", "\\x")],
    ...[`${offset}: ${hexOf(bytes, " ")}  ....`, `${offset}  ${hexOf(bytes, " ")}  |..|`],
  ];
  return row(text(random.pick(forms)), text(random.pick(["\n", "\r\n", "\r"])));
}

function readHex(whole: string, step: number) {
  const reader = new HexReader("capture");
  const pieces: Buffer[] = [];
  for (let at = 0; at < whole.length; at += step)
    pieces.push(reader.add(whole.slice(at, at + step)));
  return Buffer.concat([...pieces, reader.finish()]).toString("hex");
}

const hexCaptures: Target = {
  name: "Ember+ captures, as text",
  grammar: {
    words: words("0x", "\\x", "#", "/*", "*/", "*", "\r", "\n", " ", "0", "a[] =", "\x1a"),
    message: (random) =>
      row(...[0, 1, 2].slice(0, 1 + random.below(3)).map((n) => hexLine(random, n))),
  },
  quick: 600,
  batch: 20,
  open: () => ({
    take(input, random) {
      const hasPlace = ({ message }) => /^capture:\d+:\d+: /.test(message);
      const read = (step) => attempt(() => readHex(Buffer.from(input).toString(), step), hasPlace);
      // A pipe delivers a long line in large pieces.
      const [whole, split] = [read(Infinity), read(Math.max(pieceSize(random), input.length >> 6))];
      // A live pipe cannot wait to see whether digits are the name in a declaration.
      const mayDiffer = !whole || !split || input.includes("[".charCodeAt(0));
      check(mayDiffer || whole === split, "the bytes do not depend on the pieces");
      return whole !== undefined;
    },
    prove: () => check(readHex("0xfe, 0x0\r\n", 1) === "fe00", "the next text is read"),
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
      readTree(file.holding(bytes), () => {}).catch((error) => {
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
  hexCaptures,
  treeFiles("Ember+ tree files, binary", glow),
  treeFiles("Ember+ tree files, JSON", jsonTree),
];
