import { whole } from "../bytes/whole.ts";
import { checked, type Children } from "../device/definition/element.ts";
import { node, type NodeDefinition } from "../device/definition/node.ts";
import { boolean, integer } from "../device/definition/parameter.ts";
import type { Model } from "../device/model/model.ts";
import type { Service } from "../device/service.ts";
import type { Host } from "../ports/host.ts";
import { checkUniverse } from "../sacn/codec/parameters.ts";
import type { SentUniverse } from "../sacn/engine/source/universe.ts";
import type { Gateway, RunningGateway } from "../sacn/service/gateway.ts";
import { MAX_LOSS_TIME } from "../sacn/service/inputs.ts";
import { SacnService } from "../sacn/service/service.ts";
import { counter } from "../sacn/service/status-elements.ts";
import type { DmxInputLine, DmxOptions, DmxOutputLine } from "./options.ts";
import { RunningLines } from "./running.ts";
import { transmitSettings } from "./transmitter.ts";

const NODE = "dmx";

type AnyLine = DmxInputLine | DmxOutputLine;

function checkLoss({ onLoss = "stop", holdTime, fadeTime }: DmxOutputLine): void {
  if (!["stop", "hold", "fade"].includes(onLoss)) {
    throw new Error('onLoss is "stop", "hold" or "fade".');
  }
  if (holdTime !== undefined && onLoss === "hold") {
    throw new Error('"hold" lasts for good. For a holdTime, choose "stop" or "fade".');
  }
  if (fadeTime !== undefined && onLoss !== "fade") throw new Error('fadeTime needs onLoss "fade".');
  whole("holdTime", holdTime ?? 0, 0, MAX_LOSS_TIME);
  whole("fadeTime", fadeTime ?? 0, 0, MAX_LOSS_TIME);
}

function checkLine(line: AnyLine, earlier: readonly AnyLine[]): void {
  const { direction, universe, path, uart } = line;
  checkUniverse(universe);
  if (path === undefined && !uart) throw new Error("say where it is, with a path or a uart.");
  const sharesPort = (other: AnyLine): boolean =>
    (path !== undefined && other.path === path) || (!!uart && other.uart?.port === uart.port);
  if (earlier.some(sharesPort)) throw new Error("another line has this path or UART. Move one.");

  if (line.direction === "output") {
    transmitSettings(line);
    checkLoss(line);
  } else if (direction !== "input") {
    throw new Error('direction is "output" or "input".');
  } else if (earlier.some((other) => other.direction === "input" && other.universe === universe)) {
    throw new Error(`another input fills universe ${universe}. Give each its own.`);
  }
}

function lineNode({ direction, universe }: AnyLine): NodeDefinition {
  const children = {
    universe: integer({ default: universe }),
    active: boolean(),
    packets: counter(),
    dropped: counter(),
  };
  return node(children, { description: `DMX512 ${direction}` });
}

class DmxGateway implements Gateway {
  readonly receives: readonly number[];
  readonly sends: readonly number[];
  readonly elements: Children;

  constructor(private readonly lines: DmxOptions["lines"]) {
    const all = Object.values(lines);
    const nodes = Object.entries(lines).map(([name, line], index) => {
      checked(`dmx line ${name}`, () => checkLine(line, all.slice(0, index)));
      return [name, lineNode(line)] as const;
    });
    const universes = (direction: AnyLine["direction"]): number[] =>
      all.filter((line) => line.direction === direction).map((line) => line.universe);
    this.receives = universes("output");
    this.sends = universes("input");
    this.elements = { [NODE]: node(Object.fromEntries(nodes)) };
  }

  start(model: Model, host: Host, sent: ReadonlyMap<number, SentUniverse>): RunningGateway {
    return new RunningLines(this.lines, model.shapeOf(model.find(NODE)).children, host, sent);
  }
}

/**
 * The sACN service with DMX512 lines, which translate between wire and network. It takes the place
 * of `sacn` in a device, and adds the node `dmx` beside the node `sacn`.
 */
export function dmx<Input extends string = never, Output extends string = never>(
  options: DmxOptions<Input, Output>,
): Service<NoInfer<Input | Output>> {
  return new SacnService<Input | Output>(options, new DmxGateway(options.lines));
}
