import type { Shape } from "../device/model/shape.ts";
import { type Host, requirePort } from "../ports/host.ts";
import type { PacketReader } from "../sacn/codec/reader.ts";
import type { ReceivedSource, ReceivedUniverse } from "../sacn/engine/receiver/view.ts";
import type { SentUniverse } from "../sacn/engine/source/universe.ts";
import type { RunningGateway } from "../sacn/service/gateway.ts";
import type { Status } from "../sacn/service/status.ts";
import { InputLine } from "./input-line.ts";
import type { Line } from "./line.ts";
import type { DmxInputLine, DmxOptions, DmxOutputLine } from "./options.ts";
import { OutputLine } from "./output-line.ts";
import { transmitSettings } from "./transmitter.ts";

/** The position of each element in a line's node. */
const LineElement = Object.freeze({ universe: 0, active: 1, packets: 2, dropped: 3 });

/** The open lines of a device. */
export class RunningLines implements RunningGateway {
  private readonly lines: { readonly line: Line; readonly node: Shape }[] = [];
  private readonly outputs: OutputLine[] = [];

  /** `nodes` are those of the lines, in the same order. */
  constructor(
    options: DmxOptions["lines"],
    nodes: readonly Shape[],
    host: Host,
    sent: ReadonlyMap<number, SentUniverse>,
  ) {
    try {
      for (const node of nodes) {
        if (this.open(options[node.name], node, host, sent)) continue;
        const { direction } = options[node.name];
        host.warn(`DMX line "${node.name}" is off: it names no ${direction} that this host has.`);
      }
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
      if (line.options.universe === universe.number) line.follow(universe);
    }
  }

  onAlternate(universe: ReceivedUniverse, source: ReceivedSource, packet: PacketReader): void {
    for (let index = 0; index < this.outputs.length; index++) {
      const line = this.outputs[index];
      if (line.options.universe === universe.number) line.forward(universe, source, packet);
    }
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
      const universe = sent.get(options.universe) as SentUniverse;
      const line = new InputLine(options, ports, universe, host.clock);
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
