import { EventEmitter } from "node:events";
import type { PlainValue } from "../../src/bytes/value.ts";
import type { ConsumerOptions } from "../../src/ember/engine/consumer/settings.ts";
import { Connection } from "../../src/ember/service/client/connection.ts";
import { type EmberTarget, type LineOptions, lineTo } from "../../src/ember/service/client/dial.ts";
import { type ElementPath, find, findOnly } from "../../src/ember/service/client/finder.ts";
import { type MatrixLabels, readLabels } from "../../src/ember/service/client/labels.ts";
import type { RemoteChange, RemoteElement } from "../../src/ember/service/client/remote.ts";
import type { RemoteNode } from "../../src/ember/service/client/remote.ts";
import { abortable, type CallOptions } from "../../src/ember/service/client/session.ts";
import { walk, type WalkOptions, type WalkResult } from "../../src/ember/service/client/walk.ts";
import type { Host } from "../../src/ports/host.ts";
import { NodeClock } from "./clock.ts";
import { NodeSerialLines } from "./serial.ts";
import { NodeTcp } from "./tcp.ts";
import * as calls from "../../src/ember/service/client/calls.ts";

/** Options of an {@link EmberClient}. */
export interface EmberClientOptions
  extends Omit<ConsumerOptions, "serial" | "maxIdentifierBytes">, LineOptions {}

/** The events of an {@link EmberClient}. */
export interface EmberClientEvents {
  /** The provider has answered, for the first time or again. The mirrored tree is new. */
  up: [];
  down: [cause: string];
  /** Something has changed about an element of the mirrored tree. */
  change: [change: RemoteChange];
  /** An element has joined a node that had been listed. What lies under it gets no event. */
  appear: [element: RemoteElement];
  /** A listing has left an element out, or has given its number to another. */
  vanish: [element: RemoteElement];
}

function thisComputer(): Host {
  const warn = (): void => undefined;
  return { clock: new NodeClock(), warn, tcp: new NodeTcp(), serial: new NodeSerialLines() };
}

type OfKind<Kind> = Extract<RemoteElement, { kind: Kind }>;

/**
 * An Ember+ consumer with promises and a mirror of the provider's tree. It connects again for ever
 * until it is closed. Calls reject with an `EmberError`, at once while the provider is away.
 */
export class EmberClient extends EventEmitter<EmberClientEvents> {
  private readonly connection: Connection;

  /** Starts to connect, and keeps trying. `connect` waits for the outcome instead. */
  constructor(target: EmberTarget, options: EmberClientOptions = {}) {
    super();
    const { via = thisComputer(), onTraffic } = options;
    this.connection = new Connection(lineTo(target, via, onTraffic), options, {
      onUp: () => queueMicrotask(() => this.emit("up")),
      onDown: (cause) => this.emit("down", cause),
      onChange: (change) => this.emit("change", change),
      onTurnover: ({ type, element }) => this.emit(type, element.remote),
    });
  }

  /** Resolves once the provider has answered. If the first attempt fails, it rejects and closes. */
  static async connect(
    target: EmberTarget,
    options: EmberClientOptions & Pick<CallOptions, "signal"> = {},
  ): Promise<EmberClient> {
    options.signal?.throwIfAborted();
    const client = new EmberClient(target, options);
    try {
      const failure = await abortable(client.connection.first, options.signal);
      if (failure) throw failure;
      return client;
    } catch (error) {
      client.close();
      throw error;
    }
  }

  get isUp(): boolean {
    return this.connection.isUp;
  }

  /** The mirrored tree, which holds what has been listed on this connection. */
  get root(): RemoteNode {
    return this.connection.session.mirror.root.remote as RemoteNode;
  }

  /** Allocates a snapshot of what the engine has counted. */
  get counters(): Record<string, number> {
    return { ...this.connection.consumer.counters };
  }

  /** The element at a path. With `kind`, it rejects an element of any other. */
  async find<Kind extends RemoteElement["kind"] = RemoteElement["kind"]>(
    path: ElementPath,
    options: CallOptions & { readonly kind?: Kind } = {},
  ): Promise<OfKind<Kind>> {
    return (await find(this.connection.session, path, options.kind, options))
      .remote as OfKind<Kind>;
  }

  /** Lists all that lies under a path. A node that times out costs only what is under it. */
  async walk(path: ElementPath = "", options: WalkOptions = {}): Promise<WalkResult> {
    const { session } = this.connection;
    const top = await find(session, path, undefined, options);
    return abortable(walk(session, top, options), options.signal);
  }

  /** Asks for a parameter's present value. */
  async get(path: ElementPath, options: CallOptions = {}): Promise<PlainValue> {
    return calls.get(this.connection.session, path, options);
  }

  /**
   * Resolves to the value that the provider has confirmed, which it may have rounded or clamped.
   * Rejects if it keeps the old one. An enumeration also takes the name of a choice.
   */
  async set(path: ElementPath, value: PlainValue, options: CallOptions = {}): Promise<PlainValue> {
    const { session } = this.connection;
    return calls.set(session, await findOnly(session, path, "parameter", options), value, options);
  }

  /** Routes targets in one message, and resolves to the sources that they then have. */
  async route(
    path: ElementPath,
    routes: readonly calls.RouteWish[],
    options: CallOptions = {},
  ): Promise<Map<number, readonly number[]>> {
    const { session } = this.connection;
    return calls.route(session, await findOnly(session, path, "matrix", options), routes, options);
  }

  /** The names of a matrix's targets and sources, as far as it has any. */
  async labels(path: ElementPath, options: CallOptions = {}): Promise<MatrixLabels> {
    const { session } = this.connection;
    return readLabels(session, await find(session, path, "matrix", options), options);
  }

  /** Calls a function, and resolves to its result. */
  async invoke(
    path: ElementPath,
    args: readonly PlainValue[] = [],
    options: CallOptions = {},
  ): Promise<PlainValue[]> {
    const { session } = this.connection;
    return calls.invoke(session, await findOnly(session, path, "function", options), args, options);
  }

  /**
   * Gives the listener the state of all under a path, streams included, and then each change. After
   * a reconnection it finds the path again and starts over. It ends with `close` or the signal.
   */
  async watch(
    path: ElementPath,
    listener: (change: RemoteChange) => void,
    options: CallOptions = {},
  ): Promise<{ close(): Promise<void> }> {
    return this.connection.watch(path, listener, options);
  }

  /** Always safe, also a second time. Calls that are under way reject. */
  close(): void {
    this.connection.close();
  }
}
