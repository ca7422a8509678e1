import { once } from "node:events";
import { connect } from "node:net";
import type { Duplex } from "node:stream";
import { createWebSocketStream, WebSocket } from "ws";
import { sampleBytes, writeSample } from "../../../src/bytes/sample.ts";
import { EventDecoder, type StreamEvent } from "../../../src/webxi/codec/client/events.ts";
import { sampleTypeOf, type SequenceInfo } from "../../../src/webxi/codec/client/sequences.ts";
import { Entry } from "../../../src/webxi/codec/entry.ts";
import { MessageFormat, MessageType } from "../../../src/webxi/codec/format.ts";
import { MessageFramer } from "../../../src/webxi/codec/framer.ts";
import { Ticks, ticksPerSecond } from "../../../src/webxi/codec/time.ts";
import { MessageWriter, sequenceMessageBytes } from "../../../src/webxi/codec/writer.ts";
import { type Transport, WebXiError } from "./transport.ts";

const MAX_MESSAGE_BYTES = 1 << 20;
/** How soon a silent connection is probed, so that a device without power ends the stream. */
const KEEP_ALIVE_MS = 5000;

export async function connectWebSocket(transport: Transport, uri: string): Promise<Duplex> {
  const socket = new WebSocket(`ws://${transport.authority}${transport.targetOf(uri)}`, {
    handshakeTimeout: transport.timeout,
    maxPayload: MAX_MESSAGE_BYTES,
  });
  socket.on("upgrade", (response) => response.socket.setKeepAlive(true, KEEP_ALIVE_MS));
  // Made at once, since the first message can arrive together with the handshake.
  const duplex = createWebSocketStream(socket).on("error", () => undefined);
  await once(socket, "open");
  return duplex;
}

export async function connectSocket({ host, timeout }: Transport, port: number): Promise<Duplex> {
  const socket = connect({ host, port, timeout, noDelay: true }).on("error", () => undefined);
  socket.once("timeout", () => socket.destroy(new Error("timed out")));
  await once(socket, "connect");
  return socket.setTimeout(0).setKeepAlive(true, KEEP_ALIVE_MS);
}

/** An open stream. Iterate over it with `for await`; leaving the loop closes it. */
export class WebXiStream implements AsyncIterable<StreamEvent> {
  private closed = false;

  /** @internal */
  constructor(
    /** Its path on the device, such as `/WebXi/Streams/1`. */
    readonly uri: string,
    /** The sequences that it was opened with. */
    readonly sequences: readonly SequenceInfo[],
    private readonly decoder: EventDecoder,
    private readonly connection: Duplex,
  ) {}

  /** Ends when either side closes the stream, and throws if the connection breaks. */
  async *[Symbol.asyncIterator](): AsyncGenerator<StreamEvent, void> {
    const batches: StreamEvent[][] = [];
    const framer = new MessageFramer(new Uint8Array(MAX_MESSAGE_BYTES), (bytes, start, end) =>
      batches.push(this.decoder.decode(bytes, start, end)),
    );
    try {
      for await (const bytes of this.connection as AsyncIterable<Buffer>) {
        framer.push(bytes, 0, bytes.length);
        yield* batches.splice(0).flat();
      }
    } catch (error) {
      if (!this.closed) throw new WebXiError(`The stream broke (${(error as Error).message}).`);
    } finally {
      this.close();
    }
  }

  /** Sends a block to the device: numbers, which are scaled and stored, or bytes as they are. */
  send(sequence: SequenceInfo, block: readonly number[] | Uint8Array): Promise<void> {
    const bytes = block instanceof Uint8Array ? block : store(sequence, block);
    const entry = new Entry();
    entry.id = sequence.id;
    entry.ids.set(Uint8Array.of(sequence.id, sequence.id >> 8), 0, 2);
    entry.data.set(bytes, 0, bytes.length);
    const format = MessageFormat[sequence.format.toLowerCase() as keyof typeof MessageFormat];
    const time = new Ticks().set(0, Date.now(), ticksPerSecond(sequence.timeFamily));
    const message = new Uint8Array(sequenceMessageBytes(bytes.length));
    const writer = new MessageWriter().into(message, 0, message.length);
    const end = writer.begin(MessageType.sequenceData, time, format).add(entry).end();
    return new Promise((resolve, reject) => {
      this.connection.write(message.subarray(0, end), (error) => {
        if (error) reject(new WebXiError(`The stream broke (${error.message}).`));
        else resolve();
      });
    });
  }

  /** Closes the connection, at which the device removes the stream (§9.1.1). */
  close(): void {
    this.closed = true;
    this.connection.destroy();
  }
}

function store(sequence: SequenceInfo, numbers: readonly number[]): Uint8Array {
  const type = sampleTypeOf(sequence);
  if (type === undefined) throw new WebXiError(`${sequence.name} takes no numbers. Send bytes.`);
  const size = sampleBytes(type);
  const view = new DataView(new ArrayBuffer(numbers.length * size));
  numbers.forEach((number, index) => {
    writeSample(view, index * size, type, (number - sequence.offset) / sequence.scale);
  });
  return new Uint8Array(view.buffer);
}
