/** A DMX512 packet is a start code and up to 512 slots. */
export const MAX_DMX_BYTES = 513;

/** A UART and the pins that join it to an RS-485 transceiver. */
export interface DmxUart {
  /** 1 or 2. */
  readonly port: number;
  /** The pin that sends for an output, and that receives for an input. */
  readonly data: number;
  /** The pin for the transceiver's DE and /RE, if any: high for an output, low for an input. */
  readonly direction?: number;
}

/** Where a line is. A host uses the option that it understands. */
export interface DmxLineOptions {
  /** The device file on a computer, such as `/dev/ttyUSB0` or `COM3`. */
  readonly path?: string;
  /** The UART on a microcontroller. */
  readonly uart?: DmxUart;
}

export interface DmxOutputOptions extends DmxLineOptions {
  /** The shortest break and mark after break to send, in microseconds. */
  readonly breakTime: number;
  readonly markTime: number;
}

export interface DmxInputOptions extends DmxLineOptions {
  /** Called from the host's event loop with a start code and its slots, which are lent. */
  onPacket(bytes: Uint8Array, start: number, end: number): void;
}

export interface DmxOutput {
  /**
   * Sends a break, a mark and `packet[start, end)`, once. The caller may then reuse the bytes.
   * Returns false if the line is busy or gone. Never blocks and never throws.
   */
  send(packet: Uint8Array, start: number, end: number): boolean;
  /** Always safe, also a second time. */
  close(): void;
}

export interface DmxInput {
  /** Packets that arrived damaged, or for which there was no room. */
  readonly errors: number;
  /** Always safe, also a second time. */
  close(): void;
}

/** Both calls return undefined if the options name no line that this host can use that way. */
export interface DmxLines {
  openOutput(options: DmxOutputOptions): DmxOutput | undefined;
  openInput(options: DmxInputOptions): DmxInput | undefined;
}
