import { createReadStream, existsSync } from "node:fs";
import { Command, Option } from "commander";
import { BEGIN_COUNTED_FRAME, BEGIN_FRAME } from "../../../src/ember/codec/s101/format.ts";
import { UsageError } from "../errors.ts";
import { printJson, printLine } from "../terminal.ts";
import { withExample } from "./client.ts";
import { dtdOf, type Finding, FrameDecoder, readMessages } from "./decoder.ts";
import { messageToJson } from "./glow-json.ts";
import { outline } from "./outline.ts";
import { fileError } from "./tree-file.ts";
import { hexDigits } from "./values.ts";

interface Flags {
  readonly json?: boolean;
  readonly framing?: "s101" | "none";
}

async function* chunksOf(words: readonly string[]): AsyncGenerator<Buffer, void, void> {
  const [first = "-"] = words;
  if (first === "-") return yield* process.stdin as AsyncIterable<Buffer, void, void>;
  if (words.length > 1 || (!existsSync(first) && hexDigits(first) !== undefined)) {
    const text = words.join(" ");
    if (hexDigits(text) === undefined) throw new UsageError("Give one file, or only hex digits.");
    return yield Buffer.from(text);
  }
  try {
    yield* createReadStream(first);
  } catch (error) {
    throw fileError(first, "read", error);
  }
}

/** Passes binary input on as it is, and turns text into the bytes that its hex digits stand for. */
async function* bytesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let isText: boolean | undefined;
  let word = "";
  let digits = "";
  const take = (text: string): Buffer => {
    const more = hexDigits(text);
    if (more === undefined) throw new Error("The input begins as hex, but goes on as other text.");
    digits += more;
    const bytes = Buffer.from(digits, "hex");
    digits = digits.slice(2 * bytes.length);
    return bytes;
  };
  for await (const chunk of chunks) {
    isText ??= hexDigits(chunk.toString("latin1")) !== undefined;
    // A "0" at the end of a chunk may be the start of a "0x".
    const text = word + chunk.toString("latin1");
    word = /(^|[\s,:])0$/.test(text) ? "0" : "";
    yield isText ? take(text.slice(0, text.length - word.length)) : chunk;
  }
  if (isText) yield take(word);
  if (digits !== "") throw new Error("The hex has an odd number of digits. Check its end.");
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
  for await (const bytes of bytesOf(chunksOf(words))) {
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
