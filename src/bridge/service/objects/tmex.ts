import { ROM_SIZE } from "../../../onewire/codec/rom.ts";
import { NO_ENTRY } from "../../../onewire/engine/roster.ts";
import { TOP } from "../../../onewire/engine/search.ts";
import { BusStatus } from "../../../onewire/engine/status.ts";
import type { RunningOneWire } from "../../../onewire/service/service.ts";
import { Data, Group } from "../../codec/descriptors.ts";
import { pad, readUnsigned } from "../../codec/formats.ts";
import type { Engine } from "../../engine/engine.ts";
import { Attribute, entry, type MibEntry, type MibPart, Part } from "../../engine/mib.ts";
import { READ_WRITE } from "../../engine/mib.ts";
import { BusSession, isSearch, MAX_BLOCK_BYTES, Variable } from "./bus-session.ts";
import type { ButtonReader } from "./button-reader.ts";

const TEMPERATURE_SCALE = 10_000;

/** `access` is 0, or the password attribute. */
export function tmexEntries(access: number): MibEntry[] {
  const variable = (name: keyof typeof Data & keyof typeof Variable, length: number): MibEntry =>
    entry(Part.tmex, Data[name], READ_WRITE | access, length, Variable[name]);
  const read = Attribute.read | access;
  const functions = [
    ...[Group.reset, Group.bit, Group.byte, Group.block, Group.first, Group.next, Group.access],
    ...[Group.oneWireSearch, Group.arrival],
  ];
  return [
    variable("serialNumber", ROM_SIZE),
    variable("depth", 1),
    variable("channel", 1),
    variable("lineControl", 1),
    variable("familyCode", 1),
    variable("bitData", 1),
    variable("byteData", 1),
    variable("blockData", MAX_BLOCK_BYTES),
    variable("holdTime", 2),
    entry(Part.tmex, Data.lineStatus, read, 1, Variable.lineStatus),
    entry(Part.tmex, Data.busFeatures, read, 1),
    entry(Part.tmex, Data.channelCount, read, 2),
    entry(Part.tmex, Data.temperature, read, 4),
    ...functions.map((group) => entry(Part.tmex, group, access)),
    // 12 V destroys every device that is not an EPROM, and programs those for good.
    entry(Part.tmex, Group.programPulse, Attribute.password),
  ];
}

/** The TMEX functions and their variables. */
export class Tmex implements MibPart {
  private readonly variables = new Uint8Array(Variable.size);
  private readonly sessions: readonly (BusSession | undefined)[];
  private usedBus = false;

  constructor(
    private readonly engine: Engine,
    private readonly onewire: RunningOneWire | undefined,
    private readonly buttons: ButtonReader | undefined,
  ) {
    this.variables[Variable.depth] = TOP;
    this.sessions = (onewire?.network.channels ?? []).map(
      (channel) => channel && new BusSession(channel, this.variables, engine.parser),
    );
  }

  read({ descriptor, address, length }: MibEntry): void {
    const { outbound } = this.engine;
    const { variables } = this;
    if (descriptor === Data.temperature) {
      this.readTemperature(length);
    } else if (descriptor === Data.channelCount) {
      outbound.integer(descriptor, this.sessions.length, length);
    } else if (descriptor === Data.busFeatures) {
      const channel = this.onewire?.network.channels[variables[Variable.channel]];
      outbound.integer(descriptor, channel?.master.bus.features ?? 0, length);
    } else {
      const size = descriptor === Data.blockData ? variables[Variable.blockLength] : length;
      if (size === 0) outbound.notice(Group.noValue, descriptor);
      else outbound.data(descriptor, variables, address, address + size);
    }
  }

  write(target: MibEntry, bytes: Uint8Array, start: number, end: number): boolean {
    if (target.descriptor === Data.blockData) this.variables[Variable.blockLength] = end - start;
    pad(target.descriptor, bytes, start, end, this.variables, target.address, target.length);
    return true;
  }

  execute({ descriptor }: MibEntry): boolean {
    const { variables } = this;
    if (descriptor === Group.arrival) {
      // An iButton whose contents announced itself would be read without end.
      if (this.engine.parser.isFromPeer) this.buttons?.onArrival(this.namedDevice());
      return true;
    }
    const session = this.sessions[variables[Variable.channel]];
    if (session) {
      this.usedBus = true;
      session.perform(descriptor, this.engine.now);
      return true;
    }
    variables[Variable.lineStatus] = BusStatus.unsupported;
    if (isSearch(descriptor)) {
      variables[Variable.depth] = 0;
      variables.fill(0, Variable.serialNumber, Variable.serialNumber + ROM_SIZE);
    }
    return true;
  }

  finish(): void {
    const { variables, sessions } = this;
    const at = Variable.holdTime;
    const holdTime = readUnsigned(Data.holdTime, variables, at, at + 2);
    variables.fill(0, at, at + 2);
    for (let index = 0; this.usedBus && index < sessions.length; index++) {
      sessions[index]?.release(holdTime, this.engine.now);
    }
    this.usedBus = false;
  }

  /** The roster's entry for the device in Serial Number, if it is present. */
  private namedDevice(): number {
    const roster = this.onewire?.network.roster;
    const found = roster ? roster.find(this.variables, Variable.serialNumber) : NO_ENTRY;
    return found !== NO_ENTRY && roster?.isPresent(found) ? found : NO_ENTRY;
  }

  private readTemperature(length: number): void {
    const { outbound } = this.engine;
    const device = this.namedDevice();
    const celsius = device === NO_ENTRY ? null : this.onewire?.sensors.temperature(device);
    if (celsius === null || celsius === undefined) outbound.notice(Group.noValue, Data.temperature);
    else outbound.integer(Data.temperature, Math.round(celsius * TEMPERATURE_SCALE), length);
  }
}
