/** Where an engine writes. */
export interface ByteSink {
  /** Takes as much of `source[start, end)` as there is room for, and returns how much that was. */
  write(source: Uint8Array, start: number, end: number): number;
}

/** A two-way byte stream that never blocks and never throws. */
export interface Stream extends ByteSink {
  /** True once either side has closed it and all that arrived has been read. */
  readonly closed: boolean;
  /** Why it closed, for people, if that was a failure. */
  readonly failure?: string;
  /** Moves waiting bytes into `target[start, end)`, and returns how many. */
  read(target: Uint8Array, start: number, end: number): number;
  /** Names the function to call when bytes arrive, room to write returns, or the stream closes. */
  watch(onActivity: () => void): void;
  /** Changes the rate of a serial line that cannot be closed and opened again at once. */
  setBaud?(baud: number): void;
  /** Always safe, also a second time. */
  close(): void;
}

export interface ListenOptions {
  /** The service that asks, by which a host can move the port and label the endpoint. */
  readonly service: string;
  readonly port: number;
  /** How many it serves at once, by which firmware sizes its pool: 1 unless given. */
  readonly maxConnections?: number;
  /** `address` is the peer's, as text. */
  onConnect(stream: Stream, address: string): void;
}

export interface Listener {
  close(): void;
}

export interface ConnectOptions {
  /** A name or an address. */
  readonly host: string;
  readonly port: number;
}

export interface Tcp {
  listen(options: ListenOptions): Listener;
  /** The stream takes no bytes until it is connected, and closes if that fails. */
  connect(options: ConnectOptions): Stream;
  /** Says that a `connect` may come much later, so that firmware has a place for it in its pool. */
  reserve?(): void;
}

export interface SerialOptions {
  /** The service that asks, by which a host can choose the line and label the endpoint. */
  readonly service: string;
  /** Bits a second. */
  readonly baud: number;
  /** The device file on a computer, such as `/dev/ttyUSB0` or `COM3`. */
  readonly path?: string;
  /** The UART and its pins on a microcontroller. */
  readonly uart?: {
    /** 1 or 2. */
    readonly port: number;
    /** The pin that receives. */
    readonly receive: number;
    /** The pin that sends. */
    readonly transmit: number;
  };
}

export interface SerialLines {
  /**
   * Opens a line at 8N1, or returns undefined if neither the options nor the host name one. The
   * stream outlives an unplugged adapter: it takes no bytes until the adapter is back.
   */
  open(options: SerialOptions): Stream | undefined;
}

/** The serial line of a board's log, on which a computer can also speak to it. */
export interface ConsoleLine {
  /** Each write goes out whole and unchanged, on a line of its own between those of the log. */
  open(): Stream;
}

/** A serial port of a computer. */
export interface SerialLine {
  readonly path: string;
  readonly baud?: number;
}
