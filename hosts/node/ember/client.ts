import { EventEmitter } from "node:events";
import type { PlainValue } from "../../../src/bytes/value.ts";
import { MessageBuilder } from "../../../src/ember/codec/glow/decode.ts";
import { DEFAULT_MAX_DEPTH } from "../../../src/ember/codec/glow/limits.ts";
import type { GlowMessage } from "../../../src/ember/codec/glow/message.ts";
import { GlowAccess } from "../../../src/ember/codec/glow/vocabulary.ts";
import { Consumer } from "../../../src/ember/engine/consumer/consumer.ts";
import type { ConsumerOptions } from "../../../src/ember/engine/consumer/settings.ts";
import type { EmberTarget, LineOptions } from "../../../src/ember/service/client/dial.ts";
import { lineTo } from "../../../src/ember/service/client/dial.ts";
import { EmberError } from "../../../src/ember/service/client/error.ts";
import { type ElementPath, find } from "../../../src/ember/service/client/finder.ts";
import { type MatrixLabels, readLabels } from "../../../src/ember/service/client/labels.ts";
import type { RemoteChange, RemoteElement } from "../../../src/ember/service/client/remote.ts";
import type { RemoteNode } from "../../../src/ember/service/client/remote.ts";
import { abortable, type CallOptions, Session } from "../../../src/ember/service/client/session.ts";
import { Subscription } from "../../../src/ember/service/client/subscription.ts";
import { Subscriptions } from "../../../src/ember/service/client/subscriptions.ts";
import { walk, type WalkOptions, type WalkResult } from "../../../src/ember/service/client/walk.ts";
import { Dialer } from "../../../src/ember/service/dialer.ts";
import type { Clock } from "../../../src/ports/clock.ts";
import * as calls from "../../../src/ember/service/client/calls.ts";

/** A computer need not spare memory. */
const ROOMY = { maxValueBytes: 1 << 20, maxSources: 1 << 16, maxDepth: DEFAULT_MAX_DEPTH };
const MAX_UNANSWERED_OVER_TCP = 8;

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
}

type OfKind<Kind> = Extract<RemoteElement, { kind: Kind }>;

/**
 * An Ember+ consumer with promises and a mirror of the provider's tree. It connects again for ever
 * until it is closed. Calls reject with an `EmberError`, at once while the provider is away.
 */
export class EmberClient extends EventEmitter<EmberClientEvents> {
  private readonly consumer: Consumer;
  private readonly dialer: Dialer;
  private readonly subscriptions: Subscriptions;
  private readonly clock: Clock;
  private readonly label: string;
  private readonly isSerial: boolean;
  private session: Session;
  private builder: MessageBuilder | undefined;
  private up = false;
  /** Settles the first attempt to connect. */
  private settle: (failure?: EmberError) => void = () => undefined;
  private readonly first = new Promise<EmberError | undefined>((done) => (this.settle = done));

  /** Starts to connect, and keeps trying. `connect` waits for the outcome instead. */
  constructor(target: EmberTarget, options: EmberClientOptions = {}) {
    super();
    const { clock, label, serial, dial } = lineTo(target, options);
    const maxUnanswered = serial ? undefined : MAX_UNANSWERED_OVER_TCP;
    this.consumer = new Consumer(
      { ...ROOMY, maxUnanswered, ...options, serial },
      {
        onOpen: () => this.open(),
        onClose: (cause) => this.lose(cause),
        onWork: () => this.dialer.wake(),
        onToken: (token, reader) => {
          const message = (this.builder ??= new MessageBuilder(reader)).add(token);
          if (message) this.receive(message);
        },
      },
    );
    this.clock = clock;
    this.label = label;
    this.isSerial = serial;
    this.session = new Session(this.consumer, clock, label);
    this.subscriptions = new Subscriptions(clock);
    this.dialer = new Dialer(this.consumer, clock, dial);
  }

  /** Resolves once the provider has answered. If the first attempt fails, it rejects and closes. */
  static async connect(
    target: EmberTarget,
    options: EmberClientOptions & Pick<CallOptions, "signal"> = {},
  ): Promise<EmberClient> {
    options.signal?.throwIfAborted();
    const client = new EmberClient(target, options);
    try {
      const failure = await abortable(client.first, options.signal);
      if (failure) throw failure;
      return client;
    } catch (error) {
      client.close();
      throw error;
    }
  }

  get isUp(): boolean {
    return this.up;
  }

  /** The mirrored tree, which holds what has been listed on this connection. */
  get root(): RemoteNode {
    return this.session.mirror.root.remote as RemoteNode;
  }

  /** Allocates a snapshot of what the engine has counted. */
  get counters(): Record<string, number> {
    return { ...this.consumer.counters };
  }

  /** The element at a path. With `kind`, it rejects an element of any other. */
  async find<Kind extends RemoteElement["kind"] = RemoteElement["kind"]>(
    path: ElementPath,
    options: CallOptions & { readonly kind?: Kind } = {},
  ): Promise<OfKind<Kind>> {
    return (await find(this.session, path, options.kind, options)).remote as OfKind<Kind>;
  }

  /** Lists all that lies under a path. A node that times out costs only what is under it. */
  async walk(path: ElementPath = "", options: WalkOptions = {}): Promise<WalkResult> {
    const { session } = this;
    const top = await find(session, path, undefined, options);
    return abortable(walk(session, top, options), options.signal);
  }

  /** Asks for a parameter's present value. */
  async get(path: ElementPath, options: CallOptions = {}): Promise<PlainValue> {
    const { session } = this;
    const since = session.mirror.clock;
    await calls.refresh(session, await find(session, path, "parameter", options), since, options);
    const parameter = await find(session, path, "parameter", options);
    const { streamIdentifier, access = GlowAccess.read } = parameter.contents;
    if (parameter.value === undefined && streamIdentifier !== undefined && parameter.isOnline) {
      await calls.sample(session, parameter, options);
    }
    if (parameter.value !== undefined && parameter.isOnline) return parameter.value;
    const cause = access & GlowAccess.read ? "The device gives none" : "It cannot be read";
    const why = parameter.isOnline ? cause : "It is offline";
    throw new EmberError("refused", `${parameter.path} has no value. ${why}.`);
  }

  /**
   * Resolves to the value that the provider has confirmed, which it may have rounded or clamped.
   * Rejects if it keeps the old one. An enumeration also takes the name of a choice.
   */
  async set(path: ElementPath, value: PlainValue, options: CallOptions = {}): Promise<PlainValue> {
    const { session } = this;
    return calls.set(session, await find(session, path, "parameter", options), value, options);
  }

  /** Routes targets in one message, and resolves to the sources that they then have. */
  async route(
    path: ElementPath,
    routes: readonly calls.RouteWish[],
    options: CallOptions = {},
  ): Promise<Map<number, readonly number[]>> {
    const { session } = this;
    return calls.route(session, await find(session, path, "matrix", options), routes, options);
  }

  /** The names of a matrix's targets and sources, as far as it has any. */
  async labels(path: ElementPath, options: CallOptions = {}): Promise<MatrixLabels> {
    const { session } = this;
    return readLabels(session, await find(session, path, "matrix", options), options);
  }

  /** Calls a function, and resolves to its result. */
  async invoke(
    path: ElementPath,
    args: readonly PlainValue[] = [],
    options: CallOptions = {},
  ): Promise<PlainValue[]> {
    const { session } = this;
    return calls.invoke(session, await find(session, path, "function", options), args, options);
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
    const subscription = new Subscription(path, listener);
    const abort = (): void => void close();
    const close = (): Promise<void> => {
      options.signal?.removeEventListener("abort", abort);
      return this.subscriptions.remove(subscription);
    };
    this.subscriptions.add(subscription);
    options.signal?.addEventListener("abort", abort);
    try {
      await abortable(subscription.establish(this.session, options), options.signal);
    } catch (error) {
      abort();
      throw error;
    }
    return { close };
  }

  /** Always safe, also a second time. Calls that are under way reject. */
  close(): void {
    this.up = false;
    this.session.end("closed");
    this.subscriptions.close();
    this.dialer.close();
  }

  private open(): void {
    this.builder = undefined;
    this.session = new Session(this.consumer, this.clock, this.label);
    // The end of the connection, which is the only way for it to fail, is reported by `lose`.
    this.greet(this.session).catch(() => undefined);
  }

  private async greet(session: Session): Promise<void> {
    const { root } = session.mirror;
    const hasSpoken = (): boolean =>
      root.isListed || root.children.some((it) => it.contents.identifier);
    for (let attempt = 1; ; attempt++) {
      await session.until(hasSpoken, session.list(root));
      if (hasSpoken()) break;
      // Opening its USB port resets many a board, which then misses the first request.
      if (this.isSerial && attempt === 1) continue;
      const check = this.isSerial ? "the cable, the baud rate" : "the address, the port";
      const message = `${this.label} does not answer. Check ${check} and the dialect.`;
      this.settle(new EmberError("unreachable", message));
    }
    if (!session.isOpen) return;
    this.up = true;
    this.settle();
    this.subscriptions.resume(session);
    queueMicrotask(() => this.emit("up"));
  }

  private lose(cause: string): void {
    // A serial port's failure is a whole sentence already.
    const remedy = "Check the address and the port, and that the device is on.";
    const message = cause.endsWith(".")
      ? cause
      : `${this.label} cannot be reached (${cause}). ${remedy}`;
    this.settle(new EmberError("unreachable", message));
    this.session.end(cause);
    if (!this.up) return;
    this.up = false;
    this.emit("down", cause);
  }

  private receive(message: GlowMessage): void {
    const changes = this.session.receive(message);
    this.subscriptions.hear(changes, this.session);
    for (const change of changes) this.emit("change", change);
  }
}
