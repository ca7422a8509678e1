import { copy } from "../../src/bytes/kernels/copy.ts";
import { NO_BYTES } from "../../src/bytes/value.ts";
import { VirtualClock } from "../../hosts/sim/clock.ts";
import type { Host } from "../../src/ports/host.ts";
import type { ListenOptions, Stream, Tcp } from "../../src/ports/stream.ts";

const REPLY_BYTES = 4096;

/** A connection as its service sees it, and the peer's means to ask and to read the answer. */
export class DirectConnection implements Stream {
  readonly closed = false;
  readonly reply = new Uint8Array(REPLY_BYTES);
  private replyEnd = 0;
  private request = NO_BYTES;
  private requestAt = 0;
  private requestEnd = 0;
  private onActivity: (() => void) | undefined = undefined;

  constructor(private readonly clock: VirtualClock) {}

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
    const { requestAt, requestEnd } = this;
    if (requestAt === requestEnd) return 0;
    this.requestAt = Math.min(requestEnd, requestAt + end - start);
    return copy(this.request, requestAt, this.requestAt, target, start) - start;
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
  readonly clock = new VirtualClock();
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
