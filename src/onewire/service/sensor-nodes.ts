import { NONE } from "../../bytes/bit-set.ts";
import { Value, ValueType } from "../../bytes/value.ts";
import { ancestorId, descendantId, type NodeShape } from "../../device/model/shape.ts";
import type { Members } from "../../device/state/members.ts";
import type { Tree } from "../../device/state/tree.ts";
import { Origin } from "../../device/state/values.ts";
import { crc16 } from "../codec/crc.ts";
import { ROM_SIZE, ROM_TEXT_SIZE, SERIAL_SIZE, writeRom } from "../codec/rom.ts";
import type { BusObserver } from "../engine/roster.ts";
import { isSwitch, SwitchBit } from "../engine/switches.ts";
import type { OneWireNetwork } from "./network.ts";
import type { Alias } from "./options.ts";
import { kindOf, SensorElement } from "./sensor-elements.ts";

/** A name must not start with a digit, so this stands before the id of a device with no alias. */
const UNDERSCORE = 0x5f;
/** Above the number of any alias. */
const FIRST_UNNAMED_NUMBER = 2000;

const NO_ROOM = "There are more 1-Wire devices than maxDevices, so some are left out. Raise it.";
const REVERSED_ALIAS =
  "A 1-Wire device has the id of an alias with its serial bytes reversed. " +
  'If that id is from Linux, keep its "-" after the family.';

/** Mirrors the devices of a network in a pool of the tree, and carries orders to switches. */
export class SensorNodes implements BusObserver {
  private readonly members: Members;
  /** The node of each entry of the roster, or `NONE`. */
  private readonly nodes: Int32Array;
  private readonly name = new Uint8Array(1 + ROM_TEXT_SIZE).fill(UNDERSCORE);
  private readonly value = new Value();

  constructor(
    private readonly tree: Tree,
    private readonly network: OneWireNetwork,
    member: NodeShape,
    aliases: readonly Alias[],
  ) {
    this.members = tree.members(member);
    this.nodes = new Int32Array(network.roster.capacity).fill(NONE);
    aliases.forEach(({ name, rom }, index) => {
      const entry = network.roster.reserve(rom);
      this.describe(entry, this.members.add(name, 0, name.length, index + 1));
      tree.setOnline(this.nodes[entry], false);
    });
    const order = this.order.bind(this);
    const isNoSwitch = this.isNoSwitch.bind(this);
    for (const output of [
      member.children[SensorElement.outputA],
      member.children[SensorElement.outputB],
    ]) {
      tree.callbacks.listen(output, order);
      tree.callbacks.addVeto(output, isNoSwitch);
    }
    network.roster.observers.push(this);
  }

  /** Null if the device is away, is no thermometer, or could not be read. */
  temperature(entry: number): number | null {
    if (this.nodes[entry] === NONE) return null;
    const value = this.tree.read(this.idOf(entry, SensorElement.temperature), this.value);
    return value.type === ValueType.null ? null : value.number;
  }

  onArrival(entry: number): void {
    if (this.nodes[entry] === NONE) {
      this.describe(entry, this.addUnnamed(entry));
      if (this.mirrorsAlias(entry)) this.tree.log.warn(REVERSED_ALIAS);
    }
    if (this.nodes[entry] === NONE) return;
    const channel = this.network.roster.channel(entry);
    const simulated = this.network.channels[channel]?.master.bus.simulated === true;
    this.set(entry, SensorElement.channel, this.value.setInteger(channel));
    this.set(entry, SensorElement.simulated, this.value.setBoolean(simulated));
    this.tree.setOnline(this.nodes[entry], true);
    this.set(entry, SensorElement.present, this.value.setBoolean(true));
  }

  onDeparture(entry: number): void {
    if (this.nodes[entry] === NONE) return;
    this.onTemperature(entry, null);
    this.onSwitch(entry, null);
    this.set(entry, SensorElement.present, this.value.setBoolean(false));
    this.tree.setOnline(this.nodes[entry], false);
  }

  onForget(entry: number): void {
    if (this.nodes[entry] !== NONE) this.members.remove(this.nodes[entry]);
    this.nodes[entry] = NONE;
  }

  onOverflow(): void {
    if (this.network.roster.counters.overflows === 1) this.tree.log.warn(NO_ROOM);
  }

  onTemperature(entry: number, celsius: number | null): void {
    const { value } = this;
    this.set(
      entry,
      SensorElement.temperature,
      celsius === null ? value.setNull() : value.setReal(celsius),
    );
  }

  onSwitch(entry: number, state: number | null): void {
    this.set(entry, SensorElement.levelA, this.level(state, SwitchBit.levelA));
    this.set(entry, SensorElement.levelB, this.level(state, SwitchBit.levelB));
  }

  private level(state: number | null, bit: number): Value {
    return state === null ? this.value.setNull() : this.value.setBoolean((state & bit) !== 0);
  }

  /** Control systems store numbers, so this one comes from the id and outlasts a restart. */
  private addUnnamed(entry: number): number {
    const { roster } = this.network;
    const at = roster.romAt(entry);
    let number = FIRST_UNNAMED_NUMBER + crc16(0, roster.bytes, at, at + ROM_SIZE);
    while (this.members.byNumber(number) !== NONE) number++;
    return this.members.add(this.name, 0, writeRom(roster.bytes, at, this.name, 1), number);
  }

  /** An id without its CRC that was typed in the wrong order is well formed, but never found. */
  private mirrorsAlias(entry: number): boolean {
    const { roster } = this.network;
    const { bytes } = roster;
    const end = roster.romAt(entry) + SERIAL_SIZE;
    for (let alias = 0; alias < roster.capacity && roster.isReserved(alias); alias++) {
      const start = roster.romAt(alias) + 1;
      let mirrors = !roster.isPresent(alias) && roster.family(alias) === roster.family(entry);
      for (let index = 0; index < SERIAL_SIZE; index++) {
        mirrors &&= bytes[start + index] === bytes[end - index];
      }
      if (mirrors) return true;
    }
    return false;
  }

  private describe(entry: number, node: number): void {
    const { roster } = this.network;
    this.nodes[entry] = node;
    const end = writeRom(roster.bytes, roster.romAt(entry), this.name, 1);
    this.set(entry, SensorElement.id, this.value.setString(this.name, 1, end));
    this.set(entry, SensorElement.kind, this.value.setInteger(kindOf(roster.family(entry))));
  }

  private order(output: number): void {
    const entry = this.entryOf(output);
    if (entry === NONE) return;
    const isA = this.tree.model.shapeOf(output).position === SensorElement.outputA;
    const { type, number } = this.tree.read(output, this.value);
    const conducting = type === ValueType.null ? null : number !== 0;
    this.network.setSwitch(entry, isA ? SwitchBit.latchA : SwitchBit.latchB, conducting);
  }

  private isNoSwitch(output: number): boolean {
    return !isSwitch(this.network.roster.family(this.entryOf(output)));
  }

  private entryOf(field: number): number {
    const node = ancestorId(this.tree.model.shapeOf(field), field, this.members.shape);
    for (let entry = 0; entry < this.nodes.length; entry++) {
      if (this.nodes[entry] === node) return entry;
    }
    return NONE;
  }

  private idOf(entry: number, field: number): number {
    const { shape } = this.members;
    return descendantId(shape, this.nodes[entry], shape.children[field]);
  }

  private set(entry: number, field: number, value: Value): void {
    if (this.nodes[entry] === NONE) return;
    this.tree.write(this.idOf(entry, field), value, Origin.application);
  }
}
