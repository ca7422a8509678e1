import { openLine } from "cinderwire:serial";
import type { SerialLines, SerialOptions, Stream } from "../../src/ports/stream.ts";
import { logEndpoint } from "./host.ts";

/** Serial lines: the UART that a service names, or in the simulator a device file. */
export class XsSerialLines implements SerialLines {
  /** `devices` names, by service, the simulator's device file. */
  constructor(private readonly devices?: Readonly<Record<string, unknown>>) {}

  open({ service, baud, uart }: SerialOptions): Stream | undefined {
    const line = openLine({ service, baud, uart }, this.devices?.[service]);
    if (line && uart) logEndpoint(service, `UART ${uart.port} at ${baud} baud`);
    return line;
  }
}
