import { whole } from "../../../bytes/whole.ts";
import { parseEndpoint } from "../../../ports/endpoint-text.ts";
import { DEFAULT_PRIORITY, MAX_PRIORITY, MAX_UNIVERSE, SACN_PORT } from "../../codec/parameters.ts";
import { Route } from "./route.ts";

/** The most that DMX512 carries of full frames. */
const DMX_RATE = 44;

/** With these two limits a keep-alive that has to wait its turn is still in time. */
const MIN_RATE = 25;
const MAX_SYNC_DELAY = 100;

/** How one universe is sent. */
export interface SendOptions {
  /** 0 to 200. 100 unless given. */
  readonly priority?: number;
  /** Marks the data as meant for visualizers and not for live output. */
  readonly preview?: boolean;
  /** The universe on which its synchronization packets go. 0, the default, sends none. */
  readonly syncAddress?: number;
  /** Lets receivers carry on unsynchronized if those packets stop. Otherwise they freeze. */
  readonly forceSync?: boolean;
  /** Milliseconds from data to the synchronization packet: 0 to 100, and 2 unless given. */
  readonly syncDelay?: number;
  /** Packets a second: 25 to 1,000, and 44 unless given. More is for networks without DMX512. */
  readonly maxRate?: number;
  /** Receivers to send to directly, each as `ADDRESS`, `IPV4:PORT` or `[IPV6]:PORT`. */
  readonly unicast?: readonly string[];
  /** Whether to send to the universe's group. By default, only if there is no `unicast`. */
  readonly multicast?: boolean;
}

export interface SendSettings {
  readonly priority: number;
  readonly preview: boolean;
  readonly syncAddress: number;
  readonly forceSync: boolean;
  readonly syncDelay: number;
  /** Milliseconds for each packet. */
  readonly interval: number;
  readonly route: Route;
}

/** Fills in defaults, and throws for an option that is out of range. */
export function sendSettings(options: SendOptions): SendSettings {
  const unicast = (options.unicast ?? []).map((text) => {
    const endpoint = parseEndpoint(text, SACN_PORT);
    if (!endpoint.isMulticast) return endpoint;
    throw new RangeError(`${text} is a multicast group. Give a receiver's own address.`);
  });
  const multicast = options.multicast ?? unicast.length === 0;
  if (!multicast && unicast.length === 0) {
    throw new RangeError("Without multicast the universe goes nowhere. Give unicast addresses.");
  }
  return {
    priority: whole("priority", options.priority ?? DEFAULT_PRIORITY, 0, MAX_PRIORITY),
    preview: options.preview ?? false,
    syncAddress: whole("syncAddress", options.syncAddress ?? 0, 0, MAX_UNIVERSE),
    forceSync: options.forceSync ?? false,
    syncDelay: whole("syncDelay", options.syncDelay ?? 2, 0, MAX_SYNC_DELAY),
    interval: 1000 / whole("maxRate", options.maxRate ?? DMX_RATE, MIN_RATE, 1000),
    route: new Route(multicast, unicast),
  };
}
