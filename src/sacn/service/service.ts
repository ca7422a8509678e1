import { type Children, DefinitionError } from "../../device/definition/element.ts";
import type { Model } from "../../device/model/model.ts";
import type { PreparedService, RunningService, Service } from "../../device/service.ts";
import type { Tree } from "../../device/state/tree.ts";
import type { Host } from "../../ports/host.ts";
import { parseCid } from "../codec/cid.ts";
import { NAME_BYTES } from "../codec/layout.ts";
import { receiveSettings } from "../engine/receiver/options.ts";
import { type SendOptions, sendSettings } from "../engine/source/options.ts";
import { checkUniverse, whole } from "../ranges.ts";
import { checked } from "./checked.ts";
import type { Gateway } from "./gateway.ts";
import { InputTable } from "./inputs.ts";
import { checkNetwork, SERVICE } from "./open.ts";
import type { SacnOptions, SlotBinding } from "./options.ts";
import { OutputTable } from "./outputs.ts";
import { RunningSacn } from "./running.ts";
import { statusNode, StatusShapes } from "./status-elements.ts";

type AnyOptions = SacnOptions<string, string>;

function universesOf(kind: string, bindings: Readonly<Record<string, SlotBinding>> = {}): number[] {
  return Object.entries(bindings).map(([path, binding]) =>
    checked(`sacn ${kind} ${path}`, () => checkUniverse(binding.universe)),
  );
}

function sortedSet(numbers: readonly number[]): number[] {
  return [...new Set(numbers)].sort((left, right) => left - right);
}

function checkSending(sending: SendOptions, { ipv4 = true, ipv6 = false }: AnyOptions): void {
  for (const { version } of sendSettings(sending).route.unicast) {
    if (version === 4 ? ipv4 : ipv6) continue;
    throw new Error(`it has an IPv${version} address to send to. Set "ipv${version}" to true.`);
  }
}

export class PreparedSacn implements PreparedService {
  readonly name: string;
  readonly inputs: InputTable;
  readonly outputs: OutputTable;
  readonly status: StatusShapes;
  /** Room for the longest patch, and for a source's name. */
  readonly scratchBytes: number;

  constructor(
    readonly service: SacnService<string>,
    model: Model,
  ) {
    const { options } = service;
    this.name = options.name ?? model.root.name;
    this.inputs = new InputTable(model, options.inputs ?? {});
    this.outputs = new OutputTable(model, options);
    this.status = new StatusShapes(model.shapeOf(model.find(SERVICE)));
    this.scratchBytes = [...this.inputs.all, ...this.outputs.all].reduce(
      (most, { patch }) => Math.max(most, patch.end - patch.start),
      NAME_BYTES,
    );
  }

  start(tree: Tree, host: Host): RunningService {
    return new RunningSacn(this, tree, host);
  }
}

export class SacnService<Path extends string> implements Service<Path, Children> {
  readonly name = SERVICE;
  readonly paths: readonly Path[];
  readonly elements: Children;
  readonly received: readonly number[];
  readonly sent: readonly number[];

  constructor(
    readonly options: AnyOptions,
    readonly gateway?: Gateway,
  ) {
    const { inputs, outputs, cid, port } = options;
    const { receives = [], sends = [] } = gateway ?? {};
    const bound = universesOf("output", outputs);
    const shared = bound.find((universe) => sends.includes(universe));
    if (shared !== undefined) {
      const problem = `a DMX input fills universe ${shared}. Give the outputs another.`;
      throw new DefinitionError(SERVICE, problem);
    }
    this.paths = Object.keys({ ...inputs, ...outputs }) as Path[];
    this.received = sortedSet([...universesOf("input", inputs), ...receives]);
    this.sent = sortedSet([...bound, ...sends]);
    const { maxSources } = checked(SERVICE, () => {
      checkNetwork(options);
      if (cid !== undefined) parseCid(cid);
      if (port !== undefined) whole("port", port, 1, 0xffff);
      return receiveSettings(options);
    });
    for (const [number, sending] of Object.entries(options.universes ?? {})) {
      checked(`sacn universe ${number}`, () => {
        if (!this.sent.includes(Number(number))) throw new Error("no output uses it. Remove it.");
        checkSending(sending, options);
      });
    }
    const status = statusNode(this.received, this.sent, maxSources);
    this.elements = { [SERVICE]: status, ...gateway?.elements };
  }

  prepare(model: Model): PreparedService {
    return new PreparedSacn(this, model);
  }
}

/**
 * The sACN service: slots drive the parameters in `inputs`, and the parameters in `outputs` drive
 * slots. It adds the node `sacn`, with sources, priorities and counters.
 */
export function sacn<Input extends string = never, Output extends string = never>(
  options: SacnOptions<Input, Output>,
): Service<NoInfer<Input | Output>> {
  return new SacnService<Input | Output>(options);
}
