import type { RunningService, Tree } from "../../device/state/tree.ts";
import type { RunningOneWire } from "../../onewire/service/service.ts";
import { type Alarm, NEVER } from "../../ports/clock.ts";
import { type DatagramSocket, Endpoint, MAX_DATAGRAM_BYTES } from "../../ports/datagram.ts";
import { type Host, requirePort } from "../../ports/host.ts";
import { Engine } from "../engine/engine.ts";
import { Part } from "../engine/mib.ts";
import { Messaging } from "../engine/objects/messaging.ts";
import { Reports } from "../engine/objects/reports.ts";
import { Statistics } from "../engine/objects/statistics.ts";
import { TimedEvents } from "../engine/objects/timed-events.ts";
import { type Link, NOBODY, peerAt, SERIAL_PEER, toEndpoint } from "../engine/peer.ts";
import { RecordLine } from "../engine/serial/record-line.ts";
import type { SerialLine } from "../engine/serial/serial-line.ts";
import { Tunnel } from "../engine/serial/tunnel.ts";
import { Administration } from "./objects/administration.ts";
import { ButtonReader } from "./objects/button-reader.ts";
import { Definitions } from "./objects/definitions.ts";
import { Regions } from "./objects/regions.ts";
import { Tmex } from "./objects/tmex.ts";
import { BRIDGE } from "./options.ts";
import type { Plan, SerialPlan } from "./plan.ts";
import { TreeObjects } from "./tree/tree-objects.ts";

const PEERS = 16;
const ROOMY_PEERS = 256;
const BUTTON_BYTES = MAX_DATAGRAM_BYTES;
/** All that the records of a DS1996 hold. */
const ROOMY_BUTTON_BYTES = 7168;

function buttonBytes(plan: Plan, host: Host): number {
  if (!plan.buttonFile) return 0;
  return plan.buttonBytes ?? (host.roomy ? ROOMY_BUTTON_BYTES : BUTTON_BYTES);
}

/** An engine with all its parts, on the ports of a host. */
export class RunningBridge implements RunningService, Link {
  readonly engine: Engine;
  readonly reports: Reports;
  private readonly alarm: Alarm;
  private readonly to = new Endpoint();
  private socket: DatagramSocket | undefined = undefined;
  private line: SerialLine | undefined = undefined;
  private closed = false;

  constructor(
    plan: Plan,
    readonly tree: Tree,
    host: Host,
    onewire: RunningOneWire | undefined,
  ) {
    this.alarm = host.clock.alarm(this.poll.bind(this));
    const peers = plan.maxPeers ?? (host.roomy ? ROOMY_PEERS : PEERS);
    this.engine = new Engine(plan, peers, this, host.clock, buttonBytes(plan, host));
    this.reports = new Reports(this.engine, plan.reports, onewire?.network.roster);
    this.addParts(plan, host, onewire);
    try {
      if (plan.serial) this.openLine(plan.serial, host);
      if (plan.udp !== false) {
        const options = { service: BRIDGE, port: plan.udp, onDatagram: this.receive.bind(this) };
        this.socket = requirePort(host, "udp", BRIDGE).open(options);
      }
    } catch (error) {
      this.close();
      throw error;
    }
    this.wake();
  }

  get counters(): Readonly<Record<string, number>> {
    return this.engine.counters;
  }

  send(peer: number, bytes: Uint8Array, start: number, end: number): boolean {
    const { line, socket } = this;
    if (peer === SERIAL_PEER) return line instanceof RecordLine && line.send(bytes, start, end);
    return socket !== undefined && socket.send(bytes, start, end, toEndpoint(peer, this.to));
  }

  close(): void {
    this.closed = true;
    this.alarm.set(NEVER);
    this.alarm.close();
    this.socket?.close();
    this.line?.close();
  }

  private addParts(plan: Plan, host: Host, onewire: RunningOneWire | undefined): void {
    const { engine } = this;
    const { parts } = engine;
    const { buttonFile } = plan;
    const buttons =
      onewire &&
      buttonFile &&
      new ButtonReader(engine, onewire.network, buttonFile, buttonBytes(plan, host));
    parts[Part.messaging] = new Messaging(engine, this.reports);
    parts[Part.tmex] = new Tmex(engine, onewire, buttons);
    parts[Part.statistics] = new Statistics(engine);
    parts[Part.administration] = new Administration(engine, host, plan);
    parts[Part.timedEvents] = new TimedEvents(engine, plan.eventBytes);
    parts[Part.tree] = new TreeObjects(engine, this.tree, plan.hasFunctions);
    parts[Part.dictionary] = new Definitions(engine, plan.terms);
    if (plan.regions.length > 0) parts[Part.regions] = new Regions(engine, host, plan.regions);
  }

  private openLine(serial: SerialPlan, host: Host): void {
    const lines = requirePort(host, "serial", BRIDGE);
    this.line =
      serial.mode === "tunnel"
        ? new Tunnel(this.engine, lines, serial, serial.forward ? this.reports : undefined)
        : new RecordLine(this.engine, lines, serial);
    this.engine.parts[Part.serial] = this.line;
  }

  private receive(bytes: Uint8Array, start: number, end: number, from: Endpoint): void {
    const peer = peerAt(from.word3, from.port);
    if (peer !== NOBODY) this.engine.receive(peer, bytes, start, end);
    // At once, so that a burst of datagrams does not fill the inbox before the alarm can ring.
    this.poll();
  }

  wake(): void {
    if (!this.closed) this.alarm.set(this.engine.now);
  }

  private poll(): void {
    const due = this.closed ? NEVER : this.engine.poll(this.engine.now);
    if (!this.closed) this.alarm.set(due);
  }
}
