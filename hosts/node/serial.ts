import type { SerialPort } from "serialport";
import type { SerialLine, SerialLines, SerialOptions, Stream } from "../../src/ports/stream.ts";
import { DuplexStream } from "./duplex-stream.ts";
import type { BindOptions } from "./endpoint.ts";
import { openSerialPort } from "./serial-port.ts";

/** Little, so that a slow line carries the latest values and not a queue of old ones. */
const MAX_UNSENT_BYTES = 1024;
const REOPEN_INTERVAL = 500;

/** Options of {@link NodeSerialLines}. */
export interface NodeSerialOptions extends Pick<BindOptions, "onOpening"> {
  /** By service, the line to use in place of the one that its definition names, if any. */
  readonly lines?: Readonly<Record<string, SerialLine | undefined>>;
  /** Told when an adapter is unplugged, and when it is back. */
  readonly warn?: (message: string) => void;
}

class SerialStream extends DuplexStream {
  private port: SerialPort | undefined;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly path: string,
    private baudRate: number,
    private readonly warn?: (message: string) => void,
  ) {
    super(MAX_UNSENT_BYTES);
  }

  /** A port that cannot be opened the first time is a mistake, and closes the stream. */
  async start(): Promise<void> {
    try {
      await this.open();
    } catch (error) {
      this.end((error as Error).message);
      throw error;
    }
  }

  setBaud(baudRate: number): void {
    this.baudRate = baudRate;
    this.port?.update({ baudRate }, (error) => {
      if (error) this.warn?.(`Serial port ${this.path} cannot run at ${baudRate} baud.`);
    });
  }

  close(): void {
    const { port } = this;
    this.port = undefined;
    this.release();
    clearTimeout(this.retry);
    if (!port?.isOpen) return;
    const shut = (): void => void (port.isOpen && port.close());
    port.end(shut);
    setTimeout(shut, REOPEN_INTERVAL).unref();
  }

  private async open(): Promise<void> {
    const port = await openSerialPort({ path: this.path, baudRate: this.baudRate });
    if (this.ended) return port.close();
    this.port = port;
    port.once("close", () => this.lose(port));
    this.attach(port);
  }

  private lose(port: SerialPort): void {
    if (this.port !== port) return;
    this.port = undefined;
    this.attach(undefined);
    this.warn?.(`Serial port ${this.path} is gone. It will be opened again when it is back.`);
    this.reopenLater();
  }

  private reopenLater(): void {
    if (this.ended) return;
    this.retry = setTimeout(() => {
      this.open().then(
        () => this.warn?.(`Serial port ${this.path} is back.`),
        () => this.reopenLater(),
      );
    }, REOPEN_INTERVAL);
  }
}

/** Serial lines on the `serialport` package. One that is unplugged opens again by itself. */
export class NodeSerialLines implements SerialLines {
  constructor(private readonly options: NodeSerialOptions = {}) {}

  open({ service, ...asked }: SerialOptions): Stream | undefined {
    const { lines, warn, onOpening } = this.options;
    const path = lines?.[service]?.path ?? asked.path;
    const baud = lines?.[service]?.baud ?? asked.baud;
    if (path === undefined) return undefined;
    const stream = new SerialStream(path, baud, warn);
    const endpoint = stream.start().then(() => ({ service, url: `serial:${path}:${baud}` }));
    // The stream's `failure` tells of it too.
    endpoint.catch(() => undefined);
    onOpening?.(endpoint);
    return stream;
  }
}
