import { isSameValue, Value, ValueType } from "../../../bytes/value.ts";
import { Command, Field, Part } from "../../codec/glow/vocabulary.ts";
import type { GlowWriter } from "../../codec/glow/writer.ts";
import { Has, type Report, Subject } from "./report.ts";
import { AT_ONCE, Outcome, Request, Stage, type Timing } from "./request.ts";

/** Changes a parameter. It is `refused` if the provider settles on any other value. */
export class SetRequest extends Request {
  value: Readonly<Value> = new Value();

  /** @internal */
  override get size(): number {
    const { type, start, end } = this.value;
    return type === ValueType.string || type === ValueType.octets ? end - start : 0;
  }

  /** @internal */
  write(writer: GlowWriter, now: number, { patience }: Timing): void {
    writer.begin(Field.root, Part.elements);
    writer.beginQualified(Part.parameter, this.path, this.depth);
    writer.begin(Field.contents, Part.parameterContents);
    writer.value(Field.value, this.value);
    this.probeAt = now + patience;
  }

  /**
   * Some devices are silent when set to the value they have, and some list no single parameter.
   * @internal
   */
  writeProbe(writer: GlowWriter): void {
    this.beginCommand(writer, Part.node, this.depth - 1, Command.getDirectory);
  }

  /** @internal */
  hear(report: Report, now: number, { patience }: Timing): boolean {
    if (report.subject !== Subject.element || !report.isAt(this.path, this.depth)) return false;
    if (this.deadline === AT_ONCE) return false;
    if (report.has(Has.value) && this.isConfirmedBy(report.value)) {
      return this.answer(Outcome.done, AT_ONCE);
    }
    // A trigger, or a parameter that can only be written, answers without a value.
    const objects = report.has(Has.value) || (report.has(Has.isOnline) && !report.isOnline);
    const outcome = objects || this.outcome === Outcome.refused ? Outcome.refused : Outcome.done;
    // Another value may be news from before the request. After a probe it may be a slow device.
    const waits = this.stage === Stage.answered || (this.stage === Stage.probed && objects);
    return this.answer(outcome, waits ? this.deadline : now + patience);
  }

  /** Many devices keep a real in 32 bits. */
  private isConfirmedBy(answer: Readonly<Value>): boolean {
    const { value } = this;
    const areReal = value.type === ValueType.real && answer.type === ValueType.real;
    return isSameValue(value, answer) || (areReal && Math.fround(value.number) === answer.number);
  }
}
