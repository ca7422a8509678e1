import type { RunningService } from "../../device/service.ts";
import type { Tree } from "../../device/state/tree.ts";
import type { Alarm, Clock } from "../../ports/clock.ts";
import type { DiscoveryTask } from "../../ports/discovery.ts";
import { type Host, requirePort } from "../../ports/host.ts";
import type { Listener, SerialOptions, Stream } from "../../ports/stream.ts";
import type { Catalog } from "../engine/provider/catalog.ts";
import { type ProviderCounters, type SessionOptions, Workspace } from "../engine/provider/peer.ts";
import { Session } from "../engine/provider/session.ts";
import { SERVICE_TYPE } from "../transport.ts";

export const SERVICE = "ember";

/** Each session takes about 5 KB, and an ESP32 has eight TCP connections for all protocols. */
const DEFAULT_MAX_CONSUMERS = 4;
const ROOMY_MAX_CONSUMERS = 256;

export interface ProviderSettings {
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
export class Provider implements RunningService {
  readonly counters: ProviderCounters = {
    connections: 0,
    refusedConnections: 0,
    timeouts: 0,
    badFrames: 0,
    badMessages: 0,
    badRequests: 0,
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
