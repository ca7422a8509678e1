import { Token } from "../../codec/ber/reader.ts";
import { MessageBuilder } from "../../codec/glow/decode.ts";
import type { GlowMessage } from "../../codec/glow/message.ts";
import { DEFAULT_MAX_DEPTH } from "../../codec/glow/vocabulary.ts";
import { Consumer } from "../../engine/consumer/consumer.ts";
import type { ConsumerOptions } from "../../engine/consumer/settings.ts";
import { Dialer } from "../dialer.ts";
import type { Line } from "./dial.ts";
import { EmberError, remedyForSilence } from "./error.ts";
import type { ElementPath } from "./finder.ts";
import type { Turnover } from "./mirror.ts";
import type { RemoteChange } from "./remote.ts";
import { abortable, type CallOptions, Session } from "./session.ts";
import { Subscription, Subscriptions } from "./subscriptions.ts";

/** A computer need not spare memory. */
const ROOMY = { maxValueBytes: 1 << 20, maxSources: 1 << 16, maxDepth: DEFAULT_MAX_DEPTH };
const MAX_UNANSWERED_OVER_TCP = 8;

export interface ConnectionListener {
  onUp(): void;
  onDown(cause: string): void;
  onChange(change: RemoteChange): void;
  onTurnover(turnover: Turnover): void;
}

/** Stays connected to a provider. Each time that it connects, it starts a new `session`. */
export class Connection {
  readonly consumer: Consumer;
  session: Session;
  /** Whether the provider has answered in this session. */
  isUp = false;
  private readonly dialer: Dialer;
  private readonly subscriptions: Subscriptions;
  private builder: MessageBuilder | undefined;
  private settle: (failure?: EmberError) => void = () => undefined;
  /** What became of the first attempt to connect. */
  readonly first = new Promise<EmberError | undefined>((done) => (this.settle = done));

  constructor(
    private readonly line: Line,
    options: ConsumerOptions,
    private readonly listener: ConnectionListener,
  ) {
    const { clock, serial, dial } = line;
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
          else if (token === Token.fault) this.session.directories.onFault();
        },
      },
    );
    this.session = this.newSession();
    this.subscriptions = new Subscriptions(clock);
    this.dialer = new Dialer(this.consumer, clock, dial);
  }

  async watch(
    path: ElementPath,
    listener: (change: RemoteChange) => void,
    options: CallOptions,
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

  close(): void {
    this.isUp = false;
    this.session.end("closed");
    this.subscriptions.close();
    this.dialer.close();
  }

  private newSession(): Session {
    return new Session(this.consumer, this.line.clock, this.line.label, (turnover) => {
      this.subscriptions.hearTurnover(turnover);
      this.listener.onTurnover(turnover);
    });
  }

  private open(): void {
    this.builder = undefined;
    this.session = this.newSession();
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
      if (this.line.serial && attempt === 1) continue;
      const check = this.line.serial ? "the cable, the baud rate" : "the address, the port";
      let message = `${this.line.label} does not answer. Check ${check} and the dialect.`;
      if (session.faults > 0) message += ` ${remedyForSilence(session.faults)}`;
      this.settle(new EmberError("unreachable", message));
    }
    if (!session.isOpen) return;
    this.isUp = true;
    this.settle();
    this.subscriptions.resume(session);
    this.listener.onUp();
  }

  private lose(cause: string): void {
    // A serial port's failure is a whole sentence already.
    const remedy = "Check the address and the port, and that the device is on.";
    const message = cause.endsWith(".")
      ? cause
      : `${this.line.label} cannot be reached (${cause}). ${remedy}`;
    this.settle(new EmberError("unreachable", message));
    this.session.end(cause);
    if (!this.isUp) return;
    this.isUp = false;
    this.listener.onDown(cause);
  }

  private receive(message: GlowMessage): void {
    const changes = this.session.receive(message);
    this.session.announce();
    this.subscriptions.hear(changes, this.session);
    for (const change of changes) this.listener.onChange(change);
  }
}
