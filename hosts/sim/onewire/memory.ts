import { copy } from "../../../src/bytes/kernels/copy.ts";
import { Family } from "../../../src/onewire/codec/rom.ts";
import { MemoryCommand, PAGE_SIZE, pageCount } from "../../../src/onewire/engine/memory.ts";
import { LISTEN, SimulatedDevice } from "./device.ts";

const OFFSET = PAGE_SIZE - 1;
// The flags above the ending offset in the status register.
const OVERFLOW = 0x40;
const COPIED = 0x80;
/** The target address, in two bytes, and the status register. */
const REGISTERS = 3;
const STATUS = 2;

/** A DS1992, DS1993, DS1994 (without its clock), DS1995 or DS1996, as its family says. */
export class SimulatedMemory extends SimulatedDevice {
  readonly memory = new Uint8Array(pageCount(this.rom[0]) * PAGE_SIZE);
  override supportsOverdrive = this.rom[0] === Family.ds1996;
  private readonly scratchpad = new Uint8Array(PAGE_SIZE);
  private readonly registers = new Uint8Array(REGISTERS);
  private authorised = false;

  protected override answer(command: number, index: number, byte: number): number {
    const { registers } = this;
    const addressed =
      command === MemoryCommand.readMemory || command === MemoryCommand.writeScratchpad;
    if (addressed && index > 0 && index < REGISTERS) registers[index - 1] = byte;
    const address = registers[0] | (registers[1] << 8);
    const offset = (address & OFFSET) + index - REGISTERS;
    switch (command) {
      case MemoryCommand.readMemory:
        return index < 2 ? LISTEN : (this.memory[address + index - 2] ?? LISTEN);
      case MemoryCommand.writeScratchpad:
        if (index < REGISTERS) return LISTEN;
        if (offset < PAGE_SIZE) this.scratchpad[offset] = byte;
        registers[STATUS] = offset < PAGE_SIZE ? offset : OVERFLOW | OFFSET;
        return LISTEN;
      case MemoryCommand.readScratchpad:
        return index < REGISTERS ? registers[index] : (this.scratchpad[offset] ?? LISTEN);
      case MemoryCommand.copyScratchpad:
        return this.copyScratchpad(index, byte, address);
      default:
        return LISTEN;
    }
  }

  /** The master authorises the copy by repeating the three registers. */
  private copyScratchpad(index: number, byte: number, address: number): number {
    if (index === 0) this.authorised = true;
    else if (index <= REGISTERS) this.authorised &&= byte === this.registers[index - 1];
    if (!this.authorised || index < REGISTERS) return LISTEN;
    if (index === REGISTERS && address < this.memory.length) {
      const end = (this.registers[STATUS] & OFFSET) + 1;
      copy(this.scratchpad, address & OFFSET, end, this.memory, address);
      this.registers[STATUS] |= COPIED;
    }
    return 0;
  }
}
