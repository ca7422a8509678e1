import { copy } from "../../../bytes/kernels/copy.ts";
import { ROM_SIZE } from "../../../onewire/codec/rom.ts";
import { ThermometerCommand } from "../../../onewire/codec/temperature.ts";
import type { BusJob, Master } from "../../../onewire/engine/master.ts";
import { RomSearch, TOP } from "../../../onewire/engine/search.ts";
import { BusStatus } from "../../../onewire/engine/status.ts";
import type { Channel } from "../../../onewire/service/network.ts";
import { NEVER } from "../../../ports/clock.ts";
import { Group } from "../../codec/descriptors.ts";
import type { Parser } from "../../engine/parser.ts";

export const MAX_BLOCK_BYTES = 128;

/** Where the variables of the TMEX functions lie. They last from one message to the next. */
export const Variable = Object.freeze({
  depth: 0,
  channel: 1,
  lineControl: 2,
  lineStatus: 3,
  familyCode: 4,
  bitData: 5,
  byteData: 6,
  holdTime: 7,
  serialNumber: 9,
  blockLength: 9 + ROM_SIZE,
  blockData: 10 + ROM_SIZE,
  size: 10 + ROM_SIZE + MAX_BLOCK_BYTES,
});

/** The document names no bits, but its example sets 01001101, so those four have no effect. */
const LineControl = Object.freeze({ overdrive: 0x02, strongPullUp: 0x10, alarmOnly: 0x20 });

/** Peers cannot keep the scanner and the thermometers off a bus for longer than this. */
const MAX_POSSESSION = 5000;
const NO_FUNCTION = 0;

/**
 * Runs TMEX functions on one channel. It keeps the bus from a message's first function to the end
 * of the message, so that no scan comes between a reset and the bytes that follow it.
 */
export class BusSession implements BusJob {
  due = NEVER;
  private readonly walk = new RomSearch();
  /** The group whose function waits for the bus or is on the wire. */
  private function = NO_FUNCTION;
  /** When it was given the bus, or `NEVER` if it does not have it. */
  private since = NEVER;
  private onWire = false;
  private inOverdrive = false;

  constructor(
    private readonly channel: Channel,
    private readonly variables: Uint8Array,
    private readonly parser: Parser,
  ) {
    channel.master.add(this);
  }

  /** Suspends the parser until the function's results are in the variables. */
  perform(group: number, now: number): void {
    this.parser.suspend();
    this.function = group;
    if (this.since === NEVER) this.due = now;
    else this.start();
    this.master.wake();
  }

  /** Gives the bus back after `holdTime`, unless another message has gone on with it by then. */
  release(holdTime: number, now: number): void {
    if (this.since === NEVER) return;
    const until = Math.min(now + holdTime, this.since + MAX_POSSESSION);
    if (until <= now) this.since = NEVER;
    this.master.hold(until);
    this.master.wake();
  }

  begin(now: number): void {
    this.since = now;
    this.inOverdrive = false;
    this.start();
  }

  resume(status: BusStatus): void {
    if (!this.onWire) {
      this.since = NEVER;
    } else if (status === BusStatus.ok && this.wants(LineControl.overdrive) && !this.inOverdrive) {
      this.inOverdrive = true;
      this.start();
    } else {
      this.onWire = false;
      this.store(status);
      this.master.hold(NEVER);
      this.parser.resume();
    }
  }

  private get master(): Master {
    return this.channel.master;
  }

  /** Whether the function could copy a marker, left behind by a fault, to a sensor's EEPROM. */
  private endangersSettings(): boolean {
    const { variables } = this;
    const { copyScratchpad } = ThermometerCommand;
    if (!this.channel.thermometers.haveMarker) return false;
    if (this.function === Group.byte) return variables[Variable.byteData] === copyScratchpad;
    const at = variables.indexOf(copyScratchpad, Variable.blockData) - Variable.blockData;
    return this.function === Group.block && at >= 0 && at < variables[Variable.blockLength];
  }

  private wants(bit: number): boolean {
    return (this.variables[Variable.lineControl] & bit) !== 0;
  }

  private start(): void {
    const { master, variables } = this;
    const pullUp = this.wants(LineControl.strongPullUp);
    this.onWire = true;
    if (this.endangersSettings()) return this.resume(BusStatus.corrupt);
    if (this.wants(LineControl.overdrive) !== this.inOverdrive) {
      if (!this.inOverdrive) return master.enterOverdrive();
      master.leaveOverdrive();
      this.inOverdrive = false;
    }
    switch (this.function) {
      case Group.reset:
        return master.reset();
      case Group.bit:
        return master.bit(variables[Variable.bitData], pullUp);
      case Group.byte:
        return master.byte(variables[Variable.byteData], pullUp);
      case Group.block: {
        const end = Variable.blockData + variables[Variable.blockLength];
        return master.block(variables, Variable.blockData, end, pullUp);
      }
      case Group.access:
        return master.access(variables, Variable.serialNumber);
      case Group.programPulse:
        return master.programPulse();
      default:
        return this.search();
    }
  }

  private search(): void {
    const { variables, walk } = this;
    copy(variables, Variable.serialNumber, Variable.serialNumber + ROM_SIZE, walk.rom, 0);
    walk.depth = this.function === Group.first ? TOP : Math.min(variables[Variable.depth], TOP);
    walk.narrow(variables[Variable.familyCode], this.wants(LineControl.alarmOnly));
    this.master.search(walk);
  }

  private store(status: BusStatus): void {
    const { variables, walk } = this;
    const ok = status === BusStatus.ok;
    variables[Variable.lineStatus] = status;
    if (this.function === Group.bit && ok) variables[Variable.bitData] = this.master.data;
    if (this.function === Group.byte && ok) variables[Variable.byteData] = this.master.data;
    if (!isSearch(this.function)) return;
    // Past an id with a bad CRC the search goes on, and needs that id as its path.
    const goesOn = ok || (status === BusStatus.corrupt && walk.depth > 0);
    variables[Variable.depth] = goesOn ? walk.depth : 0;
    if (!goesOn) walk.rom.fill(0);
    copy(walk.rom, 0, ROM_SIZE, variables, Variable.serialNumber);
  }
}

export function isSearch(group: number): boolean {
  return group === Group.oneWireSearch || group === Group.first || group === Group.next;
}
