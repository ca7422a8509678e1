import type { Host } from "../../src/ports/host.ts";
import { XsClock } from "./clock.ts";

/** A fault that repeats must not fill the log. */
const MAX_FAULT_WARNINGS = 20;

function warn(message: string): void {
  trace(`${message}\n`);
}

/** Makes the host of a Moddable application. Firmware links only the ports that it is given. */
export function xsHost(ports: Omit<Host, "clock" | "warn"> = {}): Host {
  let faults = 0;
  const onFault = (error: unknown): void => {
    if (faults++ < MAX_FAULT_WARNINGS) warn(`A service failed: ${String(error)}`);
  };
  return { clock: new XsClock(onFault), warn, ...ports };
}
