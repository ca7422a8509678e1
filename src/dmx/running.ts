import { settingsAt } from "../device/adjustable.ts";
import type { Shape } from "../device/model/shape.ts";
import type { Tree } from "../device/state/tree.ts";
import { type Host, requirePort } from "../ports/host.ts";
import type { PacketReader } from "../sacn/codec/reader.ts";
import type { ReceivedSource, ReceivedUniverse } from "../sacn/engine/receiver/view.ts";
import type { SentUniverse } from "../sacn/engine/source/universe.ts";
import type { RunningGateway } from "../sacn/service/gateway.ts";
import type { Placement } from "../sacn/service/placement.ts";
import type { Status } from "../sacn/service/status.ts";
import { LineElement } from "./elements.ts";
import { InputLine } from "./input-line.ts";
import { Monitor, type OpenLine } from "./monitor.ts";
import type { DmxInputLine, DmxOptions, DmxOutputLine } from "./options.ts";
import { OutputLine } from "./output-line.ts";
import { transmitSettings } from "./transmitter.ts";

/** The open lines of a device. */
export class RunningLines implements RunningGateway {
  private readonly lines: OpenLine[] = [];
  private readonly outputs: OutputLine[] = [];
  /** Only with settings. Unset, it takes no slot on XS. */
  declare private readonly monitor?: Monitor;

  /** `nodes` are those of the lines, in the same order. */
  constructor(
    options: DmxOptions["lines"],
    nodes: readonly Shape[],
    tree: Tree,
    host: Host,
    sent: ReadonlyMap<number, SentUniverse>,
  ) {
    try {
      for (const node of nodes) {
        if (this.open(options[node.name], node, host, sent)) continue;
        const { direction } = options[node.name];
        host.warn(`DMX line "${node.name}" is off: it names no ${direction} that this host has.`);
      }
      if (settingsAt(tree.model, "name")) this.monitor = new Monitor(this.lines, tree, host.clock);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  get counters(): Readonly<Record<string, number>> {
    return {
      dmxPackets: this.lines.reduce((sum, { line }) => sum + line.packets, 0),
      dmxDropped: this.lines.reduce((sum, { line }) => sum + line.dropped, 0),
    };
  }

  onLevels(universe: ReceivedUniverse): void {
    for (let index = 0; index < this.outputs.length; index++) {
      const line = this.outputs[index];
      if (line.placement.universe === universe.number) line.follow(universe);
    }
  }

  onSources(universe: ReceivedUniverse): void {
    for (let index = 0; index < this.lines.length; index++) {
      const { line, node } = this.lines[index];
      const isFed = line instanceof OutputLine && line.placement.universe === universe.number;
      if (isFed) this.monitor?.showSources(node, universe);
    }
  }

  onAlternate(universe: ReceivedUniverse, source: ReceivedSource, packet: PacketReader): void {
    for (let index = 0; index < this.outputs.length; index++) {
      const line = this.outputs[index];
      if (line.placement.universe === universe.number) line.forward(universe, source, packet);
    }
  }

  move(
    placements: readonly Placement[],
    received: ReadonlyMap<number, ReceivedUniverse>,
    sent: ReadonlyMap<number, SentUniverse>,
  ): void {
    for (const { line, node } of this.lines) {
      const placement = placements[node.position];
      if (line instanceof InputLine) {
        line.move(sent.get(placement.universe));
      } else if (line instanceof OutputLine) {
        const universe = received.get(placement.universe);
        line.move(placement);
        if (universe) line.follow(universe);
        this.monitor?.showSources(node, universe);
      }
    }
    this.monitor?.showLevels();
  }

  show(status: Status): void {
    for (let index = 0; index < this.lines.length; index++) {
      const { line, node } = this.lines[index];
      status.putBoolean(node, LineElement.active, line.active);
      status.putInteger(node, LineElement.packets, line.packets);
      status.putInteger(node, LineElement.dropped, line.dropped);
    }
  }

  close(): void {
    this.monitor?.close();
    for (const { line } of this.lines) line.close();
  }

  private open(
    options: DmxInputLine | DmxOutputLine,
    node: Shape,
    host: Host,
    sent: ReadonlyMap<number, SentUniverse>,
  ): boolean {
    const ports = requirePort(host, "dmx", "dmx");
    if (options.direction === "input") {
      const line = new InputLine(options, ports, sent.get(options.universe), host.clock);
      this.lines.push({ line, node });
      return line.port !== undefined;
    }
    const port = ports.openOutput({ ...options, ...transmitSettings(options) });
    if (!port) return false;
    const line = new OutputLine(options, port, host.clock);
    this.lines.push({ line, node });
    this.outputs.push(line);
    return true;
  }
}
