import Serial, { type SerialWiring } from "embedded:io/serial";
import { copy } from "../../src/bytes/kernels/copy.ts";
import { Ring } from "../../src/bytes/ring.ts";
import type { SerialLines, SerialOptions, Stream } from "../../src/ports/stream.ts";
import { Views } from "./views.ts";

/** The SDK buffers only in the UART's FIFO, which 115,200 baud fills in 11 ms. */
const RECEIVE_BYTES = 1024;

/** A UART of a microcontroller. What does not fit in the ring is lost, as on any serial line. */
class UartStream implements Stream {
  closed = false;
  protected readonly port: Serial;
  protected readonly received = new Ring(RECEIVE_BYTES);
  protected writable = 0;
  private onActivity: (() => void) | undefined = undefined;

  constructor(
    wiring: SerialWiring,
    baud: number,
    private readonly views: Views,
  ) {
    this.port = new Serial({
      ...wiring,
      baud,
      format: "buffer",
      onReadable: (count) => {
        if (count > 0) this.receive(count);
        this.onActivity?.();
      },
      onWritable: (count) => {
        this.writable = count;
        this.onActivity?.();
      },
      onError: () => (this.writable = 0),
    });
  }

  read(target: Uint8Array, start: number, end: number): number {
    return this.received.read(target, start, end);
  }

  write(source: Uint8Array, start: number, end: number): number {
    let at = start;
    try {
      while (at < end && this.writable > 0) {
        at += this.send(source, at, Math.min(end, at + this.writable));
      }
    } catch {
      this.writable = 0;
    }
    return at - start;
  }

  watch(onActivity: () => void): void {
    this.onActivity = onActivity;
  }

  close(): void {
    if (!this.closed) this.port.close();
    this.closed = true;
    this.writable = 0;
  }

  protected receive(count: number): void {
    for (let left = count, read = 1; left > 0 && read > 0; left -= read) {
      read = this.port.read(this.views.upTo(left)) ?? 0;
      this.received.write(this.views.bytes, 0, read);
    }
  }

  protected send(source: Uint8Array, start: number, end: number): number {
    const view = this.views.upTo(end - start);
    copy(source, start, start + view.length, view, 0);
    this.port.write(view);
    this.writable -= view.length;
    return view.length;
  }
}

/** The simulator's serial port takes no buffer of ours, so here each read and write allocates. */
class SimulatorStream extends UartStream {
  protected override receive(count: number): void {
    const bytes = new Uint8Array(this.port.read(count) ?? new ArrayBuffer(0));
    this.received.write(bytes, 0, bytes.length);
  }

  protected override send(source: Uint8Array, start: number, end: number): number {
    this.port.write(source.slice(start, end).buffer);
    this.writable = 0;
    return end - start;
  }
}

/** Serial lines on ECMA-419: the UART that a service names, or in the simulator a device file. */
export class XsSerialLines implements SerialLines {
  private views: Views | undefined = undefined;

  /** `devices` names, by service, the simulator's device file. */
  constructor(private readonly devices?: Readonly<Record<string, unknown>>) {}

  open({ service, baud, uart }: SerialOptions): Stream | undefined {
    const device = this.devices?.[service];
    if (typeof device === "string") {
      return new SimulatorStream({ device }, baud, (this.views ??= new Views()));
    }
    return uart && new UartStream(uart, baud, (this.views ??= new Views()));
  }
}
