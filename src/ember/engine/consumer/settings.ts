import { whole } from "../../../bytes/whole.ts";
import type { Dialect } from "../../codec/s101/format.ts";
import type { KeepAlive } from "../heartbeat.ts";

/** Options of a consumer. Times are in ms. */
export interface ConsumerOptions {
  /** Whether the stream is a serial line, where bytes get lost and a restart goes unnoticed. */
  readonly serial?: boolean;
  /** `"ember+"` unless given. */
  readonly dialect?: keyof typeof Dialect;
  /** Asks for S101 variant 2, and uses it if the provider agrees. It has no CRC, so TCP only. */
  readonly variant2?: boolean;
  /** How long a request waits for the first sign of its answer: 3,000 ms unless given. */
  readonly timeout?: number;
  /** The silence that ends an answer in several messages: 100 ms unless given. */
  readonly quiet?: number;
  /** How long a provider may take to correct an answer that differs: 500 ms unless given. */
  readonly patience?: number;
  /** When a silent provider is probed and given up: after 4,000 ms and 10,000 ms unless given. */
  readonly keepAlive?: Partial<KeepAlive> | false;
  /** How often a path that was not found is sought again: 5,000 ms unless given. */
  readonly retry?: number;
  /** How often a path that was found is checked: 60,000 ms unless given, or 5,000 on serial. */
  readonly recheck?: number;
  /** Requests that may await their answer at once: 4 unless given, or 1 on serial. */
  readonly maxUnanswered?: number;
  /** The longest value, each way: 256 unless given. */
  readonly maxValueBytes?: number;
  /** The longest identifier in a watched path: 64 unless given. */
  readonly maxIdentifierBytes?: number;
  /** The most sources of one target that can be read: 16 unless given. */
  readonly maxSources?: number;
  /** The most numbers in a path: 16 unless given. */
  readonly maxDepth?: number;
}

type Filled = Required<Omit<ConsumerOptions, "keepAlive">>;

export interface ConsumerSettings extends Filled {
  readonly keepAlive: KeepAlive | undefined;
}

const DIALECTS = Object.freeze(["ember+", "glow-2.0"]);

/** Fills in the defaults. Throws a `RangeError` that says what to mend. */
export function consumerSettings(options: ConsumerOptions): ConsumerSettings {
  const { serial = false, dialect = "ember+", variant2 = false, keepAlive } = options;
  const positive = (name: string, given: number | undefined, otherwise: number): number =>
    given === undefined ? otherwise : whole(name, given, 1);
  const option = (name: keyof Filled, otherwise: number): number =>
    positive(name, options[name] as number | undefined, otherwise);
  const probeAfter = positive("probeAfter", (keepAlive || undefined)?.probeAfter, 4000);
  const dropAfter = positive("dropAfter", (keepAlive || undefined)?.dropAfter, probeAfter + 6000);
  if (dropAfter <= probeAfter) throw new RangeError("Give a dropAfter that is above probeAfter.");
  if (!DIALECTS.includes(dialect)) {
    throw new RangeError(`"${dialect}" is no dialect. Use ${DIALECTS.join(" or ")}.`);
  }
  if (variant2 && (serial || dialect !== "ember+")) {
    throw new RangeError("Variant 2 is for Ember+ over TCP only. Leave it out.");
  }
  return {
    serial,
    dialect,
    variant2,
    keepAlive: keepAlive === false ? undefined : { probeAfter, dropAfter },
    timeout: option("timeout", 3000),
    quiet: option("quiet", 100),
    patience: option("patience", 500),
    retry: option("retry", 5000),
    recheck: option("recheck", serial ? 5000 : 60_000),
    maxUnanswered: option("maxUnanswered", serial ? 1 : 4),
    maxValueBytes: option("maxValueBytes", 256),
    maxIdentifierBytes: option("maxIdentifierBytes", 64),
    maxSources: option("maxSources", 16),
    maxDepth: option("maxDepth", 16),
  };
}
