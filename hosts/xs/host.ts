import { log, logFirst, loggedLine, logNext, logRun } from "cinderwire:board";
import type { Host } from "../../src/ports/host.ts";
import type { RecentLog } from "../../src/ports/log.ts";
import { XsClock } from "./clock.ts";

/** A fault that repeats must not fill the log. */
const MAX_FAULT_WARNINGS = 20;

/** Its lines lie outside the JavaScript heap, and this object stays in flash. */
const BOARD_LOG: RecentLog = /* @__PURE__ */ Object.freeze({
  get run() {
    return logRun();
  },
  get first() {
    return logFirst();
  },
  get next() {
    return logNext();
  },
  write: logLine,
  line: (number: number) => loggedLine(number),
});

function warn(message: string): void {
  log(`warning: ${message}`);
}

/** Writes a line to a board's log and console UART, in release builds too. */
export function logLine(line: string): void {
  log(line);
}

/** Logs what a service has opened, in the columns of `cinderwire run`. */
export function logEndpoint(service: string, endpoint: string): void {
  log(`${service.padEnd(7)} ${endpoint}`);
}

/** Makes the host of a Moddable application. Firmware links only the ports that it is given. */
export function xsHost(ports: Omit<Host, "clock" | "warn"> = {}): Host {
  let faults = 0;
  const onFault = (error: unknown): void => {
    if (faults++ < MAX_FAULT_WARNINGS) warn(`A service failed: ${String(error)}`);
  };
  return { clock: new XsClock(onFault), warn, log: BOARD_LOG, ...ports };
}
