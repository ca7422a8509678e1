import { DefinitionError } from "../../device/definition/element.ts";
import type { Model } from "../../device/model/model.ts";
import { Kind } from "../../device/model/shape.ts";
import type { PreparedService, RunningService, Service } from "../../device/service.ts";
import type { Tree } from "../../device/state/tree.ts";
import type { Host } from "../../ports/host.ts";
import type { SerialOptions } from "../../ports/stream.ts";
import type { KeepAlive } from "../engine/link.ts";
import { Catalog } from "../engine/provider/catalog.ts";
import { compilePacks, type StreamPack } from "../engine/provider/packs.ts";
import { REQUEST_TOKENS } from "../engine/provider/requests.ts";
import { DEFAULT_BAUD, DEFAULT_PORT } from "../transport.ts";
import { Provider, type ProviderSettings, SERVICE } from "./running.ts";

const DEFAULT_STREAM_INTERVAL = 60;
const DEFAULT_KEEP_ALIVE = Object.freeze({ probeAfter: 4000, dropAfter: 30_000 });

/** The specification allows sending the whole tree unasked only up to this size. */
const SEND_ALL_MAX_DEPTH = 2;
const SEND_ALL_MAX_PARAMETERS = 32;

/** Options of `ember`. */
export interface EmberOptions<Path extends string = string> {
  /** The TCP port: 9000 unless given. With false, none is opened. */
  readonly tcp?: number | false;
  /** A serial line to serve as well, at 115,200 baud unless given. The host may name another. */
  readonly serial?: Partial<Omit<SerialOptions, "service">>;
  /** How many consumers may be connected over TCP. Unless given, as many as suits the host. */
  readonly maxConsumers?: number;
  /** Streams to send packed, with stream descriptors. The others go out as plain values. */
  readonly streams?: readonly StreamPack<Path>[];
  /** The time between stream messages, from 50 to 80 ms: 60 unless given. */
  readonly streamInterval?: number;
  /** When a silent TCP consumer is probed and dropped: after 4 s and 30 s unless given. */
  readonly keepAlive?: Partial<KeepAlive> | false;
  /** Sends the whole tree to each consumer as it connects. Only for the tiniest of trees. */
  readonly sendAll?: boolean;
  /** Gives containers definite lengths where it can, which saves bytes on a slow line. */
  readonly compactLengths?: boolean;
  /** With false, Glow 2.0 is not answered, and no consumer can take up the memory for it. */
  readonly glow2?: boolean;
  /** Announces the TCP port by DNS-SD, under the device's name or under this one. */
  readonly announce?: boolean | string;
}

function requireRange(option: string, value: number | undefined, min: number, max: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) return;
  throw new DefinitionError(SERVICE, `${option} is ${value}. Give a number from ${min} to ${max}.`);
}

function checkTiny({ shapes }: Model): void {
  const elements = shapes.slice(1);
  const flat = elements.every(
    ({ kind, depth }) => kind === Kind.parameter && depth <= SEND_ALL_MAX_DEPTH,
  );
  if (flat && elements.length > 0 && elements.length <= SEND_ALL_MAX_PARAMETERS) return;
  const allowed = `1 to ${SEND_ALL_MAX_PARAMETERS} parameters and nothing else`;
  throw new DefinitionError(SERVICE, `sendAll needs a tree of ${allowed}. Take it out.`);
}

class PreparedEmber implements PreparedService {
  constructor(private readonly settings: ProviderSettings) {}

  start(tree: Tree, host: Host): RunningService {
    return new Provider(this.settings, tree, host);
  }
}

class Ember<Path extends string> implements Service<Path> {
  readonly name = SERVICE;
  readonly errorCounters = [
    "refusedConnections",
    "timeouts",
    "badFrames",
    "badMessages",
    "badRequests",
  ];
  readonly paths: readonly Path[];

  constructor(private readonly options: EmberOptions<Path>) {
    this.paths = (options.streams ?? []).flatMap((pack) => pack.parameters);
  }

  prepare(model: Model): PreparedService {
    const { tcp = DEFAULT_PORT, serial, maxConsumers, streams = [], compactLengths } = this.options;
    const { streamInterval = DEFAULT_STREAM_INTERVAL, sendAll = false } = this.options;
    const given = this.options.keepAlive;
    const keepAlive = given === false ? undefined : { ...DEFAULT_KEEP_ALIVE, ...given };
    requireRange("tcp", tcp === false ? undefined : tcp, 0, 0xffff);
    requireRange("maxConsumers", maxConsumers, 1, 0xffff);
    requireRange("streamInterval", streamInterval, 50, 80);
    requireRange("probeAfter", keepAlive?.probeAfter, 1, 2 ** 30);
    requireRange("dropAfter", keepAlive?.dropAfter, (keepAlive?.probeAfter ?? 0) + 1, 2 ** 31);
    if (sendAll) checkTiny(model);
    const { announce = false, glow2 = true } = this.options;
    if (announce && tcp === false) {
      throw new DefinitionError(SERVICE, "announce needs a TCP port. Take out one of the two.");
    }

    const encoding = { compactLengths, padReals: !compactLengths };
    const catalog = new Catalog(model, compilePacks(model, streams), encoding);
    const { maxDepth, maxReadBytes: maxValueBytes, maxWriteBytes } = catalog;
    const session = {
      maxDepth,
      maxValueBytes,
      maxWriteBytes,
      only: REQUEST_TOKENS,
      ...encoding,
      streamInterval,
      sendAll,
      legacy: glow2,
    };
    return new PreparedEmber({
      catalog,
      port: tcp === false ? undefined : tcp,
      announcedName: announce === true ? model.root.name : announce || undefined,
      maxConsumers,
      line: { baud: DEFAULT_BAUD, ...serial, service: SERVICE },
      needsLine: serial !== undefined,
      overTcp: { ...session, keepAlive },
      overSerial: { ...session, serial: true },
    });
  }
}

/** Makes a device an Ember+ provider, over TCP and over a serial line. */
export function ember<const Path extends string = never>(
  options: EmberOptions<Path> = {},
): Service<NoInfer<Path>> {
  return new Ember(options);
}
