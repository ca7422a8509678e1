import { NONE } from "../../bytes/bit-set.ts";
import { encodeUtf8 } from "../../bytes/utf8.ts";
import { Value, ValueType } from "../../bytes/value.ts";
import { ancestorId, descendantId, type NodeShape } from "../../device/model/shape.ts";
import type { Members } from "../../device/state/members.ts";
import type { Tree } from "../../device/state/tree.ts";
import { Origin } from "../../device/state/values.ts";
import { crc16 } from "../codec/crc.ts";
import { ROM_SIZE, ROM_TEXT_SIZE, SERIAL_SIZE, writeRom } from "../codec/rom.ts";
import { type BusObserver, NO_ENTRY } from "../engine/roster.ts";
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
    aliases.forEach((alias, index) => {
      const name = encodeUtf8(alias.name);
      this.members.add(name, 0, name.length, index + 1);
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

  /**
   * Gives each alias, in order, to a device or to none. No two may have the same. Devices keep
   * their entries and aliases their nodes, so only the link between the two changes. Returns false
   * if an alias has to wait for a departure to make room. This allocates.
   */
  assign(roms: readonly (Uint8Array | undefined)[]): boolean {
    const { nodes } = this;
    const { roster } = this.network;
    const { first } = this.members.shape;
    const readings = Array.from(nodes, (_, entry) => this.temperature(entry));
    roms.forEach((rom, index) => {
      const entry = nodes.indexOf(first + index);
      if (entry !== NONE && !(rom && roster.find(rom, 0) === entry)) this.takeAlias(entry);
    });
    const given = roms.map(
      (rom, index) => nodes.includes(first + index) || this.giveAlias(first + index, rom, readings),
    );
    readings.forEach((celsius, entry) => {
      if (nodes[entry] !== NONE || !roster.isPresent(entry)) return;
      this.onArrival(entry);
      this.onTemperature(entry, celsius);
    });
    return !given.includes(false);
  }

  /** Null if the device is away, is no thermometer, or could not be read. */
  temperature(entry: number): number | null {
    const node = this.nodes[entry];
    if (node === NONE) return null;
    const value = this.tree.read(this.idOf(node, SensorElement.temperature), this.value);
    return value.type === ValueType.null ? null : value.number;
  }

  onArrival(entry: number): void {
    const { roster, channels } = this.network;
    if (this.nodes[entry] === NONE) {
      this.nodes[entry] = this.addUnnamed(entry);
      this.describe(this.nodes[entry], roster.bytes, roster.romAt(entry));
      if (this.mirrorsAlias(entry)) this.tree.log.warn(REVERSED_ALIAS);
    }
    const node = this.nodes[entry];
    if (node === NONE) {
      roster.counters.overflows++;
      return this.onOverflow();
    }
    const channel = roster.channel(entry);
    const simulated = channels[channel]?.master.bus.simulated === true;
    this.set(node, SensorElement.channel, this.value.setInteger(channel));
    this.set(node, SensorElement.simulated, this.value.setBoolean(simulated));
    this.tree.setOnline(node, true);
    this.set(node, SensorElement.present, this.value.setBoolean(true));
  }

  onDeparture(entry: number): void {
    if (this.nodes[entry] !== NONE) this.showAway(this.nodes[entry]);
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
      this.nodes[entry],
      SensorElement.temperature,
      celsius === null ? value.setNull() : value.setReal(celsius),
    );
  }

  onSwitch(entry: number, state: number | null): void {
    this.showLevels(this.nodes[entry], state);
  }

  /** The outputs of a switch stay as they are, and are no longer looked after. */
  private takeAlias(entry: number): void {
    this.nodes[entry] = NONE;
    this.network.roster.release(entry);
    this.network.setSwitch(entry, SwitchBit.latchA | SwitchBit.latchB, null);
  }

  /** A device that is present brings its reading along, so that listeners see no gap. */
  private giveAlias(
    node: number,
    rom: Uint8Array | undefined,
    readings: readonly (number | null)[],
  ): boolean {
    const { roster } = this.network;
    const entry = rom ? this.reserve(rom) : NO_ENTRY;
    if (entry !== NO_ENTRY) {
      this.onDeparture(entry);
      this.onForget(entry);
      this.nodes[entry] = node;
    }
    this.describe(node, rom, 0);
    for (const field of [SensorElement.outputA, SensorElement.outputB]) {
      if (rom && !isSwitch(rom[0])) this.set(node, field, this.value.setNull());
      else this.order(this.idOf(node, field));
    }
    if (entry !== NO_ENTRY && roster.isPresent(entry)) {
      this.showLevels(node, null);
      this.onTemperature(entry, readings[entry]);
      this.onArrival(entry);
    } else {
      this.set(node, SensorElement.channel, this.value.setNull());
      this.showAway(node);
    }
    return !rom || entry !== NO_ENTRY;
  }

  /** There are as many places for nodes as entries, so while an alias has none, one has no node. */
  private reserve(rom: Uint8Array): number {
    const { roster } = this.network;
    if (roster.reserve(rom) === NO_ENTRY) roster.dismiss(this.nodes.indexOf(NONE));
    return roster.reserve(rom);
  }

  private showAway(node: number): void {
    this.set(node, SensorElement.temperature, this.value.setNull());
    this.showLevels(node, null);
    this.set(node, SensorElement.present, this.value.setBoolean(false));
    this.tree.setOnline(node, false);
  }

  private showLevels(node: number, state: number | null): void {
    this.set(node, SensorElement.levelA, this.level(state, SwitchBit.levelA));
    this.set(node, SensorElement.levelB, this.level(state, SwitchBit.levelB));
  }

  private level(state: number | null, bit: number): Value {
    return state === null ? this.value.setNull() : this.value.setBoolean((state & bit) !== 0);
  }

  /** Control systems store numbers, so this one comes from the id and outlasts a restart. */
  private addUnnamed(entry: number): number {
    const { roster } = this.network;
    // An alias that names no device has a node but no entry, so the pool can fill up first.
    for (
      let other = 0;
      other < roster.capacity && this.members.count === roster.capacity;
      other++
    ) {
      if (!roster.isPresent(other) && !roster.isReserved(other)) this.onForget(other);
    }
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
    for (let alias = 0; alias < roster.capacity; alias++) {
      if (!roster.isReserved(alias)) continue;
      const start = roster.romAt(alias) + 1;
      let mirrors = !roster.isPresent(alias) && roster.family(alias) === roster.family(entry);
      for (let index = 0; index < SERIAL_SIZE; index++) {
        mirrors &&= bytes[start + index] === bytes[end - index];
      }
      if (mirrors) return true;
    }
    return false;
  }

  private describe(node: number, bytes: Uint8Array | undefined, at: number): void {
    const end = bytes ? writeRom(bytes, at, this.name, 1) : 1;
    this.set(node, SensorElement.id, this.value.setString(this.name, 1, end));
    this.set(node, SensorElement.kind, this.value.setInteger(kindOf(bytes?.[at] ?? 0)));
  }

  private order(output: number): void {
    const entry = this.entryOf(output);
    if (entry === NONE) return;
    const isA = this.tree.model.shapeOf(output).position === SensorElement.outputA;
    const { type, number } = this.tree.read(output, this.value);
    const conducting = type === ValueType.null ? null : number !== 0;
    this.network.setSwitch(entry, isA ? SwitchBit.latchA : SwitchBit.latchB, conducting);
  }

  /** An alias that names no device yet keeps an order for the switch that it may come to name. */
  private isNoSwitch(output: number): boolean {
    const entry = this.entryOf(output);
    return entry !== NONE && !isSwitch(this.network.roster.family(entry));
  }

  private entryOf(field: number): number {
    const node = ancestorId(this.tree.model.shapeOf(field), field, this.members.shape);
    for (let entry = 0; entry < this.nodes.length; entry++) {
      if (this.nodes[entry] === node) return entry;
    }
    return NONE;
  }

  private idOf(node: number, field: number): number {
    const { shape } = this.members;
    return descendantId(shape, node, shape.children[field]);
  }

  private set(node: number, field: number, value: Value): void {
    if (node !== NONE) this.tree.write(this.idOf(node, field), value, Origin.application);
  }
}
