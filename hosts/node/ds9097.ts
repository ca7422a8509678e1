import type { SerialPort } from "serialport";
import { decodeResetEcho, Pulse, RESET_BAUD, SLOT_BAUD } from "../../src/onewire/codec/ds9097.ts";
import { BusSignal, type OneWireBus, type OneWireBuses } from "../../src/ports/onewire.ts";
import { openSerialPort } from "./serial-port.ts";

/** Far above the 16 ms for which a USB adapter may sit on a few bytes. */
const ECHO_TIMEOUT = 500;

const NO_ECHO = "no echo";
const WORKING_ADAPTERS =
  "Use a passive DS9097, or a UART with both lines joined to the bus. " +
  "A DS9097U or any other DS2480B adapter does not work, nor does a DS9490";

type Callback = (error: Error | null) => void;

function call(action: (done: Callback) => void): Promise<void> {
  return new Promise((resolve, reject) => action((error) => (error ? reject(error) : resolve())));
}

function pulsesFor(bits: number, count: number): number[] {
  return Array.from({ length: count }, (_, slot) => ((bits >> slot) & 1 ? Pulse.one : Pulse.zero));
}

function bitsIn(echo: readonly number[]): number {
  return echo.reduce((read, byte, slot) => read | ((byte & 1) << slot), 0);
}

/** A bus behind a DS9097 or any other UART adapter. It opens its port again after an unplug. */
export class Ds9097 implements OneWireBus {
  readonly features = 0;
  /** Why the last operation failed, if it did. */
  failure: string | undefined;
  private port: SerialPort | undefined;
  private result: number = BusSignal.failed;
  private closed = false;
  private onDone: (() => void) | undefined;
  private onEcho: ((bytes: Buffer) => void) | undefined;

  /** `warn` hears of a failure once, until the adapter has worked again. */
  constructor(
    private readonly path: string,
    private readonly warn?: (message: string) => void,
  ) {}

  reset(): void {
    this.start(RESET_BAUD, [Pulse.reset], (echo) => decodeResetEcho(echo[0]));
  }

  exchange(bits: number, count: number): void {
    this.start(SLOT_BAUD, pulsesFor(bits, count), bitsIn);
  }

  exchangeBytes(bytes: Uint8Array, start: number, end: number): void {
    const block = bytes.subarray(start, end);
    const pulses = Array.from(block).flatMap((byte) => pulsesFor(byte, 8));
    this.start(SLOT_BAUD, pulses, (echo) => {
      block.set(block.map((_, index) => bitsIn(echo.slice(8 * index, 8 * index + 8))));
      return 0;
    });
  }

  poll(): number {
    return this.result;
  }

  watch(onDone: () => void): void {
    this.onDone = onDone;
  }

  close(): void {
    this.closed = true;
    // An operation that is under way closes the port as it ends.
    if (this.result !== BusSignal.busy) void this.closePort();
  }

  private start(baud: number, pulses: number[], decode: (echo: number[]) => number): void {
    this.result = this.closed ? BusSignal.failed : BusSignal.busy;
    if (!this.closed) void this.run(baud, pulses, decode);
  }

  private async run(
    baud: number,
    pulses: number[],
    decode: (echo: number[]) => number,
  ): Promise<void> {
    try {
      const port = (this.port ??= await this.openPort());
      if (port.baudRate !== baud) await call((done) => port.update({ baudRate: baud }, done));
      this.result = decode(await this.echo(port, pulses));
      this.failure = undefined;
    } catch (error) {
      const known = this.failure !== undefined;
      const { message } = error as Error;
      const remedy = message === NO_ECHO ? WORKING_ADAPTERS : "Check that port";
      const failed = `The 1-Wire adapter on ${this.path} failed (${message}). ${remedy}.`;
      this.failure = this.port ? failed : message;
      if (!known && !this.closed) this.warn?.(this.failure);
      // Opening the port again also discards an echo that comes late.
      await this.closePort();
      this.result = BusSignal.failed;
    }
    if (this.closed) await this.closePort();
    else this.onDone?.();
  }

  private async openPort(): Promise<SerialPort> {
    const port = await openSerialPort({ path: this.path, baudRate: RESET_BAUD });
    port.on("data", (bytes: Buffer) => this.onEcho?.(bytes));
    return port;
  }

  private async closePort(): Promise<void> {
    const { port } = this;
    this.port = undefined;
    if (port?.isOpen) await new Promise((resolve) => port.close(resolve));
  }

  private echo(port: SerialPort, pulses: number[]): Promise<number[]> {
    return new Promise((resolve, reject) => {
      if (!port.isOpen) return reject(new Error("unplugged"));
      const echo: number[] = [];
      const timer = setTimeout(() => reject(new Error(NO_ECHO)), ECHO_TIMEOUT);
      this.onEcho = (bytes) => {
        timer.refresh(); // A long block may take longer, as long as it keeps coming.
        if (echo.push(...bytes) < pulses.length) return;
        clearTimeout(timer);
        this.onEcho = undefined;
        if (echo.length === pulses.length) resolve(echo);
        else reject(new Error("more came back than was sent"));
      };
      port.write(pulses);
    });
  }
}

/** The 1-Wire port of a computer. `paths` name the adapters by channel, over a definition. */
export function ds9097Buses(
  paths: readonly string[],
  warn: (message: string) => void,
): OneWireBuses {
  return {
    open(channel, wiring) {
      const path = paths.at(channel) ?? wiring.path;
      return path === undefined ? undefined : new Ds9097(path, warn);
    },
  };
}
