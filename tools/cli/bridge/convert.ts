import { Command } from "commander";
import { closeEnvelope, openEnvelope } from "../../../src/bridge/codec/envelope.ts";
import { Dictionary } from "../../../src/bridge/codec/notation/dictionary.ts";
import { decodeMessage } from "../../../src/bridge/codec/notation/print.ts";
import { formatHex } from "../../../src/bridge/codec/notation/print-value.ts";
import { MessageWriter } from "../../../src/bridge/codec/writer.ts";
import { HexReader } from "../../hex-text.ts";
import { UsageError } from "../errors.ts";
import { printJson, printLine } from "../terminal.ts";
import { parseInput, textOf } from "./input.ts";
import { Session } from "./session.ts";
import { showObjects } from "./show.ts";

/** Error Control and the parse-able group. */
const ENVELOPE_BYTES = 11;
const NAMES_HELP = "also use the names of the device at this target";

interface ConvertOptions {
  readonly names?: string;
  readonly wrap?: boolean;
  readonly crc?: boolean;
  readonly json?: boolean;
}

async function dictionaryFor({ names }: ConvertOptions): Promise<Dictionary> {
  if (names === undefined) return new Dictionary();
  return new Dictionary(await Session.run(names, {}, (session) => session.learnNames()));
}

/** Puts objects in a parse-able group, after an Error Control group if that is asked for. */
export function wrap(objects: Uint8Array, errorControl = false): Uint8Array {
  const writer = new MessageWriter(new Uint8Array(objects.length + ENVELOPE_BYTES));
  openEnvelope(writer, errorControl);
  closeEnvelope(writer.objects(objects, 0, objects.length));
  return writer.bytes.subarray(0, writer.length);
}

async function encode(words: string[], options: ConvertOptions): Promise<void> {
  const objects = parseInput(await textOf(words, "a message"), await dictionaryFor(options));
  const bytes = options.wrap || options.crc ? wrap(objects, options.crc) : objects;
  if (options.json) printJson({ length: bytes.length, hex: formatHex(bytes) });
  else printLine(formatHex(bytes));
}

function parseBytes(hex: string): Uint8Array {
  try {
    return new HexReader("the input").finish(hex);
  } catch (cause) {
    throw new UsageError(`This is not hex, at ${(cause as Error).message}`, { cause });
  }
}

async function decode(words: string[], options: ConvertOptions): Promise<void> {
  const objects = decodeMessage(parseBytes(await textOf(words, "hex bytes")));
  showObjects(objects, await dictionaryFor(options), options.json);
}

export function encodeCommand(): Command {
  return new Command("encode")
    .description("print the bytes of a message that is written as text")
    .argument("[text...]", "the message (default: standard input)")
    .option("--wrap", "add the parse-able group, as a datagram needs")
    .option("--crc", "add that and an Error Control group")
    .option("--names <target>", NAMES_HELP)
    .option("--json", "print JSON")
    .addHelpText("after", "\nExample:\n  cinderwire bridge encode --wrap '{D: 0xA059 (0)}'")
    .action(encode);
}

export function decodeCommand(): Command {
  return new Command("decode")
    .description("print the bytes of a message as text")
    .argument("[hex...]", "the bytes (default: standard input)")
    .option("--names <target>", NAMES_HELP)
    .option("--json", "print JSON")
    .addHelpText("after", "\nExample:\n  cinderwire bridge decode C2 CF 59 A0 01 01 FF")
    .action(decode);
}
