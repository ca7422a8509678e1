import type { Firmware } from "../../src/ports/firmware.ts";
import type { Host } from "../../src/ports/host.ts";
import { VirtualClock } from "./clock.ts";
import { VirtualDmxLines } from "./dmx.ts";
import { VirtualHttp } from "./http.ts";
import { VirtualSerialLines, VirtualTcp } from "./link.ts";
import { MemoryLog } from "./log.ts";
import { VirtualNetwork } from "./network.ts";
import { SimulatedPins } from "./pins.ts";
import { MemoryStore } from "./store.ts";

/** Options of {@link simHost}. */
export interface SimHostOptions {
  /** How many bytes a link holds before its writer has to wait: 4,096 unless given. */
  readonly linkBytes?: number;
}

/** A host that lives in memory, on which time passes only with `clock.advance`. */
export interface SimHost extends Host {
  readonly clock: VirtualClock;
  readonly log: MemoryLog;
  readonly tcp: VirtualTcp;
  readonly serial: VirtualSerialLines;
  readonly http: VirtualHttp;
  readonly store: MemoryStore;
  readonly dmx: VirtualDmxLines;
  readonly pins: SimulatedPins;
  /** The network on which its UDP has the addresses 10.0.0.1 and fd00::1. */
  readonly network: VirtualNetwork;
  /** All that the device has warned of. */
  readonly warnings: string[];
}

function noPlace(): never {
  throw new Error("A host in memory has no place for firmware.");
}

/** A device with `update` starts on this, and refuses every image as too large. */
const NO_FIRMWARE: Firmware = Object.freeze({
  digest: noPlace,
  begin: noPlace,
  restart: noPlace,
  randomize: (bytes: Uint8Array) => void bytes.fill(0),
});

/** Makes a host for tests. Spread it into an object to add or replace ports. */
export function simHost({ linkBytes }: SimHostOptions = {}): SimHost {
  const clock = new VirtualClock();
  const network = new VirtualNetwork(clock);
  const warnings: string[] = [];
  const log = new MemoryLog(clock);
  return {
    clock,
    log,
    warnings,
    warn(message) {
      warnings.push(message);
      log.write(`warning: ${message}`);
    },
    tcp: new VirtualTcp(clock, linkBytes),
    serial: new VirtualSerialLines(clock, linkBytes),
    http: new VirtualHttp(clock, linkBytes),
    store: new MemoryStore(),
    dmx: new VirtualDmxLines(clock),
    firmware: NO_FIRMWARE,
    pins: new SimulatedPins(clock),
    network,
    udp: network.station("10.0.0.1", "fd00::1"),
  };
}
