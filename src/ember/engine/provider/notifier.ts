import { NONE } from "../../../bytes/bit-set.ts";
import { type CallShape, descendantId, Kind, type NodeShape } from "../../../device/model/shape.ts";
import { CallState } from "../../../device/state/calls.ts";
import { pathOf } from "../../../device/state/navigation.ts";
import { Field, FieldMask, Part } from "../../codec/glow/vocabulary.ts";
import type { ConnectionReport } from "./connections.ts";
import { beginQualified, endWithOnline, reportValue, writeContents } from "./elements.ts";
import type { Peer, Task } from "./peer.ts";

/** Changes are gathered up to this size, so that most messages of them take one packet. */
const BATCH_BYTES = 768;

/** Starts the message that ends a call. */
export function beginResult({ writer }: Peer, invocationId: number, success: boolean): void {
  writer.begin(Field.root, Part.invocationResult);
  writer.integer(Field.invocationId, invocationId);
  writer.boolean(Field.success, success);
}

/** Turns a consumer's dirty bits into messages. */
export class Notifier implements Task {
  private call = NONE;

  constructor(
    private readonly peer: Peer,
    private readonly connections: ConnectionReport,
  ) {}

  /** Writes one batch of changes. Routes and results follow in messages of their own. */
  start(): Task | undefined {
    const { dirty, writer } = this.peer;
    let task: Task | undefined;
    while (!task && dirty.size > 0 && writer.ber.length < BATCH_BYTES) {
      task = this.report(dirty.take());
    }
    writer.endMessage();
    return task;
  }

  /** Sends the result of a call. */
  step(): undefined {
    const { call, peer } = this;
    const { tree, writer } = peer;
    const shape = tree.model.shapeOf(call) as CallShape;
    const calls = tree.calls(shape.parent);
    const success = calls.stateOf(call) === CallState.succeeded;
    beginResult(peer, calls.ticketOf(call), success);
    if (success && shape.result.length > 0) {
      writer.begin(Field.result, Part.tuple);
      for (let index = 0; index < shape.result.length; index++) {
        const id = descendantId(shape, call, shape.result[index]);
        writer.value(Field.item, tree.read(id, peer.shared.value));
      }
    }
    writer.endMessage();
    calls.release(call);
  }

  private report(id: number): Task | undefined {
    const { peer } = this;
    const { tree, interests } = peer;
    const shape = tree.model.shapeOf(id);
    if (shape.kind === Kind.parameter) {
      const due = shape.readable && !shape.stream && interests.covers(shape, id);
      if (due && tree.isOnline(id)) reportValue(peer, shape, id);
    } else if (shape.kind === Kind.route && interests.has(shape.parent.first)) {
      peer.dirty.add(id);
      return this.connections.changes(shape.parent);
    } else if (shape.kind === Kind.call) {
      this.call = id;
      return this;
    } else if (shape.member === shape) {
      this.reportMember(shape, id);
    } else if (shape.kind === Kind.node && interests.covers(shape, id) && tree.exists(id)) {
      beginQualified(peer, Part.node, id);
      endWithOnline(peer, tree.isOnline(id));
    }
    return undefined;
  }

  /** A member that leaves goes offline, and one that arrives is sent with its contents. */
  private reportMember(shape: NodeShape, id: number): void {
    const { peer } = this;
    const { interests } = peer;
    const members = peer.tree.members(shape);
    const known = interests.knownAs(shape, id);
    const replaced = known !== NONE && known !== members.numberOf(id);
    if (replaced || !members.isPresent(id)) {
      if (known !== NONE && members.byNumber(known) === NONE) this.reportGone(id, known);
      if (!replaced) return;
      interests.part(shape, id);
      peer.dirty.add(id);
    } else if (known !== NONE || interests.has(members.pool.first)) {
      interests.meet(shape, id);
      beginQualified(peer, Part.node, id);
      writeContents(peer, shape, id, FieldMask.all);
      peer.writer.end();
    }
  }

  private reportGone(place: number, number: number): void {
    const { writer, tree, shared } = this.peer;
    const depth = pathOf(tree, place, shared.path);
    shared.path[depth - 1] = number;
    if (writer.ber.level === 0) writer.begin(Field.root, Part.elements);
    writer.beginQualified(Part.node, shared.path, depth);
    endWithOnline(this.peer, false);
  }
}
