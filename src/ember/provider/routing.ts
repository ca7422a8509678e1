import { NONE } from "../../bytes/bit-set.ts";
import type { Value } from "../../bytes/value.ts";
import { Kind } from "../../device/model/shape.ts";
import { signalIndex } from "../../device/model/signals.ts";
import { Operation } from "../../device/state/router.ts";
import { Origin, Status } from "../../device/state/status.ts";
import { readOid } from "../ber/oid.ts";
import { Field } from "../glow/vocabulary.ts";
import type { Peer } from "./peer.ts";

/** A request for one connection, while its fields arrive. */
export class Routing {
  private target = NONE;
  private operation: number = Operation.absolute;
  private readonly sources: Int32Array;
  /** `NONE` once the request is known to be bad. */
  private count = 0;

  constructor(private readonly peer: Peer) {
    this.sources = new Int32Array(peer.shared.catalog.maxRequestSources);
  }

  begin(): void {
    this.target = NONE;
    this.operation = Operation.absolute;
    this.count = 0;
  }

  /** Takes a field, whose value is undefined if it could not be read. */
  add(field: Field, value: Readonly<Value> | undefined): void {
    if (!value) this.count = NONE;
    else if (field === Field.target) this.target = value.number;
    else if (field === Field.operation) this.operation = value.number;
    else if (field === Field.sources && this.count !== NONE) {
      this.count = readOid(value.bytes, value.start, value.end, this.sources);
    }
  }

  /** Makes the connection, and marks it to be reported whatever comes of that. */
  apply(element: number): void {
    const { tree, interests, dirty, refused, shared } = this.peer;
    const { operation, count } = this;
    const shape = element === NONE ? undefined : tree.model.shapeOf(element);
    const target = shape?.kind === Kind.matrix ? signalIndex(shape.targets, this.target) : NONE;
    const valid = count !== NONE && operation >= 0 && operation <= Operation.disconnect;
    if (target === NONE || !valid) shared.counters.badRequests++;
    if (target === NONE || shape?.kind !== Kind.matrix) return;

    const status = valid
      ? tree.router(shape).route(target, operation as Operation, this.sources, count, Origin.peer)
      : Status.wrongType;
    const route = shape.routes.first + target;
    refused.put(route, status !== Status.ok && status !== Status.pending);
    interests.follow(shape, element);
    dirty.add(route);
  }
}
