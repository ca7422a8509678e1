import type { Host } from "../../ports/host.ts";

/** What has gone wrong in a device since it started. */
export class Log {
  /** Writes and routing requests that validation turned down. */
  refusedWrites = 0;
  /** Connections, requests and datagrams from addresses that a service does not allow. */
  refusedPeers = 0;
  /** Exceptions from application code, and listeners that never came to rest. */
  applicationFaults = 0;
  lastFault = "";
  warnings = 0;
  lastWarning = "";

  constructor(private readonly host: Pick<Host, "warn">) {}

  warn(message: string): void {
    this.warnings++;
    this.lastWarning = message;
    this.host.warn(message);
  }
}
