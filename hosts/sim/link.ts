import { Ring } from "../../src/bytes/ring.ts";
import type { Alarm, Clock } from "../../src/ports/clock.ts";
import type { ConnectOptions, Listener, ListenOptions } from "../../src/ports/stream.ts";
import type { SerialLines, SerialOptions, Stream, Tcp } from "../../src/ports/stream.ts";

const DEFAULT_CAPACITY = 4096;

/** One end of a link in memory. Using it allocates nothing. */
export class LinkEnd implements Stream {
  failure: string | undefined = undefined;
  private peer: LinkEnd = this;
  private open = true;
  private onActivity: (() => void) | undefined = undefined;
  private readonly inbox: Ring;
  private readonly alarm: Alarm;

  private constructor(clock: Clock, capacity: number) {
    this.inbox = new Ring(capacity);
    this.alarm = clock.alarm(() => {
      if (!this.open) this.alarm.close();
      this.onActivity?.();
    });
  }

  /** Two ends, each of which holds up to `capacity` bytes that the other has written. */
  static pair(clock: Clock, capacity = DEFAULT_CAPACITY): [LinkEnd, LinkEnd] {
    const near = new LinkEnd(clock, capacity);
    const far = new LinkEnd(clock, capacity);
    near.peer = far;
    far.peer = near;
    return [near, far];
  }

  get closed(): boolean {
    return !this.open && this.inbox.size === 0;
  }

  read(target: Uint8Array, start: number, end: number): number {
    const wasFull = this.inbox.room === 0;
    const count = this.inbox.read(target, start, end);
    if (wasFull && count > 0) this.peer.alarm.set(0);
    return count;
  }

  write(source: Uint8Array, start: number, end: number): number {
    const count = this.open ? this.peer.inbox.write(source, start, end) : 0;
    if (count > 0) this.peer.alarm.set(0);
    return count;
  }

  watch(onActivity: () => void): void {
    this.onActivity = onActivity;
  }

  close(): void {
    this.inbox.drop(this.inbox.size);
    this.open = this.peer.open = false;
    this.alarm.close();
    this.peer.alarm.set(0);
  }
}

/** TCP within one program. It has ports but no addresses. */
export class VirtualTcp implements Tcp {
  private readonly listeners = new Map<number, ListenOptions>();

  /** `capacity` is how much a peer can write before it has to wait for the other to read. */
  constructor(
    private readonly clock: Clock,
    private readonly capacity = DEFAULT_CAPACITY,
  ) {}

  listen(options: ListenOptions): Listener {
    const { port } = options;
    if (this.listeners.has(port)) throw new Error(`TCP port ${port} is in use. Choose another.`);
    this.listeners.set(port, options);
    return {
      close: () => void (this.listeners.get(port) === options && this.listeners.delete(port)),
    };
  }

  /** `from` is the address that the listener sees. */
  connect({ port }: ConnectOptions, from = "127.0.0.1"): LinkEnd {
    const [near, far] = LinkEnd.pair(this.clock, this.capacity);
    const listener = this.listeners.get(port);
    if (listener) {
      listener.onConnect(far, from);
    } else {
      near.failure = "connection refused";
      far.close();
    }
    return near;
  }
}

/** Serial lines within one program, one for each service that asks. */
export class VirtualSerialLines implements SerialLines {
  private readonly farEnds = new Map<string, LinkEnd>();

  constructor(
    private readonly clock: Clock,
    private readonly capacity = DEFAULT_CAPACITY,
  ) {}

  open({ service }: SerialOptions): Stream {
    const [near, far] = LinkEnd.pair(this.clock, this.capacity);
    this.farEnds.set(service, far);
    return near;
  }

  /** The other end of the line that a service has opened. */
  farEnd(service: string): LinkEnd {
    const end = this.farEnds.get(service);
    if (!end) throw new Error(`${service} has opened no serial line. Start the device first.`);
    return end;
  }
}
