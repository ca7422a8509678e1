import { setTimeout as sleep } from "node:timers/promises";
import type { DmxLines, DmxOutput, DmxOutputOptions } from "../../src/ports/dmx.ts";
import { openSerialPort } from "./serial-port.ts";

const LINE = Object.freeze({ baudRate: 250_000, dataBits: 8, stopBits: 2, parity: "none" });
/** In milliseconds: eleven bits at 250 kbit/s. */
const SLOT_TIME = 0.044;
/** A USB adapter starts to send up to a frame of the bus after it was written to. */
const USB_LATENCY = 1;
const REOPEN_INTERVAL = 1000;

/** A port of `serialport`'s binding. Its stream would let a break overtake the bytes. */
interface Port {
  set(signals: { brk: boolean; rts: boolean; dtr: boolean }): Promise<void>;
  write(bytes: Buffer): Promise<void>;
  drain(): Promise<void>;
  close(): Promise<void>;
}

type Open = (options: typeof LINE & { path: string }) => Promise<Port>;

const openBinding: Open = async (options) => (await openSerialPort(options)).port as Port;

/** A timer can ring up to a millisecond early, and each of these times is a minimum. */
async function waitUntil(time: number): Promise<void> {
  while (performance.now() < time) await sleep(time - performance.now());
}

/** An output on a plain USB to RS-485 adapter. It opens its port again after an unplug. */
class SerialDmxOutput implements DmxOutput {
  private port: Port | undefined;
  private busy = false;
  private closed = false;
  private failing = false;
  private retryAt = 0;

  constructor(
    private readonly path: string,
    private readonly options: DmxOutputOptions,
    private readonly warn: (message: string) => void,
    private readonly open: Open,
  ) {
    void this.attempt(() => this.openPort());
  }

  send(packet: Uint8Array, start: number, end: number): boolean {
    const { port } = this;
    if (this.busy || this.closed) return false;
    if (port) {
      const bytes = Buffer.from(packet.subarray(start, end));
      void this.attempt(() => this.transmit(port, bytes));
    } else if (performance.now() >= this.retryAt) {
      void this.attempt(() => this.openPort());
    }
    // A port can open and still be unable to send, so after a failure it must prove itself.
    return port !== undefined && !this.failing;
  }

  close(): void {
    this.closed = true;
    // A packet that is under way closes the port as it ends.
    if (!this.busy) void this.closePort();
  }

  private async attempt(action: () => Promise<void>): Promise<void> {
    this.busy = true;
    try {
      await action();
    } catch (error) {
      const cause = (error as Error).message.replace(/^Error:? /, "");
      const failure = `The DMX adapter on ${this.path} failed (${cause}). Check that port.`;
      // A port that did not open comes with its own cause and remedy.
      if (!this.failing && !this.closed) this.warn(this.port ? failure : cause);
      this.failing = true;
      this.retryAt = performance.now() + REOPEN_INTERVAL;
      await this.closePort();
    }
    this.busy = false;
    if (this.closed) await this.closePort();
  }

  private async transmit(port: Port, bytes: Buffer): Promise<void> {
    // Adapters of the Open DMX kind drive the line only while RTS is clear.
    await port.set({ brk: true, rts: false, dtr: true });
    await waitUntil(performance.now() + this.options.breakTime / 1000);
    await port.set({ brk: false, rts: false, dtr: true });
    await waitUntil(performance.now() + this.options.markTime / 1000);
    await port.write(bytes);
    // Many drivers report a drain while the adapter still holds slots, which a break would cut off.
    const sentAt = performance.now() + USB_LATENCY + bytes.length * SLOT_TIME;
    await waitUntil(sentAt);
    await port.drain();
    this.failing = false;
  }

  private async openPort(): Promise<void> {
    this.port = await this.open({ path: this.path, ...LINE });
  }

  private async closePort(): Promise<void> {
    const { port } = this;
    this.port = undefined;
    await port?.close().catch(() => undefined);
  }
}

/**
 * The DMX512 port of a computer: outputs on serial adapters that can send a break. It has no
 * inputs, because `serialport` does not tell where in the bytes a break fell.
 */
export class SerialDmxLines implements DmxLines {
  /** `warn` hears of a failure once, until that adapter has worked again. */
  constructor(
    private readonly warn: (message: string) => void,
    private readonly open: Open = openBinding,
  ) {}

  openOutput(options: DmxOutputOptions): DmxOutput | undefined {
    const { path } = options;
    if (path === undefined) return undefined;
    return new SerialDmxOutput(path, options, this.warn, this.open);
  }

  openInput(): undefined {
    return undefined;
  }
}
