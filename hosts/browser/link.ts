import { ChangeDecoder, type StreamEvent } from "../../src/webxi/codec/client/events.ts";
import type { SequenceInfo } from "../../src/webxi/codec/client/sequences.ts";
import { isRefusal, NOT_FOUND, type Rest } from "./rest.ts";

/** After this much silence the page asks the device for a sign of life on its stream. */
const QUIET_MS = 3000;
/** After this much, the values are in doubt. That includes time that a phone has spent asleep. */
const DOUBT_MS = 5000;
const CHECK_MS = 1000;
/** Silent checks, not seconds, end a link: a page that has just woken has not asked yet. */
const MAX_SILENT_CHECKS = 6;

/** One stream from the device. */
export class Link {
  /** Settles when the stream has ended, for whatever reason. */
  readonly ended: Promise<void>;
  private readonly backlog: StreamEvent[] = [];
  private onEvent = (event: StreamEvent): unknown => this.backlog.push(event);
  private onDoubt: ((inDoubt: boolean) => void) | undefined;
  private heardAt = Date.now();
  private silentChecks = 0;
  private end = (): void => undefined;

  private constructor(
    private readonly socket: WebSocket,
    decoder: ChangeDecoder,
    private readonly probe: () => Promise<boolean>,
  ) {
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      for (const event of decoder.decode(new Uint8Array(data), 0, data.byteLength)) {
        this.onEvent(event);
      }
      if (this.silentChecks > 0) this.onDoubt?.(false);
      this.heardAt = Date.now();
      this.silentChecks = 0;
    };
    const timer = setInterval(() => this.check(), CHECK_MS);
    this.ended = new Promise<void>((resolve) => (this.end = resolve)).then(() =>
      clearInterval(timer),
    );
    socket.onclose = () => this.end();
  }

  static async open(rest: Rest, sequences: SequenceInfo[], timeFamily: number): Promise<Link> {
    const name = `Page ${Math.random().toString(36).slice(2, 8)}`;
    const { URI } = (await rest.send("POST", "/WebXi/Streams", "", {
      ConnectionType: "WebSocket",
      Name: name,
      Monitor: true,
      Sequences: sequences.map(({ id }) => id),
      MessageTypes: ["Node", "SequenceData", "Sync"],
    })) as { URI: string[] };
    const socket = new WebSocket(rest.url(URI[0]).href.replace("http", "ws"));
    // The reply shows only that the device knows the stream. The Sync (§3.5) comes by the stream
    // itself, and shows that it still delivers. Other clients hear it too, so its id is unlikely.
    const sync = `Sync=${2 ** 30 + Math.floor(Math.random() * 2 ** 30)}`;
    const probe = (): Promise<boolean> =>
      rest.get(`${URI[0]}/Name`, sync).then(
        (known) => known === name,
        (error) => !isRefusal(error, NOT_FOUND),
      );
    const link = new Link(socket, new ChangeDecoder(sequences, timeFamily), probe);
    await Promise.race([new Promise((resolve) => (socket.onopen = resolve)), link.ended]);
    if (socket.readyState !== WebSocket.OPEN) throw new Error("The stream did not open.");
    return link;
  }

  /** Hands over what has arrived so far, and all that follows. */
  listen(onEvent: (event: StreamEvent) => void, onDoubt: (inDoubt: boolean) => void): void {
    this.onEvent = onEvent;
    this.onDoubt = onDoubt;
    this.backlog.splice(0).forEach(onEvent);
  }

  close(): void {
    this.socket.close();
    this.end();
  }

  /** A device that loses power says no goodbye, and neither does a network that drops a socket. */
  private check(): void {
    const silence = Math.abs(Date.now() - this.heardAt);
    if (silence < QUIET_MS) return;
    if (silence >= DOUBT_MS) this.onDoubt?.(true);
    if (this.silentChecks === MAX_SILENT_CHECKS) return this.close();
    // A busy board turns connections away, so the question is put more than once.
    if (this.silentChecks++ % 2 === 0) void this.probe().then((known) => known || this.close());
  }
}
