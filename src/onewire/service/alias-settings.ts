// `settings/onewire/ALIAS` holds the id of the device that has that alias, or nothing.

import { decodeUtf8 } from "../../bytes/utf8.ts";
import type { Value } from "../../bytes/value.ts";
import { readText, setting, writeText } from "../../device/adjustable.ts";
import type { Children } from "../../device/definition/element.ts";
import { string } from "../../device/definition/parameter.ts";
import type { NodeShape } from "../../device/model/shape.ts";
import { sameBytes } from "../../device/persistence/record.ts";
import type { Tree } from "../../device/state/tree.ts";
import type { Alarm } from "../../ports/clock.ts";
import { formatRom, parseRom } from "../codec/rom.ts";
import type { BusObserver } from "../engine/roster.ts";
import type { OneWireNetwork } from "./network.ts";
import type { Alias } from "./options.ts";
import type { SensorNodes } from "./sensor-nodes.ts";

/** The longest form of an id is an array in an Arduino sketch, which takes 50. */
const ID_BYTES = 64;

type Rom = Uint8Array | undefined;

export function aliasElements(aliases: readonly Alias[]): Children {
  return Object.fromEntries(
    aliases.map(({ name, rom }) => [
      name,
      setting(string({ maxBytes: ID_BYTES, default: rom ? formatRom(rom) : "" })),
    ]),
  );
}

function romOf(id: string): Rom {
  return id === "" ? undefined : parseRom(id);
}

function isNoId(_: number, { bytes, start, end }: Readonly<Value>): boolean {
  try {
    romOf(decodeUtf8(bytes, start, end));
    return false;
  } catch {
    return true;
  }
}

/** Gives each alias to the device that its setting names. */
export class AliasSettings implements BusObserver {
  private readonly alarm: Alarm;
  private awaitsRoom = false;

  /** `roms` has the id in force for each child of `node`, which at first is the definition's. */
  constructor(
    private readonly tree: Tree,
    private readonly node: NodeShape,
    network: OneWireNetwork,
    private readonly sensors: SensorNodes,
    private roms: readonly Rom[],
  ) {
    // Settings that are written together apply together, so two aliases can change places.
    this.alarm = network.clock.alarm(this.apply.bind(this));
    const onChange = this.alarm.set.bind(this.alarm, 0);
    for (const shape of node.children) {
      tree.callbacks.listen(shape, onChange);
      tree.callbacks.addVeto(shape, isNoId);
    }
    network.roster.observers.push(this);
    this.apply();
  }

  onDeparture(): void {
    if (this.awaitsRoom) this.alarm.set(0);
  }

  close(): void {
    this.alarm.close();
  }

  /** A device has one alias, so the one that has just been given its id takes it from any other. */
  private apply(): void {
    const { tree, node, roms: before } = this;
    const roms = before.map((_, alias) => this.read(alias));
    roms.forEach((rom, alias) => {
      if (!rom || sameBytes(rom, before[alias])) return;
      node.children.forEach(({ first, name }, other) => {
        if (other === alias || !sameBytes(rom, roms[other])) return;
        roms[other] = undefined;
        writeText(tree, first, "");
        const heir = node.children[alias].name;
        tree.log.warn(`${formatRom(rom)} is now ${heir}, so ${name} has no 1-Wire device.`);
      });
    });
    this.roms = roms;
    this.awaitsRoom = !this.sensors.assign(roms);
  }

  /** What was stored, or set by the application, has passed no veto. */
  private read(alias: number): Rom {
    const { first, path } = this.node.children[alias];
    try {
      return romOf(readText(this.tree, first));
    } catch (error) {
      this.tree.log.warn(`${path} is ignored. ${(error as Error).message}`);
      return this.roms[alias];
    }
  }
}

/** Only a device with settings makes one, so other firmware keeps none of this file. */
export class PreparedAliasSettings {
  constructor(private readonly node: NodeShape) {}

  start(tree: Tree, network: OneWireNetwork, sensors: SensorNodes, roms: Rom[]): AliasSettings {
    return new AliasSettings(tree, this.node, network, sensors, roms);
  }
}
