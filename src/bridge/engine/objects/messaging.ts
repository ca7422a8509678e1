import { NONE } from "../../../bytes/bit-set.ts";
import { GROUP_END } from "../../codec/descriptor.ts";
import { Data, Group } from "../../codec/descriptors.ts";
import { passesErrorControl, readNumber } from "../../codec/envelope.ts";
import { DATA_HEADER, dataEnd, descriptorAt, findObject, stepOver } from "../../codec/layout.ts";
import type { Engine } from "../engine.ts";
import { argument, Attribute, entry, type MibEntry, type MibPart, Part } from "../mib.ts";
import { Verdict } from "../peers.ts";
import { MAX_PASSWORD_BYTES } from "../settings.ts";
import type { Reports } from "./reports.ts";

/** Bounds what one datagram can make the bridge send. Past it, replies share one message. */
const MAX_SENDS = 8;
/** Five wrong passwords may come at once, and after that one a second. */
const PASSWORD_PENALTY = 1000;
const PASSWORD_CREDIT = 4 * PASSWORD_PENALTY;

export function messagingEntries(watchAccess: number): MibEntry[] {
  const first = Attribute.preExecute;
  return [
    entry(Part.none, Group.parseable),
    entry(Part.messaging, Group.errorControl, first),
    entry(Part.messaging, Group.validate, first),
    entry(Part.messaging, Group.acknowledgment, first),
    entry(Part.messaging, Group.password, first),
    argument(Data.password, MAX_PASSWORD_BYTES),
    entry(Part.messaging, Group.sendMessage),
    entry(Part.messaging, Group.reply),
    entry(Part.messaging, Group.startMessage),
    entry(Part.messaging, Group.watch, watchAccess),
  ];
}

/** The groups that check, unlock, acknowledge and address messages (§6.2, §7.1 and §10). */
export class Messaging implements MibPart {
  private sends = 0;
  private penaltyEnd = 0;

  constructor(
    private readonly engine: Engine,
    private readonly reports: Reports,
  ) {}

  execute({ descriptor }: MibEntry): boolean {
    const { parser, outbound, peers } = this.engine;
    switch (descriptor) {
      case Group.errorControl:
        return this.checkCrc();
      case Group.validate:
        parser.skipContents();
        return parser.isFromPeer && outbound.answering === NONE && this.validate();
      case Group.acknowledgment:
        parser.skipContents();
        return parser.isFromPeer && this.acknowledged();
      case Group.password:
        this.engine.outbound.unlocked = parser.isFromPeer && this.holdsPassword(parser.group);
        return parser.unlocked;
      case Group.sendMessage:
        if (++this.sends > MAX_SENDS) return false;
        outbound.send();
        return true;
      case Group.startMessage:
        return this.startMessage();
      case Group.watch:
        return parser.isFromPeer && peers.watch(parser.sender, this.engine.now);
      default:
        // Reply asks for what holds from the start: the outbound message goes to the sender.
        return true;
    }
  }

  finish(): void {
    this.sends = 0;
  }

  private checkCrc(): boolean {
    const { parser, counters } = this.engine;
    parser.skipContents();
    if (!passesErrorControl(parser.bytes, parser.group, parser.end)) {
      counters.crcErrors++;
      parser.abort();
    }
    return true;
  }

  private validate(): boolean {
    const { parser, outbound, peers, replies, counters } = this.engine;
    const number = readNumber(parser.bytes, parser.group);
    const verdict = number === NONE ? NONE : peers.admit(parser.sender, number, this.engine.now);
    if (verdict === Verdict.fresh || verdict === Verdict.late) {
      outbound.acknowledge(number);
      outbound.answering = number;
      replies.begin(parser.sender, verdict === Verdict.fresh);
      return true;
    }
    if (verdict === Verdict.duplicate) this.answerAgain(number);
    else if (verdict === Verdict.untracked) counters.droppedMessages++;
    else counters.malformedMessages++;
    parser.abort();
    return true;
  }

  private answerAgain(number: number): void {
    const { parser, outbound, replies, counters } = this.engine;
    const { sender } = parser;
    counters.duplicateMessages++;
    // A sequence number is no secret, so it alone must not fetch a protected reply.
    const entitled = !replies.isProtected(sender, number) || this.offersPassword();
    if (entitled && replies.repeat(sender, number)) return;
    outbound.acknowledge(number);
    outbound.group(Group.replyLost).close();
  }

  private acknowledged(): boolean {
    const { parser, retries } = this.engine;
    const number = readNumber(parser.bytes, parser.group);
    if (number === NONE) return false;
    retries.acknowledge(parser.sender, number);
    this.reports.acknowledge(parser.sender, number);
    return true;
  }

  private startMessage(): boolean {
    const { parser, outbound, peers } = this.engine;
    if (outbound.isReliable) return true;
    const number = peers.nextNumber(
      parser.sender,
      peers.usesEpochs(parser.sender),
      this.engine.now,
    );
    if (number !== NONE) outbound.makeReliable(number);
    return number !== NONE;
  }

  private offersPassword(): boolean {
    const { bytes, start, end } = this.engine.parser;
    for (let at = start; at < end; at = stepOver(bytes, at)) {
      const opens = bytes[at] !== GROUP_END && descriptorAt(bytes, at) === Group.password;
      if (opens) return this.holdsPassword(at);
    }
    return false;
  }

  private holdsPassword(group: number): boolean {
    const { parser, settings, counters, now } = this.engine;
    const { bytes } = parser;
    const at = findObject(bytes, group, Data.password);
    if (at !== NONE && this.penaltyEnd - now <= PASSWORD_CREDIT) {
      if (settings.isPassword(bytes, at + DATA_HEADER, dataEnd(bytes, at))) return true;
      this.penaltyEnd = Math.max(this.penaltyEnd, now) + PASSWORD_PENALTY;
    }
    counters.wrongPasswords++;
    return false;
  }
}
