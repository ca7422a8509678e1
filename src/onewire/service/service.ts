import { NONE } from "../../bytes/bit-set.ts";
import { settingsAt } from "../../device/adjustable.ts";
import { type Children, DefinitionError } from "../../device/definition/element.ts";
import type { PoolDefinition } from "../../device/definition/node.ts";
import { type NodeHandle, serviceOf } from "../../device/handles/handles.ts";
import type { Model } from "../../device/model/model.ts";
import type { NodeShape } from "../../device/model/shape.ts";
import type { PreparedService, Service } from "../../device/service.ts";
import type { RunningService, Tree } from "../../device/state/tree.ts";
import type { Host } from "../../ports/host.ts";
import type { OneWireBus } from "../../ports/onewire.ts";
import { parseRom } from "../codec/rom.ts";
import { NO_ENTRY } from "../engine/roster.ts";
import { aliasElements, type AliasSettings, PreparedAliasSettings } from "./alias-settings.ts";
import { MemoryPort } from "./memory-port.ts";
import { OneWireNetwork } from "./network.ts";
import { compileOptions, type OneWireOptions, type OneWireSettings } from "./options.ts";
import { type SensorElements, sensorPool, SENSORS_SCHEMA } from "./sensor-elements.ts";
import { SensorNodes } from "./sensor-nodes.ts";
import type { Pages } from "./tmex-files.ts";

export const ONEWIRE = "onewire";

/** What the 1-Wire service adds to a device's tree. */
export type OneWireElements = { readonly sensors: PoolDefinition<SensorElements> };

const SENSORS = "sensors";

/** Whether a device has the 1-Wire service, and not merely a node of the same name. */
export function hasSensors(model: Model): boolean {
  const id = model.find(SENSORS);
  return id !== NONE && model.shapeOf(id).schemas.includes(SENSORS_SCHEMA);
}

export class RunningOneWire implements RunningService {
  readonly sensors: SensorNodes;
  /** By channel, and made on first use, since most devices never meet a memory iButton. */
  private memories: MemoryPort[] | undefined = undefined;
  /** Unset, as in a device without settings, it takes no slot on XS. */
  declare private readonly aliases?: AliasSettings;

  constructor(
    readonly network: OneWireNetwork,
    tree: Tree,
    { member, settings, adjustable }: PreparedOneWire,
  ) {
    this.sensors = new SensorNodes(tree, network, member, settings.aliases);
    const roms = settings.aliases.map(({ rom }) => rom);
    if (adjustable) this.aliases = adjustable.start(tree, network, this.sensors, roms);
    else this.sensors.assign(roms);
  }

  get counters(): Record<string, number> {
    return this.network.roster.counters;
  }

  pages(id: string): Pages {
    const rom = parseRom(id);
    const { roster, channels } = this.network;
    const entry = roster.find(rom, 0);
    const index = entry !== NO_ENTRY && roster.isPresent(entry) ? roster.channel(entry) : NO_ENTRY;
    const channel = channels[index];
    if (!channel) throw new Error(`${id} is on no bus. Wait until it is present.`);
    this.memories ??= [];
    this.memories[index] ??= new MemoryPort(channel.master);
    return this.memories[index].pages(rom);
  }

  close(): void {
    this.aliases?.close();
    this.network.close();
    this.memories?.forEach((memory) => memory.close());
  }
}

class PreparedOneWire implements PreparedService {
  constructor(
    readonly settings: OneWireSettings,
    readonly member: NodeShape,
    readonly adjustable: PreparedAliasSettings | undefined,
  ) {}

  start(tree: Tree, host: Host): RunningOneWire {
    const buses: (OneWireBus | undefined)[] = [];
    try {
      this.settings.channels.forEach((wiring, channel) => {
        buses.push(host.onewire?.open(channel, wiring));
        if (buses[channel]) return;
        const remedy = "A board needs its pin, and a computer an adapter's path";
        host.warn(`1-Wire channel ${channel} has no bus. ${remedy}.`);
      });
    } catch (error) {
      buses.forEach((bus) => bus?.close());
      throw error;
    }
    return new RunningOneWire(new OneWireNetwork(host.clock, buses, this.settings), tree, this);
  }
}

class OneWireService implements Service<never, OneWireElements> {
  readonly name = ONEWIRE;
  readonly errorCounters = ["errors", "overflows"];
  readonly elements: OneWireElements;

  constructor(private readonly settings: OneWireSettings) {
    this.elements = { sensors: sensorPool(settings) };
  }

  get adjustable(): Children {
    return aliasElements(this.settings.aliases);
  }

  prepare(model: Model): PreparedService {
    const aliasNode = settingsAt<NodeShape>(model, ONEWIRE);
    const empty = this.settings.aliases.find(({ rom }) => !rom);
    if (empty && !aliasNode) {
      throw new DefinitionError(ONEWIRE, `Give ${empty.name} a ROM id, or list settings().`);
    }
    const [member] = model.shapeOf(model.find(SENSORS)).children;
    const adjustable = aliasNode && new PreparedAliasSettings(aliasNode);
    return new PreparedOneWire(this.settings, member as NodeShape, adjustable);
  }
}

/** Scans 1-Wire buses, and shows each device as a node under `sensors`. */
export function onewire(options: OneWireOptions = {}): Service<never, OneWireElements> {
  return new OneWireService(compileOptions(options));
}

/** The pages of a memory iButton that is present on one of a running device's buses. */
export function buttonPages(device: NodeHandle, id: string): Pages {
  return (serviceOf(device, ONEWIRE) as RunningOneWire).pages(id);
}
