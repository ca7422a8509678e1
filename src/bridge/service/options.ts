import type { SerialOptions } from "../../ports/stream.ts";
import type { DescriptorCode, ObjectOptions } from "./tree/compile.ts";

export const BRIDGE = "bridge";
/** The UDP port of a bridge, unless its definition or its host says otherwise. */
export const BRIDGE_PORT = 19970;
export const DEFAULT_BAUD = 9600;
export const RETRY_INTERVAL = 250;

/** The bridge's serial port. */
export interface BridgeSerialOptions extends Pick<SerialOptions, "path" | "uart"> {
  /** Whether the line carries messages in TMEX records, or bytes that peers read and write. */
  readonly mode: "messages" | "tunnel";
  /** Default 9,600. With `"auto"` the rate is found from a record, or from a carriage return. */
  readonly baud?: number | "auto";
  /** Sends what arrives in a tunnel to the collector, without waiting to be asked. */
  readonly forward?: boolean;
}

/** What the bridge sends unasked. */
export interface ReportOptions {
  /** The collector, as `ADDRESS[:PORT]`, or `"serial"` for a line that carries messages. */
  readonly to?: string;
  /** Room for reports that the collector has not acknowledged. Default 512. */
  readonly queueBytes?: number;
  /** Whether the collector hears of arrivals and departures. Default true. */
  readonly arrivals?: boolean;
}

/** Options of `bridge`. */
export interface BridgeOptions<Path extends string = string> {
  /** The UDP port, or false for none. Default 19970. */
  readonly udp?: number | false;
  /** A serial line, for messages or as a tunnel. */
  readonly serial?: BridgeSerialOptions;
  /** Descriptors for parameters and functions of the tree, by path. */
  readonly descriptors?: { readonly [Key in Path]?: DescriptorCode | ObjectOptions };
  /** Groups that have no function but whose contents are parsed, by name. */
  readonly groups?: Readonly<Record<string, DescriptorCode>>;
  /** The same as `groups`, but skipped with their contents until the password has been given. */
  readonly protectedGroups?: Readonly<Record<string, DescriptorCode>>;
  /** Up to 32 bytes. Without one, nobody reaches a protected object. */
  readonly password?: string;
  /** Puts the 1-Wire objects, or those of the serial port, behind the password. */
  readonly protect?: readonly ("onewire" | "serial")[];
  /** Where the device stands, for the administrative page. Up to 32 bytes. */
  readonly location?: string;
  /** What the device tells a collector unasked. */
  readonly reports?: ReportOptions;
  /** The size of each region, by a name of up to 8 lowercase letters, digits and hyphens. */
  readonly regions?: Readonly<Record<string, number>>;
  /** Parses this TMEX file, such as `MSG.0`, on each iButton that arrives. Off by default. */
  readonly buttonFile?: string;
  /** The longest message on an iButton. Default 1,472, and on a computer all of a DS1996. */
  readonly buttonBytes?: number;
  /** How often a reliable reply is sent again. Default 7. */
  readonly retryLimit?: number;
  /** Milliseconds between retries. Default 250. */
  readonly retryInterval?: number;
  /** How many peers can use Validate or Watch at once. Default 16, and 256 on a computer. */
  readonly maxPeers?: number;
  /** The size of the longest outbound message. Default 512. */
  readonly replyBytes?: number;
  /** Room for timed events. Default 256. */
  readonly eventBytes?: number;
}
