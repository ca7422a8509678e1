import { DefinitionError, wholeOption } from "../../device/definition/element.ts";
import type { Model } from "../../device/model/model.ts";
import { Kind } from "../../device/model/shape.ts";
import type { PreparedService, Service } from "../../device/service.ts";
import type { RunningService, Tree } from "../../device/state/tree.ts";
import type { Alarm, Clock } from "../../ports/clock.ts";
import type { DiscoveryTask } from "../../ports/discovery.ts";
import { type Host, requirePort } from "../../ports/host.ts";
import type { Listener, SerialOptions, Stream } from "../../ports/stream.ts";
import { DEFAULT_BAUD, DEFAULT_PORT, SERVICE_TYPE } from "../codec/s101/format.ts";
import type { KeepAlive } from "../engine/heartbeat.ts";
import { Catalog, compileEntries } from "../engine/provider/catalog.ts";
import { compilePacks, type StreamPack } from "../engine/provider/packs.ts";
import { type ProviderCounters, type SessionOptions, Workspace } from "../engine/provider/peer.ts";
import { REQUEST_TOKENS } from "../engine/provider/requests.ts";
import { Session } from "../engine/provider/session.ts";

const SERVICE = "ember";

/** On a board, each takes about 5 KB of the XS heap and a place in the TCP pool. */
const DEFAULT_MAX_CONSUMERS = 4;
const ROOMY_MAX_CONSUMERS = 256;

interface ProviderSettings {
  readonly catalog: Catalog;
  readonly port: number | undefined;
  readonly announcedName: string | undefined;
  readonly maxConsumers: number | undefined;
  readonly line: SerialOptions;
  readonly needsLine: boolean;
  readonly overTcp: SessionOptions;
  readonly overSerial: SessionOptions;
}

/** A session, and the alarm that drives it. */
class Seat extends Session {
  private readonly alarm: Alarm;

  constructor(workspace: Workspace, options: SessionOptions, clock: Clock) {
    const alarm = clock.alarm(() => alarm.set(this.poll(clock.now())));
    super(workspace, options, () => alarm.set(0));
    this.alarm = alarm;
  }

  remove(): void {
    this.close();
    this.alarm.close();
  }
}

/** Gives each consumer a session. A session is made when first needed, and then used again. */
class Provider implements RunningService {
  readonly counters: ProviderCounters = {
    connections: 0,
    refusedConnections: 0,
    timeouts: 0,
    badFrames: 0,
    badMessages: 0,
    badRequests: 0,
    slips: 0,
  };
  private readonly workspace: Workspace;
  private readonly seats: Seat[] = [];
  private readonly listener: Listener | undefined = undefined;
  private readonly announcement: DiscoveryTask | undefined = undefined;
  private readonly lineSeat: Seat | undefined = undefined;

  constructor(
    private readonly settings: ProviderSettings,
    tree: Tree,
    private readonly host: Host,
  ) {
    const { catalog, port, line, needsLine, overSerial, announcedName: name } = settings;
    this.workspace = new Workspace(tree, catalog, this.counters);
    try {
      if (port !== undefined) {
        const onConnect = (stream: Stream): void => this.accept(stream);
        this.listener = requirePort(host, "tcp", SERVICE).listen({
          service: SERVICE,
          port,
          maxConnections: this.maxSeats,
          onConnect,
        });
        if (name !== undefined) {
          const options = { service: SERVICE, type: SERVICE_TYPE, name, port };
          this.announcement = requirePort(host, "discovery", SERVICE).announce(options);
        }
      }
      const stream = (needsLine ? requirePort(host, "serial", SERVICE) : host.serial)?.open(line);
      if (stream) {
        this.lineSeat = new Seat(this.workspace, overSerial, host.clock);
        this.lineSeat.open(stream, host.clock.now());
      }
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    this.announcement?.close();
    this.listener?.close();
    this.lineSeat?.remove();
    for (const seat of this.seats) seat.remove();
  }

  private accept(stream: Stream): void {
    const seat = this.freeSeat();
    this.counters[seat ? "connections" : "refusedConnections"]++;
    if (seat) seat.open(stream, this.host.clock.now());
    else stream.close();
  }

  private get maxSeats(): number {
    const suited = this.host.roomy ? ROOMY_MAX_CONSUMERS : DEFAULT_MAX_CONSUMERS;
    return this.settings.maxConsumers ?? suited;
  }

  private freeSeat(): Seat | undefined {
    const { seats, settings, host } = this;
    const free = seats.find((seat) => !seat.isOpen);
    if (free || seats.length >= this.maxSeats) return free;
    const seat = new Seat(this.workspace, settings.overTcp, host.clock);
    seats.push(seat);
    return seat;
  }
}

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
  /** Answers Glow 2.0 too, which takes memory once it is spoken. True unless given. */
  readonly glow2?: boolean;
  /** Announces the TCP port by DNS-SD, under the device's name or under this one. */
  readonly announce?: boolean | string;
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
    if (tcp !== false) wholeOption(SERVICE, "tcp", tcp, 0, 0xffff);
    wholeOption(SERVICE, "maxConsumers", maxConsumers ?? 1, 1, 0xffff);
    wholeOption(SERVICE, "streamInterval", streamInterval, 50, 80);
    if (keepAlive) {
      const { probeAfter, dropAfter } = keepAlive;
      wholeOption(SERVICE, "probeAfter", probeAfter, 1, 2 ** 30);
      wholeOption(SERVICE, "dropAfter", dropAfter, probeAfter + 1, 2 ** 31);
    }
    if (sendAll) checkTiny(model);
    const { announce = false, glow2 = true } = this.options;
    if (announce && tcp === false) {
      throw new DefinitionError(SERVICE, "announce needs a TCP port. Take out one of the two.");
    }

    const encoding = { compactLengths, padReals: !compactLengths };
    const packs = compilePacks(model, streams);
    const catalog = new Catalog(model, packs, compileEntries(model, packs, encoding));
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
