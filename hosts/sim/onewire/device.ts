import type { Member } from "../../../src/bytes/enumeration.ts";
import { parseRom, RomCommand } from "../../../src/onewire/codec/rom.ts";
import { ROM_BITS } from "../../../src/onewire/engine/search.ts";

const State = Object.freeze({ silent: 0, command: 1, read: 2, match: 3, search: 4, selected: 5 });

/** Sending all ones leaves the line to the master. */
export const LISTEN = 0xff;

/**
 * A simulated 1-Wire device with nothing but a ROM id, as a DS1990 iButton is. Devices with
 * functions extend it and work a byte at a time.
 */
export class SimulatedDevice {
  readonly rom: Uint8Array;
  /** Whether it obeys the two overdrive commands. */
  supportsOverdrive = false;
  /** A fault: it leaves the bus after this many more slots. */
  unplugAfter = Infinity;
  /** Whether it listens at overdrive speed now. */
  inOverdrive = false;

  private state: Member<typeof State> = State.silent;
  /** Slots since the state was entered. */
  private slot = 0;
  private incoming = 0;
  private outgoing = LISTEN;
  private functionCommand = 0;

  /** `id` is spelt `01.010203040506`. To spoil its CRC, change the last byte of `rom`. */
  constructor(id: string) {
    this.rom = parseRom(id);
  }

  /** Called when it is plugged in. */
  powerUp(): void {
    this.inOverdrive = false;
    this.enter(State.silent);
  }

  reset(): void {
    this.enter(State.command);
  }

  /** The level at which it leaves the line in the next slot. */
  drive(now: number): number {
    switch (this.state) {
      case State.read:
        return this.romBit(this.slot);
      case State.search: {
        const part = this.slot % 3;
        return part === 2 ? 1 : this.romBit((this.slot - part) / 3) ^ part;
      }
      case State.selected:
        return this.isBusy(now) ? 0 : (this.outgoing >> (this.slot & 7)) & 1;
      default:
        return 1;
    }
  }

  /** Ends a slot in which the line was at `level`. */
  sample(level: number, now: number): void {
    const slot = this.slot++;
    this.incoming = (this.incoming >> 1) | (level << 7);
    switch (this.state) {
      case State.command:
        if (slot === 7) this.obey(this.incoming);
        break;
      case State.read:
        if (slot === ROM_BITS - 1) this.enter(State.selected);
        break;
      case State.match:
        this.compare(slot, level);
        break;
      case State.search:
        if (slot % 3 === 2) this.compare((slot - 2) / 3, level);
        break;
      case State.selected:
        if (slot === 7) this.functionCommand = this.incoming;
        if ((slot & 7) !== 7) break;
        this.outgoing =
          this.answer?.(this.functionCommand, slot >> 3, this.incoming, now) ?? LISTEN;
    }
  }

  /** Tells it of the passing of time, and whether the line could power it since the last call. */
  elapse?(now: number, powered: boolean): void;

  /** Takes byte number `index` of a function, 0 being the command. Returns the next to send. */
  protected answer?(command: number, index: number, byte: number, now: number): number;

  protected isInAlarm?(): boolean;

  /** Whether a function answers read slots with zeros, to say that it is still at work. */
  protected isWorking?(command: number, now: number): boolean;

  private isBusy(now: number): boolean {
    return this.slot > 7 && this.isWorking?.(this.functionCommand, now) === true;
  }

  private obey(command: number): void {
    if (command === RomCommand.overdriveSkip || command === RomCommand.overdriveMatch) {
      if (!this.supportsOverdrive) return this.enter(State.silent);
      this.inOverdrive = true;
    }
    switch (command) {
      case RomCommand.read:
        return this.enter(State.read);
      case RomCommand.match:
      case RomCommand.overdriveMatch:
        return this.enter(State.match);
      case RomCommand.skip:
      case RomCommand.overdriveSkip:
        return this.enter(State.selected);
      case RomCommand.search:
        return this.enter(State.search);
      case RomCommand.alarmSearch:
        return this.enter(this.isInAlarm?.() ? State.search : State.silent);
      default:
        return this.enter(State.silent);
    }
  }

  private compare(position: number, level: number): void {
    if (level !== this.romBit(position)) this.enter(State.silent);
    else if (position === ROM_BITS - 1) this.enter(State.selected);
  }

  private enter(state: Member<typeof State>): void {
    this.state = state;
    this.slot = 0;
    this.outgoing = LISTEN;
  }

  private romBit(position: number): number {
    return (this.rom[position >> 3] >> (position & 7)) & 1;
  }
}
