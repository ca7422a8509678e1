import { BitSet, NONE } from "../../../bytes/bit-set.ts";
import { Value } from "../../../bytes/value.ts";
import { ancestorId, descendantId, Kind, type NodeShape } from "../../../device/model/shape.ts";
import type { Shape } from "../../../device/model/shape.ts";
import type { Subscriber } from "../../../device/state/subscriber.ts";
import type { Tree } from "../../../device/state/tree.ts";
import type { GlowWriter } from "../../codec/glow/writer.ts";
import { LEGACY, TEMPLATES_VERSION } from "../../codec/s101/format.ts";
import { Link, type LinkOptions } from "../link.ts";
import { type Catalog, FEW_SOURCES } from "./catalog.ts";

/**
 * What one consumer wants to hear of. A node is in the set once it has been listed, a matrix while
 * its connections are wanted, a stream while it is subscribed, and any other parameter once the
 * consumer has addressed it. A route is in it while its next report has to say that the latest
 * request was refused.
 */
class Interests extends BitSet {
  /** For each place of a pool, the number of the member that the consumer knows there. */
  private readonly known: Int32Array;

  constructor(
    private readonly tree: Tree,
    private readonly catalog: Catalog,
  ) {
    super(tree.model.size.ids);
    this.known = new Int32Array(catalog.places).fill(NONE);
  }

  reset(): void {
    this.clear();
    this.known.fill(NONE);
  }

  /** For an element that the consumer has addressed. Streams need a subscription instead. */
  follow(shape: Shape, id: number): void {
    if (shape.kind !== Kind.parameter || !shape.stream) this.add(id);
    if (shape.member) this.meet(shape.member, ancestorId(shape, id, shape.member));
  }

  /** On a node, this takes in every stream under it. */
  subscribe(shape: Shape, id: number): void {
    this.follow(shape, id);
    const { streams } = this.catalog;
    for (let index = 0; index < streams.length; index++) {
      const stream = streams[index];
      if (stream.index < shape.index || stream.index >= shape.end) continue;
      const first = descendantId(shape, id, stream);
      const end = first + stream.count / shape.count;
      for (let each = first; each < end; each++) this.add(each);
    }
  }

  /** Drops an element and all that lies under it. */
  unsubscribe(id: number): void {
    for (let each = this.next(0); each !== NONE; each = this.next(each + 1)) {
      if (this.tree.isWithin(each, id)) this.delete(each);
    }
  }

  /** Whether a change of a node or a parameter concerns the consumer. */
  covers(shape: Shape, id: number): boolean {
    const { parent, member } = shape;
    if (member && !this.isCurrent(member, ancestorId(shape, id, member))) return false;
    return this.has(id) || (parent !== undefined && this.has(ancestorId(shape, id, parent)));
  }

  /** The number under which the consumer knows a place of a pool, or `NONE`. */
  knownAs(member: NodeShape, id: number): number {
    return this.known[this.placeOf(member, id)];
  }

  /**
   * Notes that the consumer has seen a member, unless it has yet to hear that the last one left.
   */
  meet(member: NodeShape, id: number): void {
    if (this.knownAs(member, id) !== NONE) return;
    this.known[this.placeOf(member, id)] = this.tree.members(member).numberOf(id);
  }

  /** Forgets the member that had a place, when another takes it. */
  part(member: NodeShape, id: number): void {
    this.known[this.placeOf(member, id)] = NONE;
    this.unsubscribe(id);
  }

  private isCurrent(member: NodeShape, id: number): boolean {
    return this.knownAs(member, id) === this.tree.members(member).numberOf(id);
  }

  private placeOf(member: NodeShape, id: number): number {
    return this.catalog.entryOf(member).firstPlace + id - member.first;
  }
}

/** A message that takes several steps to write, each of at most the catalog's `maxWriteBytes`. */
export interface Task {
  /** Writes a little more, and returns the task that goes on, if any does. */
  step(): Task | undefined;
}

export interface SessionOptions extends LinkOptions {
  readonly streamInterval: number;
  readonly sendAll: boolean;
}

export interface ProviderCounters extends Record<string, number> {
  connections: number;
  /** Connections that found every session taken. */
  refusedConnections: number;
  /** Consumers that were dropped for silence. */
  timeouts: number;
  badFrames: number;
  badMessages: number;
  /** Requests for what does not exist, or that make no sense where they stand. */
  badRequests: number;
  /** Breaches of the standard whose meaning was clear. */
  slips: number;
}

/** What all sessions of a provider share. The scratch records hold nothing between two steps. */
export class Workspace {
  readonly value = new Value();
  /** For a path, or for the sources of a connection. */
  readonly path: Int32Array;
  readonly bytes: Uint8Array;
  readonly view: DataView;
  /** For reports of connections, unless one can outlast a step and so needs a set to itself. */
  readonly sources: BitSet | undefined;

  constructor(
    readonly tree: Tree,
    readonly catalog: Catalog,
    readonly counters: ProviderCounters,
  ) {
    this.path = new Int32Array(Math.max(catalog.maxDepth, catalog.maxRequestSources));
    this.bytes = new Uint8Array(Math.max(catalog.maxNameBytes, catalog.maxPackBytes));
    this.view = new DataView(this.bytes.buffer);
    this.sources =
      catalog.maxRequestSources > FEW_SOURCES ? undefined : new BitSet(catalog.maxSources);
  }
}

/** One consumer, as the parts of its session see it. */
export class Peer {
  readonly tree: Tree;
  readonly writer: GlowWriter;
  readonly link: Link;
  readonly dirty: Subscriber;
  readonly interests: Interests;
  /** False for node-emberplus, which drops any message that holds a NULL. */
  readsNull = true;

  constructor(
    readonly shared: Workspace,
    readonly options: SessionOptions,
    wake: () => void,
  ) {
    this.tree = shared.tree;
    this.link = new Link(options, shared.counters, shared.value);
    this.writer = this.link.writer;
    this.dirty = this.tree.subscribe(wake);
    this.dirty.active = false;
    this.interests = new Interests(this.tree, shared.catalog);
  }

  /** Whether its latest message was Glow 2.0, which has no booleans and no packed streams. */
  get isLegacy(): boolean {
    return this.link.dialect === LEGACY;
  }

  get knowsTemplates(): boolean {
    return this.link.version >= TEMPLATES_VERSION;
  }
}
