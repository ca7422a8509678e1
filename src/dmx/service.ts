import { whole } from "../bytes/whole.ts";
import { isAdjustable } from "../device/adjustable.ts";
import { checked, type Children } from "../device/definition/element.ts";
import { node, type NodeDefinition } from "../device/definition/node.ts";
import type { Model } from "../device/model/model.ts";
import type { ParameterShape, Shape } from "../device/model/shape.ts";
import type { Service } from "../device/service.ts";
import type { Tree } from "../device/state/tree.ts";
import type { Host } from "../ports/host.ts";
import { MAX_SLOTS } from "../sacn/codec/layout.ts";
import { checkUniverse } from "../sacn/codec/parameters.ts";
import type { SentUniverse } from "../sacn/engine/source/universe.ts";
import type { Gateway, RunningGateway } from "../sacn/service/gateway.ts";
import { MAX_LOSS_TIME } from "../sacn/service/inputs.ts";
import type { Movable } from "../sacn/service/placement.ts";
import { SacnService } from "../sacn/service/service.ts";
import { adjustableLineNode, type AnyLine, lineNode, ON_LOSS } from "./elements.ts";
import type { DmxOptions, DmxOutputLine } from "./options.ts";
import { RunningLines } from "./running.ts";
import { transmitSettings } from "./transmitter.ts";

const NODE = "dmx";

function checkLoss({ onLoss = "stop", holdTime, fadeTime }: DmxOutputLine): void {
  if (!ON_LOSS.includes(onLoss)) {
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

function nodesOf(model: Model): readonly Shape[] {
  return model.shapeOf(model.find(NODE)).children;
}

class DmxGateway implements Gateway {
  readonly receives: readonly number[];
  readonly sends: readonly number[];

  constructor(private readonly options: DmxOptions<string, string>) {
    const all = Object.values(options.lines);
    Object.entries(options.lines).forEach(([name, line], index) => {
      checked(`dmx line ${name}`, () => checkLine(line, all.slice(0, index)));
    });
    const universes = (direction: AnyLine["direction"]): number[] =>
      all.filter((line) => line.direction === direction).map((line) => line.universe);
    this.receives = universes("output");
    this.sends = universes("input");
  }

  elementsBeside(services: readonly Service<string, Children>[]): Children {
    const nodeOf = (line: AnyLine): NodeDefinition =>
      isAdjustable(services) ? adjustableLineNode(line, this.options) : lineNode(line);
    const lines = Object.entries(this.options.lines);
    const nodes = lines.map(([name, line]) => [name, nodeOf(line)] as const);
    return { [NODE]: node(Object.fromEntries(nodes)) };
  }

  movables(model: Model): Movable[] {
    return nodesOf(model).map((node) => {
      const priority = node.children.find(({ name }) => name === "priority");
      return { node, slots: MAX_SLOTS, priority: priority as ParameterShape | undefined };
    });
  }

  start(tree: Tree, host: Host, sent: ReadonlyMap<number, SentUniverse>): RunningGateway {
    return new RunningLines(this.options.lines, nodesOf(tree.model), tree, host, sent);
  }
}

/**
 * The sACN service with DMX512 lines, which translate between wire and network. It takes the place
 * of `sacn` in a device, and adds the node `dmx` beside the node `sacn`.
 */
export function dmx<Input extends string = never, Output extends string = never>(
  options: DmxOptions<Input, Output>,
): Service<NoInfer<Input | Output>> {
  return new SacnService<Input | Output>(options, new DmxGateway(options));
}
