import { Command, Disposition, Part } from "../../codec/glow/vocabulary.ts";
import type { GlowWriter } from "../../codec/glow/writer.ts";
import { Has, type Report, Subject } from "./report.ts";
import { AT_ONCE, Outcome, Request, Stage, type Timing } from "./request.ts";

/**
 * GetDirectory, Subscribe or Unsubscribe. The last two have no answer, and end once they are sent.
 * Each goes in a message of its own, because some consoles obey only the first.
 */
export class CommandRequest extends Request {
  command: number = Command.getDirectory;
  /** The kind of the element. */
  part: Part = Part.node;
  /** The range of the children or targets in the answer so far, and when it began. */
  private lowest = 0;
  private highest = 0;
  private answeredAt = 0;

  /** Says what to ask, and of which kind of element. */
  ask(command: number, part: Part): this {
    this.command = command;
    this.part = part;
    return this;
  }

  /** @internal */
  write(writer: GlowWriter): void {
    this.beginCommand(writer, this.part, this.depth, this.command);
    this.lowest = Infinity;
    this.highest = -Infinity;
    if (this.command !== Command.getDirectory) this.answer(Outcome.done, AT_ONCE);
  }

  /** @internal */
  writeProbe(): void {
    // There is nothing simpler to ask than a directory.
  }

  /** @internal */
  hear(report: Report, now: number, timing: Timing): boolean {
    const { depth } = this;
    if (this.deadline === AT_ONCE || !report.startsWith(this.path, depth)) return false;
    if (report.subject === Subject.connection) {
      const listed = report.disposition === Disposition.tally || this.stage === Stage.answered;
      return report.depth === depth && listed && this.gather(report.target, now, timing);
    }
    if (report.subject !== Subject.element) return false;
    if (report.depth === depth + 1) {
      // A change of a child has a value or an online state, or leads to one, and has no name.
      const isChange = report.has(Has.value | Has.isOnline | Has.children | Has.connections);
      const listed = report.has(Has.identifier) || !isChange;
      return listed && this.gather(report.path[depth], now, timing);
    }
    // An empty node answers with its bare path, with an empty list, or with its contents.
    const leadsOn = report.has(Has.children | Has.connections);
    const isChange = report.has(Has.isOnline) && report.isOnline;
    const listed = report.has(Has.identifier) ? true : !leadsOn && !isChange;
    return report.depth === depth && listed && this.gather(NaN, now, timing);
  }

  /**
   * Some providers repeat a whole element for each change, which would put off the end for ever. So
   * what is not new keeps the answer open only for a while.
   */
  private gather(number: number, now: number, { quiet, patience }: Timing): boolean {
    if (this.stage !== Stage.answered) this.answeredAt = now;
    const isNew = number < this.lowest || number > this.highest;
    if (number < this.lowest) this.lowest = number;
    if (number > this.highest) this.highest = number;
    return (isNew || now - this.answeredAt <= patience) && this.answer(Outcome.done, now + quiet);
  }
}
