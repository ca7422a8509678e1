import { createReadStream, existsSync } from "node:fs";
import { TextDecoder } from "node:util";
import { Command, Option } from "commander";
import { fileError } from "../../../hosts/node/file-error.ts";
import { encodingOf, isText } from "../../../hosts/node/saved-text.ts";
import { BEGIN_COUNTED_FRAME, BEGIN_FRAME } from "../../../src/ember/codec/s101/format.ts";
import { HexReader, isHex } from "../../hex-text.ts";
import { STANDARD_INPUT } from "../../text-file.ts";
import { UsageError } from "../errors.ts";
import { printJson, printLine } from "../terminal.ts";
import { withExample } from "./client.ts";
import { dtdOf, type Finding, FrameDecoder, readMessages } from "./decoder.ts";
import { messageToJson } from "./glow-json.ts";
import { outline } from "./outline.ts";

/** Waiting for this many bytes, to tell text from binary, holds back no frame. */
const SHORTEST_FRAME = 8;

interface Flags {
  readonly json?: boolean;
  readonly framing?: "s101" | "none";
}

interface Input {
  readonly name: string;
  readonly chunks: AsyncIterable<Buffer> | Iterable<Buffer>;
}

async function* fileChunks(path: string): AsyncGenerator<Buffer, void, void> {
  try {
    yield* createReadStream(path);
  } catch (error) {
    throw fileError(path, "read", error);
  }
}

function inputOf(words: readonly string[]): Input {
  const [first = "-"] = words;
  if (first === "-") return { name: STANDARD_INPUT, chunks: process.stdin };
  if (words.length === 1 && (existsSync(first) || !isHex(first))) {
    return { name: first, chunks: fileChunks(first) };
  }
  const text = words.join(" ");
  if (!isHex(text)) throw new UsageError("Give one file, or only hex digits.");
  return { name: "the argument", chunks: [Buffer.from(`${text}\n`)] };
}

/** Passes binary input on as it is, and turns text into the bytes that its hex digits stand for. */
async function* bytesOf({ name, chunks }: Input): AsyncGenerator<Buffer> {
  const hex = new HexReader(name);
  let decoder: TextDecoder | undefined;
  let isBinary = false;
  let head = Buffer.alloc(0);
  for await (const chunk of chunks) {
    head = Buffer.concat([head, chunk]);
    if (!isBinary && !decoder) {
      if (head.length < SHORTEST_FRAME) continue;
      // A capture from a line can begin inside a label, so letters alone do not make it text.
      const start = new TextDecoder(encodingOf(head)).decode(head, { stream: true });
      isBinary = !isText(head) || !(isHex(start) || /[\r\n#{]|\/[/*]/.test(start));
      if (!isBinary) decoder = new TextDecoder(encodingOf(head));
    }
    yield decoder ? hex.add(decoder.decode(head, { stream: true })) : head;
    head = Buffer.alloc(0);
  }
  const rest = head.toString("latin1");
  yield isHex(rest) ? hex.finish(rest) : head;
}

function print(finding: Finding, json = false): void {
  if (!json) return outline(finding).forEach(printLine);
  if (finding.type !== "message") return printJson(finding);
  const { type, offset, message, dtd } = finding;
  printJson({ type, offset, ...messageToJson(message, dtd) });
}

async function decode(words: readonly string[], { json, framing }: Flags): Promise<void> {
  const faults: Extract<Finding, { type: "fault" }>[] = [];
  let count = 0;
  const report = (finding: Finding): void => {
    if (finding.type === "fault" && count++ === 0) faults.push(finding);
    print(finding, json);
  };
  const frames = new FrameDecoder(report);
  let isFramed = framing && framing === "s101";
  let held: Buffer[] = [];
  // Frames are printed as they come, so that a pipe can be live.
  for await (const bytes of bytesOf(inputOf(words))) {
    if (bytes.length === 0) continue;
    if (held.length === 0 && dtdOf(bytes[0])) isFramed ??= false;
    if (bytes.includes(BEGIN_FRAME) || bytes.includes(BEGIN_COUNTED_FRAME)) isFramed ??= true;
    held.push(bytes);
    if (!isFramed) continue;
    for (const each of held) frames.add(each);
    held = [];
  }
  if (isFramed) frames.finish();
  else if (held.length > 0) readMessages(Buffer.concat(held)).forEach(report);
  else throw new Error("There is nothing to decode. Give hex, a file, or bytes on standard input.");
  if (count === 0) return;
  const [{ offset, cause }] = faults;
  throw new Error(
    `${count === 1 ? "1 fault," : `${count} faults, the first`} at byte ${offset}: ${cause}.`,
  );
}

export function decodeCommand(): Command {
  const framing = new Option("--framing <kind>", "what the input has, if the guess is wrong");
  return withExample(new Command("decode"), "fe000e010194e4ff", "capture.bin")
    .description("decode Ember+ or Glow 2.0, framed or not, and locate any fault")
    .argument("[input...]", "hex, or a file of bytes or hex; without any, standard input")
    .option("--json", "print a line of JSON for each message, frame and fault")
    .addOption(framing.choices(["s101", "none"]))
    .action(decode);
}
