import { NONE } from "../../../bytes/bit-set.ts";
import type { Member } from "../../../bytes/enumeration.ts";
import { MAX_OID_NUMBER_BYTES } from "../../codec/ber/writer.ts";
import { Command, Disposition, Field, Part } from "../../codec/glow/vocabulary.ts";
import type { GlowWriter } from "../../codec/glow/writer.ts";
import { type Report, Subject } from "./report.ts";
import { Outcome, Request, Stage, type Timing } from "./request.ts";

/** What to do with the sources of a route. */
export const RouteOperation = Object.freeze({ absolute: 0, connect: 1, disconnect: 2 });
export type RouteOperation = Member<typeof RouteOperation>;

/** What the provider has said of a route. */
export const Verdict = Object.freeze({ none: 0, made: 1, differs: 2, pending: 3, locked: 4 });
export type Verdict = Member<typeof Verdict>;

/** The wish for one target. */
export interface Route {
  target: number;
  sources: ArrayLike<number>;
  operation: RouteOperation;
  /** Filled in by the request. */
  verdict: Verdict;
}

/** The tags and numbers of a connection, beside its sources. */
const CONNECTION_BYTES = 40;

const NO_ROUTES: readonly Route[] = Object.freeze([]);

function includes(numbers: ArrayLike<number>, count: number, number: number): boolean {
  for (let index = 0; index < count; index++) {
    if (numbers[index] === number) return true;
  }
  return false;
}

function isMade({ sources, operation }: Route, report: Report): boolean {
  if (report.sourceCount === NONE) return report.disposition === Disposition.modified;
  const wanted = operation !== RouteOperation.disconnect;
  for (let index = 0; index < sources.length; index++) {
    if (includes(report.sources, report.sourceCount, sources[index]) !== wanted) return false;
  }
  if (operation !== RouteOperation.absolute) return true;
  for (let index = 0; index < report.sourceCount; index++) {
    if (!includes(sources, sources.length, report.sources[index])) return false;
  }
  return true;
}

function verdictOf(route: Route, report: Report): Verdict {
  if (report.disposition === Disposition.pending) return Verdict.pending;
  if (isMade(route, report)) return Verdict.made;
  return report.disposition === Disposition.locked ? Verdict.locked : Verdict.differs;
}

/** Routes any number of a matrix's targets in one message. It is `done` if all are made. */
export class RouteRequest extends Request {
  routes: readonly Route[] = NO_ROUTES;
  private giveUpAt = 0;
  private probed = false;

  /** @internal */
  override get size(): number {
    const { routes } = this;
    let size = 0;
    for (let index = 0; index < routes.length; index++) {
      size += CONNECTION_BYTES + MAX_OID_NUMBER_BYTES * routes[index].sources.length;
    }
    return size;
  }

  /** @internal */
  write(writer: GlowWriter, now: number, { patience }: Timing): void {
    writer.begin(Field.root, Part.elements);
    writer.beginQualified(Part.matrix, this.path, this.depth);
    writer.begin(Field.connections, Part.connections);
    for (let index = 0; index < this.routes.length; index++) {
      const route = this.routes[index];
      route.verdict = Verdict.none;
      writer.begin(Field.item, Part.connection);
      writer.integer(Field.target, route.target);
      writer.oid(Field.sources, route.sources, route.sources.length);
      writer.integer(Field.operation, route.operation);
      writer.end();
    }
    this.probeAt = now + patience;
    this.probed = false;
  }

  /** @internal */
  writeProbe(writer: GlowWriter): void {
    this.probed = true;
    this.beginCommand(writer, Part.matrix, this.depth, Command.getDirectory);
  }

  /** @internal */
  hear(report: Report, now: number, timing: Timing): boolean {
    if (report.subject !== Subject.connection || !report.isAt(this.path, this.depth)) return false;
    let concerned = false;
    let verdicts = 0;
    for (let index = 0; index < this.routes.length; index++) {
      const route = this.routes[index];
      if (route.target === report.target) {
        concerned = true;
        route.verdict = verdictOf(route, report);
      }
      verdicts |= 1 << route.verdict;
    }
    return concerned && this.judge(verdicts, now, timing);
  }

  /** A console may report source 0 before the real one, so no first tally is the verdict. */
  private judge(verdicts: number, now: number, { quiet, patience }: Timing): boolean {
    if (this.stage !== Stage.answered) this.giveUpAt = this.deadline;
    const { giveUpAt, probeAt } = this;
    if (verdicts & ((1 << Verdict.none) | (1 << Verdict.pending))) {
      this.answer(Outcome.timedOut, giveUpAt);
      if (verdicts & (1 << Verdict.none)) this.probeAt = probeAt;
      return true;
    }
    if (verdicts & (1 << Verdict.differs)) {
      return this.answer(
        Outcome.refused,
        this.probed ? giveUpAt : Math.min(now + patience, giveUpAt),
      );
    }
    const outcome = verdicts & (1 << Verdict.locked) ? Outcome.refused : Outcome.done;
    return this.answer(outcome, Math.min(now + quiet, giveUpAt));
  }
}
