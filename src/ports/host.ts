import type { Audio } from "./audio.ts";
import type { Build } from "./build.ts";
import type { Clock } from "./clock.ts";
import type { Udp } from "./datagram.ts";
import type { Discovery } from "./discovery.ts";
import type { DmxLines } from "./dmx.ts";
import type { OneWireBuses } from "./onewire.ts";
import type { Files } from "./files.ts";
import type { Firmware } from "./firmware.ts";
import type { Http } from "./http.ts";
import type { Link } from "./link.ts";
import type { RecentLog } from "./log.ts";
import type { Pins } from "./pins.ts";
import type { Store } from "./store.ts";
import type { ConsoleLine, SerialLines, Tcp } from "./stream.ts";
import type { System } from "./system.ts";

/** What a platform gives a device. Ports are optional so that firmware links only those in use. */
export interface Host {
  readonly clock: Clock;
  /** Tells the operator of a fault that the device survived. Never called for a peer's input. */
  warn(message: string): void;
  /** True on a computer, where a service's default limits need not spare memory. */
  readonly roomy?: boolean;
  /** True on a board, where a service that fails to start gives a warning and the rest run. */
  readonly unattended?: boolean;
  /** True after repeated failed starts. Only essential services then run, and no `start`. */
  readonly safeMode?: boolean;
  /** What it has shown its operator of late, the warnings included. */
  readonly log?: RecentLog;
  readonly tcp?: Tcp;
  readonly udp?: Udp;
  readonly discovery?: Discovery;
  readonly serial?: SerialLines;
  readonly store?: Store;
  readonly dmx?: DmxLines;
  readonly onewire?: OneWireBuses;
  readonly http?: Http;
  readonly files?: Files;
  readonly audio?: Audio;
  readonly firmware?: Firmware;
  readonly pins?: Pins;
  readonly system?: System;
  readonly build?: Build;
  readonly console?: ConsoleLine;
  readonly link?: Link;
}

/** The port that a service cannot do without. */
export function requirePort<Name extends keyof Host>(
  host: Host,
  name: Name,
  service: string,
): NonNullable<Host[Name]> {
  const port = host[name];
  if (port === undefined) {
    throw new Error(
      `${service} needs the "${name}" port. Add it to the host that runs the device.`,
    );
  }
  return port;
}
