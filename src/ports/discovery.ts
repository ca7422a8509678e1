/** The keys and values of a DNS-SD TXT record. */
export type TextRecord = Readonly<Record<string, string>>;

export interface AnnounceOptions {
  /** The service that asks. If the host has moved its port, the real one is announced. */
  readonly service: string;
  /** The DNS-SD service type, such as `_ember._tcp`. */
  readonly type: string;
  /** What people see in a list. If another device has it, the host adds a number. */
  readonly name: string;
  readonly port: number;
  readonly text?: TextRecord;
  /** The seconds that the device has run. The text gains `uptime`, which counts on from there. */
  readonly uptime?: number;
}

/** An instance of a service on the local network. All its text comes from a stranger. */
export interface Discovered {
  readonly name: string;
  /** Its host name, such as `studio.local`. */
  readonly host: string;
  /** The IP address to connect to. */
  readonly address: string;
  readonly port: number;
  readonly text: TextRecord;
}

export interface BrowseOptions {
  readonly type: string;
  /** Called for each instance, and again when its port or text changes. */
  onFound(instance: Discovered): void;
  /** Called when an instance says goodbye or expires, on hosts that notice. */
  onLost?(name: string): void;
}

/** An announcement or a search that goes on until it is closed. */
export interface DiscoveryTask {
  /** Always safe, also a second time. */
  close(): void;
}

/**
 * DNS-SD over multicast DNS. It may allocate, so it is on no streaming path. Neither call throws
 * for a fault of the network, and on a host that is confined to loopback neither does anything.
 */
export interface Discovery {
  announce(options: AnnounceOptions): DiscoveryTask;
  browse(options: BrowseOptions): DiscoveryTask;
  /**
   * Names the box. All that is announced, now and later, bears that name in front of its own, and
   * a board answers to `NAME.local` while it announces anything.
   */
  setName?(name: string): void;
}

/** RFC 6762 §5.2: a second between the first two queries, then twice as long each time, in ms. */
export const FIRST_QUERY_INTERVAL = 1000;
export const LAST_QUERY_INTERVAL = 3_600_000;

/** The width is fixed, so that a responder can count on within a message that it has built. */
export const UPTIME_DIGITS = 10;

/** The strings of the TXT record, `elapsed` ms after it was asked for. Any uptime comes last. */
export function textAfter({ text = {}, uptime }: AnnounceOptions, elapsed: number): string[] {
  const pairs = Object.entries(text).map((pair) => pair.join("="));
  if (uptime === undefined) return pairs;
  const seconds = Math.floor(uptime + elapsed / 1000);
  return [...pairs, `uptime=${String(seconds).padStart(UPTIME_DIGITS, "0")}`];
}

export const NAME_SEPARATOR = ": ";

/** What a box calls an instance. `claimed` is its name with any number that a clash has added. */
export function nameOnBox(name: string, box: string | undefined, claimed = box): string {
  if (claimed === undefined || box === undefined) return name;
  return name === box ? claimed : claimed + NAME_SEPARATOR + name;
}

/** RFC 1035 §2.3.4. */
const MAX_LABEL_BYTES = 63;

/** RFC 6762 §9: the name to try once `attempt - 1` others have turned out to be taken. */
export function instanceName(name: string, attempt: number): string {
  const suffix = attempt > 1 ? ` (${attempt})` : "";
  let label = "";
  let bytes = suffix.length;
  for (const letter of name) {
    const code = letter.codePointAt(0) ?? 0;
    bytes += code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    if (bytes > MAX_LABEL_BYTES) break;
    // The responders of both hosts would take a dot for the end of the label.
    label += letter === "." ? "-" : letter;
  }
  return label + suffix;
}
