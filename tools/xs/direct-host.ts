import { copy } from "../../src/bytes/kernels/copy.ts";
import { NO_BYTES } from "../../src/bytes/value.ts";
import { type Alarm, type Clock, NEVER } from "../../src/ports/clock.ts";
import type { Host } from "../../src/ports/host.ts";
import type { ListenOptions, Stream, Tcp } from "../../src/ports/stream.ts";

const REPLY_BYTES = 4096;

class DirectAlarm implements Alarm {
  time = NEVER;

  constructor(
    readonly onRing: () => void,
    readonly next: DirectAlarm | undefined,
  ) {}

  set(time: number): void {
    this.time = time;
  }

  close(): void {
    this.time = NEVER;
  }
}

/** Unlike the virtual clock it jumps, and then rings what is due, the newest alarm first. */
class DirectClock implements Clock {
  private time = 0;
  private first: DirectAlarm | undefined = undefined;

  now(): number {
    return this.time;
  }

  alarm(onRing: () => void): Alarm {
    return (this.first = new DirectAlarm(onRing, this.first));
  }

  advance(duration: number): void {
    const time = (this.time += duration);
    for (let alarm = this.first; alarm; alarm = alarm.next) {
      while (alarm.time <= time) {
        alarm.time = NEVER;
        alarm.onRing();
      }
    }
  }
}

/** A connection as its service sees it, and the peer's means to ask and to read the answer. */
export class DirectConnection implements Stream {
  readonly closed = false;
  readonly reply = new Uint8Array(REPLY_BYTES);
  private replyEnd = 0;
  private request = NO_BYTES;
  private requestAt = 0;
  private requestEnd = 0;
  private onActivity: (() => void) | undefined = undefined;

  constructor(private readonly clock: DirectClock) {}

  /** Sends `request`, lets `duration` ms pass, and returns how much of `reply` has been filled. */
  exchange(request: Uint8Array, duration = 0): number {
    this.request = request;
    this.requestEnd = request.length;
    this.requestAt = this.replyEnd = 0;
    this.onActivity?.();
    this.clock.advance(duration);
    return this.replyEnd;
  }

  read(target: Uint8Array, start: number, end: number): number {
    const at = this.requestAt;
    if (at === this.requestEnd) return 0;
    this.requestAt = Math.min(this.requestEnd, at + end - start);
    return copy(this.request, at, this.requestAt, target, start) - start;
  }

  /** What `reply` has no room for is taken and dropped. */
  write(source: Uint8Array, start: number, end: number): number {
    this.replyEnd = copy(source, start, end, this.reply, this.replyEnd);
    return end - start;
  }

  watch(onActivity: () => void): void {
    this.onActivity = onActivity;
  }

  close(): void {
    throw new Error("The service has closed the connection.");
  }
}

/** A host with one TCP port, which adds as little as it can to the work that is counted. */
export class DirectHost implements Host {
  readonly clock = new DirectClock();
  private listening: ListenOptions | undefined = undefined;
  readonly tcp: Tcp = {
    listen: (options) => {
      this.listening = options;
      return { close: () => (this.listening = undefined) };
    },
    connect: () => {
      throw new Error("This host only listens.");
    },
  };

  warn(message: string): void {
    throw new Error(message);
  }

  connect(): DirectConnection {
    const connection = new DirectConnection(this.clock);
    this.listening?.onConnect(connection, "127.0.0.1");
    return connection;
  }
}
