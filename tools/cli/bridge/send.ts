import { setTimeout as sleep } from "node:timers/promises";
import { Command } from "commander";
import { Group } from "../../../src/bridge/codec/descriptors.ts";
import { checkEnvelope } from "../../../src/bridge/codec/envelope.ts";
import { decodeMessage, type MessageObject } from "../../../src/bridge/codec/notation/print.ts";
import { nameOf } from "../../../src/bridge/codec/notation/print.ts";
import { NONE } from "../../../src/bytes/bit-set.ts";
import { wholeNumber } from "../arguments.ts";
import { wrap } from "./convert.ts";
import { parseInput, textOf } from "./input.ts";
import { groupsIn, refusals } from "./objects.ts";
import { Session, type SessionOptions, withTarget } from "./session.ts";
import { showObjects } from "./show.ts";

/** The further messages of a reply follow the first closely. */
const FOLLOW_UP_WAIT = 50;
const RAW_WAIT = 500;
const HOUR = 3_600_000;

interface SendOptions extends SessionOptions {
  readonly wait?: number;
}

function judge(session: Session, replies: MessageObject[]): void {
  const refused = refusals(replies).map((descriptor) => nameOf(descriptor, session.dictionary));
  if (refused.length > 0) {
    throw new Error(`${session.target} refused ${refused.join(", ")}. Check the values.`);
  }
  if (groupsIn(replies, Group.overflow).length > 0) {
    throw new Error("The reply did not fit in one message. Ask for less at a time.");
  }
  if (groupsIn(replies, Group.replyLost).length > 0) {
    throw new Error("The message ran, but its reply was lost. Read the values again.");
  }
}

async function sendReliably(
  session: Session,
  objects: Uint8Array,
  options: SendOptions,
): Promise<void> {
  const replies: MessageObject[] = [];
  const show = (bytes: Uint8Array): void => {
    const decoded = decodeMessage(bytes);
    replies.push(...decoded);
    showObjects(decoded, session.dictionary, options.json);
  };
  session.onMessage = show;
  show(await session.exchange(objects));
  await sleep(options.wait ?? FOLLOW_UP_WAIT);
  judge(session, replies);
}

async function sendAsWritten(
  session: Session,
  message: Uint8Array,
  options: SendOptions,
): Promise<void> {
  const { carrier } = session;
  if (message.length > carrier.maxBytes) {
    throw new Error(`This link carries ${carrier.maxBytes} bytes. Split the message.`);
  }
  session.onRaw = (reply) => {
    if (checkEnvelope(reply, 0, reply.length) === NONE) return;
    showObjects(decodeMessage(reply), session.dictionary, options.json);
  };
  carrier.send(message);
  await sleep(options.wait ?? RAW_WAIT + carrier.wireTime);
}

async function send(target: string, words: string[], options: SendOptions): Promise<void> {
  const text = await textOf(words, "a message");
  await Session.run(target, options, async (session) => {
    await session.learnNames();
    const objects = parseInput(text, session.dictionary);
    const first = decodeMessage(objects).at(0)?.descriptor;
    if (first === Group.parseable || first === Group.errorControl) {
      return sendAsWritten(session, objects, options);
    }
    if (first === Group.validate)
      return sendAsWritten(session, wrap(objects, options.crc), options);
    return sendReliably(session, objects, options);
  });
}

export function sendCommand(): Command {
  return withTarget(new Command("send"))
    .description("send a message reliably, and print the reply")
    .argument("[text...]", "the message (default: standard input)")
    .option("--wait <ms>", "go on printing what arrives for this long", wholeNumber(0, HOUR))
    .addHelpText(
      "after",
      "\nA message that starts with Error Control, Parse-able or Validate is sent once, as it is." +
        "\n\nExample:\n  cinderwire bridge send 127.0.0.1 '{D: onAir} true {D: label}'",
    )
    .action(send);
}
