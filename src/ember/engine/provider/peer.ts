import { BitSet } from "../../../bytes/bit-set.ts";
import { Value } from "../../../bytes/value.ts";
import type { Subscriber } from "../../../device/state/subscriber.ts";
import type { Tree } from "../../../device/state/tree.ts";
import type { GlowWriter } from "../../codec/glow/writer.ts";
import { LEGACY, TEMPLATES_VERSION } from "../../codec/s101/format.ts";
import { Link, type LinkOptions } from "../link.ts";
import { type Catalog, FEW_SOURCES } from "./catalog.ts";
import { Interests } from "./interests.ts";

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
