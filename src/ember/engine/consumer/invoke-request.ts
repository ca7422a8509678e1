import { type Value, ValueType } from "../../../bytes/value.ts";
import { Command, Field, Part } from "../../codec/glow/vocabulary.ts";
import type { GlowWriter } from "../../codec/glow/writer.ts";
import { Has, type Report, Subject } from "./report.ts";
import { AT_ONCE, Outcome, Request, type RequestListener, type Timing } from "./request.ts";

/** The tags of an argument, and a number in it. */
const ARGUMENT_BYTES = 24;

const NO_ARGUMENTS: readonly Value[] = Object.freeze([]);

/** Who is told of a function's result. */
export interface InvokeListener extends RequestListener {
  /** Called for each value in turn, which is lent until it returns. */
  onResult(value: Readonly<Value>): void;
}

/** Calls a function. It is `refused` if the provider reports a failure. */
export class InvokeRequest extends Request {
  arguments: readonly Readonly<Value>[] = NO_ARGUMENTS;
  private id = 0;

  constructor(override readonly listener: InvokeListener) {
    super(listener);
  }

  /** @internal */
  override get size(): number {
    let size = 0;
    for (let index = 0; index < this.arguments.length; index++) {
      const { type, start, end } = this.arguments[index];
      const hasBytes = type === ValueType.string || type === ValueType.octets;
      size += ARGUMENT_BYTES + (hasBytes ? end - start : 0);
    }
    return size;
  }

  /** @internal */
  write(writer: GlowWriter, now: number, { patience }: Timing, ticket: number): void {
    this.id = ticket;
    this.beginCommand(writer, Part.function, this.depth, Command.invoke);
    writer.begin(Field.invocation, Part.invocation);
    writer.integer(Field.invocationId, ticket);
    writer.begin(Field.arguments, Part.tuple);
    for (let index = 0; index < this.arguments.length; index++) {
      writer.value(Field.item, this.arguments[index]);
    }
    this.probeAt = now + patience;
  }

  /** @internal */
  writeProbe(): void {
    // A slow function cannot be asked about. From now on it merely holds up no other request.
  }

  /** @internal */
  hear(report: Report): boolean {
    if (report.part !== Part.invocationResult || report.invocationId !== this.id) return false;
    if (report.subject === Subject.resultValue) {
      if (!report.has(Has.unreadable)) this.listener.onResult(report.value);
      return true;
    }
    if (report.has(Has.unreadable)) return this.answer(Outcome.tooLong, AT_ONCE);
    return this.answer(report.success ? Outcome.done : Outcome.refused, AT_ONCE);
  }
}
