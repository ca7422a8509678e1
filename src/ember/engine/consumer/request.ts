import type { Member } from "../../../bytes/enumeration.ts";
import { NEVER } from "../../../ports/clock.ts";
import { Command, Field, FieldMask, Part } from "../../codec/glow/vocabulary.ts";
import type { GlowWriter } from "../../codec/glow/writer.ts";
import type { Report } from "./report.ts";

/** How a request ended. */
export const Outcome = Object.freeze({
  done: 0,
  /** The provider answered with something other than what was asked for. */
  refused: 1,
  timedOut: 2,
  disconnected: 3,
  /** It, or a function's result, exceeds the consumer's `maxValueBytes` or `maxDepth`. */
  tooLong: 4,
});
export type Outcome = Member<typeof Outcome>;

/** How long a consumer waits, in ms. */
export interface Timing {
  /** For the first sign of an answer. */
  readonly timeout: number;
  /** For more of an answer, since Ember+ marks the end of none. */
  readonly quiet: number;
  /** For a provider to correct an answer that differs from the request, or to speak at all. */
  readonly patience: number;
}

/** Where a request stands. */
export const Stage = Object.freeze({ idle: 0, queued: 1, sent: 2, probed: 3, answered: 4 });
export type Stage = Member<typeof Stage>;

/** The deadline of a request that has all that it waited for. */
export const AT_ONCE = -Infinity;

const NO_PATH: readonly number[] = Object.freeze([]);

/** Who is told when a request has ended. */
export interface RequestListener {
  onDone(request: Request): void;
}

/**
 * Something asked of a provider. The caller owns it and may use it again once it has ended, which
 * is why a consumer needs no memory for its queue. What it refers to is borrowed until then.
 */
export abstract class Request {
  outcome: Outcome = Outcome.done;
  /** Replaces the consumer's timing for this request. */
  timing: Timing | undefined = undefined;
  /** The element lies at `path[0, depth)`. */
  path: ArrayLike<number> = NO_PATH;
  depth = 0;

  /** @internal */
  stage: Stage = Stage.idle;
  /** @internal */
  deadline = NEVER;
  /** @internal */
  probeAt = NEVER;
  /** @internal */
  repeatAt = NEVER;
  /** @internal When it was last sent, and how often at the present pace. */
  sentAt = 0;
  /** @internal */
  tries = 0;
  /** @internal */
  next: Request | undefined = undefined;

  constructor(readonly listener: RequestListener) {}

  /** Whether it has been submitted and has not ended. */
  get isPending(): boolean {
    return this.stage !== Stage.idle;
  }

  /** Names the element. */
  at(path: ArrayLike<number>, depth: number): this {
    this.path = path;
    this.depth = depth;
    return this;
  }

  /** @internal The most bytes that it takes beside its path and the containers around that. */
  get size(): number {
    return 0;
  }

  /** @internal A write is never sent twice: it may have been obeyed, or overtaken by another. */
  get isRepeatable(): boolean {
    return false;
  }

  /** @internal Begins its message. No other pending request has the same `ticket`. */
  abstract write(writer: GlowWriter, now: number, timing: Timing, ticket: number): void;

  /** @internal Returns whether the report is part of the answer. */
  abstract hear(report: Report, now: number, timing: Timing): boolean;

  /** @internal Called at `probeAt`. May ask a silent provider for the state of things. */
  abstract writeProbe(writer: GlowWriter): void;

  /** @internal Notes the outcome so far, which stands unless more is heard by `deadline`. */
  protected answer(outcome: Outcome, deadline: number): true {
    this.stage = Stage.answered;
    this.outcome = outcome;
    this.deadline = deadline;
    this.probeAt = this.repeatAt = NEVER;
    return true;
  }

  /** @internal Opens a command to the element at the first `depth` numbers of the path. */
  protected beginCommand(writer: GlowWriter, part: Part, depth: number, command: number): void {
    writer.begin(Field.root, Part.elements);
    if (depth > 0) {
      // The DTD gives a template no children to hold a command, so it is addressed as a node.
      writer.beginQualified(part === Part.template ? Part.node : part, this.path, depth);
      writer.begin(Field.children, Part.children);
    }
    writer.beginElement(Part.command, command);
    // Only this mask obliges a provider to spell out what its templates hold.
    if (command === Command.getDirectory) writer.integer(Field.dirFieldMask, FieldMask.all);
  }
}
