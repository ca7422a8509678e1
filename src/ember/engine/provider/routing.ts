import { NONE } from "../../../bytes/bit-set.ts";
import type { Value } from "../../../bytes/value.ts";
import { Kind } from "../../../device/model/shape.ts";
import { signalIndex } from "../../../device/model/signals.ts";
import { Operation } from "../../../device/state/router.ts";
import { Origin, Status } from "../../../device/state/status.ts";
import { readOid } from "../../codec/ber/oid.ts";
import { Field } from "../../codec/glow/vocabulary.ts";
import type { HeldValue } from "../../held-value.ts";
import type { Peer } from "./peer.ts";

/** A request for one connection, while its fields arrive. Its caller keeps the `sources`. */
export class Routing {
  private target = NONE;
  /** `NONE` once the request is known to be bad. */
  private operation: number = Operation.absolute;

  begin(sources: HeldValue): void {
    this.target = NONE;
    this.operation = Operation.absolute;
    sources.end = 0;
  }

  /** Takes a field, whose value is undefined if it could not be read. */
  add(field: Field, value: Readonly<Value> | undefined, sources: HeldValue): void {
    if (!value || (field === Field.sources && !sources.hold(value))) this.operation = NONE;
    else if (field === Field.target) this.target = value.number;
    else if (field === Field.operation && this.operation !== NONE) this.operation = value.number;
  }

  /** Makes the connection, and marks it to be reported whatever comes of that. */
  apply({ tree, interests, dirty, shared }: Peer, element: number, sources: HeldValue): void {
    const { operation } = this;
    const count = readOid(sources.bytes, 0, sources.end, shared.path);
    const shape = element === NONE ? undefined : tree.model.shapeOf(element);
    const target = shape?.kind === Kind.matrix ? signalIndex(shape.targets, this.target) : NONE;
    const valid = count !== NONE && operation >= 0 && operation <= Operation.disconnect;
    if (target === NONE || !valid) shared.counters.badRequests++;
    if (target === NONE || shape?.kind !== Kind.matrix) return;

    const status = valid
      ? tree.router(shape).route(target, operation as Operation, shared.path, count, Origin.peer)
      : Status.wrongType;
    const route = shape.routes.first + target;
    interests.put(route, status !== Status.ok && status !== Status.pending);
    interests.follow(shape, element);
    dirty.add(route);
  }
}
