import { BitSet } from "../../../bytes/bit-set.ts";
import { Command, Disposition, Part } from "../../codec/glow/vocabulary.ts";
import type { GlowWriter } from "../../codec/glow/writer.ts";
import { Has, type Report, Subject } from "./report.ts";
import { AT_ONCE, Outcome, Request, Stage, type Timing } from "./request.ts";

const REMEMBERED = 1024;
/** A matrix's children, connections, targets and sources start this far apart in that memory. */
const SUBJECT_STRIDE = 205;

const ITSELF = -1;
const LEADS_ON = Has.children | Has.connections | Has.signals;

/**
 * GetDirectory, Subscribe or Unsubscribe. The last two have no answer, and end once they are sent.
 * Each goes in a message of its own, because some consoles obey only the first.
 */
export class CommandRequest extends Request {
  command: number = Command.getDirectory;
  /** The kind of the element. */
  part: Part = Part.node;
  /** The numbers in the answer so far: their low bits, and their range for when those run out. */
  private readonly heard = new BitSet(REMEMBERED);
  private lowest = 0;
  private highest = 0;
  /** When the answer last brought something new, and its longest pause before that. */
  private newsAt = 0;
  private pause = 0;

  /** Says what to ask, and of which kind of element. */
  ask(command: number, part: Part): this {
    this.command = command;
    this.part = part;
    return this;
  }

  /** @internal */
  override get isRepeatable(): boolean {
    return this.command === Command.getDirectory;
  }

  /** @internal */
  write(writer: GlowWriter, now: number, { patience }: Timing): void {
    this.beginCommand(writer, this.part, this.depth, this.command);
    this.heard.clear();
    this.lowest = Infinity;
    this.highest = -Infinity;
    if (!this.isRepeatable) this.answer(Outcome.done, AT_ONCE);
    else if (this.stage === Stage.sent) this.probeAt = now + patience;
  }

  /** @internal */
  writeProbe(): void {
    // There is nothing simpler to ask than a directory. From now on it holds up no other request.
  }

  /**
   * Anything new keeps the answer open, and for longer if it has paused before. Some providers
   * repeat a whole element for each change, so what is not new keeps it open only for a while.
   * @internal
   */
  hear(report: Report, now: number, { quiet, patience }: Timing): boolean {
    if (this.deadline === AT_ONCE || !report.startsWith(this.path, this.depth)) return false;
    if (!this.isInAnswer(report)) return false;
    if (this.isNews(report)) {
      this.pause = this.stage === Stage.answered ? Math.max(this.pause, now - this.newsAt) : 0;
      this.newsAt = now;
    } else if (now - this.newsAt > patience) {
      return false;
    }
    return this.answer(Outcome.done, now + Math.max(quiet, Math.min(2 * this.pause, patience)));
  }

  /** @internal Whether a report of the element, or of one under it, is more than a change. */
  protected isInAnswer(report: Report): boolean {
    const { depth } = this;
    const { subject } = report;
    if (subject === Subject.connection) {
      const isListed = report.disposition === Disposition.tally || this.stage === Stage.answered;
      return report.depth === depth && isListed;
    }
    if (subject === Subject.target || subject === Subject.source) return report.depth === depth;
    if (subject !== Subject.element || report.depth > depth + 1) return false;
    if (report.has(Has.identifier)) return true;
    // A change of a child has a value or an online state, or leads to one, and has no name.
    if (report.depth > depth) return !report.has(Has.value | Has.isOnline | LEADS_ON);
    // An empty node answers with its bare path, with an empty list, or with its contents.
    return !report.has(LEADS_ON) && !(report.has(Has.isOnline) && report.isOnline);
  }

  /** @internal Notes a part of the answer, and returns whether it is the first of its kind. */
  protected isNews(report: Report): boolean {
    const { subject, depth } = report;
    const child = depth > this.depth ? report.path[this.depth] : ITSELF;
    const number = subject === Subject.element ? child : report.target;
    const isBeyond = number < this.lowest || number > this.highest;
    this.lowest = Math.min(this.lowest, number);
    this.highest = Math.max(this.highest, number);
    return this.heard.add((number + subject * SUBJECT_STRIDE) & (REMEMBERED - 1)) || isBeyond;
  }
}
