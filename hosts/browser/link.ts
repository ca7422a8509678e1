import { EventDecoder, type StreamEvent } from "../../src/webxi/codec/client/events.ts";
import type { SequenceInfo } from "../../src/webxi/codec/client/sequences.ts";
import type { Rest } from "./rest.ts";

/** After this much silence the page asks whether the device still knows its stream. */
const QUIET_MS = 3000;

/** One stream from the device. */
export class Link {
  /** Settles when the stream has ended, for whatever reason. */
  readonly ended: Promise<void>;
  private readonly backlog: StreamEvent[] = [];
  private onEvent = (event: StreamEvent): unknown => this.backlog.push(event);
  private heard = true;
  private end = (): void => undefined;

  private constructor(
    private readonly socket: WebSocket,
    decoder: EventDecoder,
    isAlive: () => Promise<boolean>,
  ) {
    socket.binaryType = "arraybuffer";
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
      this.heard = true;
      for (const event of decoder.decode(new Uint8Array(data), 0, data.byteLength)) {
        this.onEvent(event);
      }
    };
    // A device that loses power says no goodbye.
    const probe = setInterval(() => {
      if (!this.heard) void isAlive().then((alive) => alive || this.close());
      this.heard = false;
    }, QUIET_MS);
    this.ended = new Promise<void>((resolve) => (this.end = resolve)).then(() =>
      clearInterval(probe),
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
      MessageTypes: ["Node", "SequenceData"],
    })) as { URI: string[] };
    const socket = new WebSocket(rest.url(URI[0]).href.replace("http", "ws"));
    const isAlive = (): Promise<boolean> =>
      rest.get(`${URI[0]}/Name`).then(
        (known) => known === name,
        () => false,
      );
    const link = new Link(socket, new EventDecoder(sequences, timeFamily), isAlive);
    await Promise.race([new Promise((resolve) => (socket.onopen = resolve)), link.ended]);
    if (socket.readyState !== WebSocket.OPEN) throw new Error("The stream did not open.");
    return link;
  }

  /** Hands over what has arrived so far, and all that follows. */
  listen(onEvent: (event: StreamEvent) => void): void {
    this.onEvent = onEvent;
    this.backlog.splice(0).forEach(onEvent);
  }

  close(): void {
    this.socket.close();
    this.end();
  }
}
