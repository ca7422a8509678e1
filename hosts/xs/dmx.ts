import Line from "cinderwire:dmx";
import type { Alarm, Clock } from "../../src/ports/clock.ts";
import type { DmxInput, DmxInputOptions, DmxLines, DmxOutput } from "../../src/ports/dmx.ts";
import { type DmxOutputOptions, type DmxUart, MAX_DMX_BYTES } from "../../src/ports/dmx.ts";
import { logEndpoint, xsHost } from "./host.ts";

/** The native queue holds eight packets, which at their shortest take 9.6 ms to arrive. */
const POLL_INTERVAL = 4;
const QUEUED_PACKETS = 8;
const NO_PIN = -1;

function openLine({ port, data, direction = NO_PIN }: DmxUart, timing?: DmxOutputOptions): Line {
  const { breakTime = 0, markTime = 0 } = timing ?? {};
  const line = new Line(port, data, direction, timing !== undefined, breakTime, markTime);
  logEndpoint("dmx", `${timing ? "output" : "input"} on UART ${port}`);
  return line;
}

class XsDmxOutput implements DmxOutput {
  constructor(private readonly line: Line) {}

  send(packet: Uint8Array, start: number, end: number): boolean {
    return this.line.write(packet, start, end);
  }

  close(): void {
    this.line.close();
  }
}

class XsDmxInput implements DmxInput {
  private readonly packet = new Uint8Array(MAX_DMX_BYTES);
  private readonly alarm: Alarm;

  constructor(
    private readonly line: Line,
    private readonly options: DmxInputOptions,
    private readonly clock: Clock,
  ) {
    this.alarm = clock.alarm(() => this.poll());
    this.alarm.set(clock.now());
  }

  get errors(): number {
    return this.line.errors;
  }

  close(): void {
    this.alarm.close();
    this.line.close();
  }

  private poll(): void {
    const { line, packet } = this;
    this.alarm.set(this.clock.now() + POLL_INTERVAL);
    // A line that is faster than its reader must not keep the event loop for itself.
    for (let left = QUEUED_PACKETS; left > 0; left--) {
      const length = line.read(packet);
      if (length === 0) return;
      this.options.onPacket(packet, 0, length);
    }
  }
}

/**
 * DMX512 on an ESP32's UARTs, without allocation. The firmware's manifest must include
 * `hosts/xs/native/dmx/manifest.json`. In the simulator, an input hears the output on its pin.
 */
export class XsDmxLines implements DmxLines {
  openOutput(options: DmxOutputOptions): DmxOutput | undefined {
    return options.uart && new XsDmxOutput(openLine(options.uart, options));
  }

  openInput(options: DmxInputOptions): DmxInput | undefined {
    return options.uart && new XsDmxInput(openLine(options.uart), options, xsHost().clock);
  }
}
