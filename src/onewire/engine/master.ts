import type { Member } from "../../bytes/enumeration.ts";
import { copy, equal } from "../../bytes/kernels/copy.ts";
import { NO_BYTES } from "../../bytes/value.ts";
import { NEVER } from "../../ports/clock.ts";
import { BusFeature, BusSignal, type OneWireBus } from "../../ports/onewire.ts";
import { ROM_SIZE, RomCommand } from "../codec/rom.ts";
import { bitAt, MISGUESSED, plannedBits, ROM_BITS, type RomSearch } from "./search.ts";
import { SEARCH_BYTES, type SearchGuide } from "./search.ts";
import { BusStatus } from "./status.ts";

/** The most that one `poll` puts on the wire: 2.2 ms at the standard 70 µs a slot. */
const SLOTS_PER_TURN = 32;
/** A reset lasts as long as this many slots, and no other step lasts longer. */
const RESET_SLOTS = 14;
/** Where a copy of a ROM command and its id lies, with which to compare what the line showed. */
const AS_SENT = 1 + ROM_SIZE;

/**
 * Work that needs the bus to itself. From `begin` on, a job keeps the bus for as long as each of
 * its calls starts another operation on the master.
 */
export interface BusJob {
  /** When it next wants the bus. The master sets this to `NEVER` as it calls `begin`. */
  due: number;
  /** For how many milliseconds past `due` it lets other jobs go first. Default 0. */
  readonly patience?: number;
  begin(now: number): void;
  /** Called when the job's operation has ended. */
  resume(status: BusStatus, now: number): void;
}

const Phase = Object.freeze({
  idle: 0,
  reset: 1,
  address: 2,
  search: 3,
  block: 4,
  slots: 5,
  pulse: 6,
  hold: 7,
  done: 8,
});

/** The master of one bus. It shares the bus among jobs, and works a few slots at a time. */
export class Master {
  /** What the line showed in the last `bit` or `byte`. */
  data = 0;
  /** @internal Lets a search confirm a device that is known in one block. */
  guide: SearchGuide | undefined = undefined;

  private readonly jobs: BusJob[] = [];
  private owner: BusJob | undefined = undefined;
  private phase: Member<typeof Phase> = Phase.idle;
  private status: BusStatus = BusStatus.ok;
  private awaitingBus = false;
  /** The ROM command, then the id if it takes one, or the plan of a search. */
  private readonly address = new Uint8Array(SEARCH_BYTES);
  private addressEnd = 0;
  private walk: RomSearch | undefined = undefined;
  private bytes = NO_BYTES;
  private end = 0;
  /** The next byte of the address or the block, the next bit of a search, or a count of slots. */
  private position = 0;
  private pullUp = false;
  private heldUntil = 0;

  /** `wake` asks for a call of `poll`. A job that changes its `due` from outside calls it too. */
  constructor(
    readonly bus: OneWireBus,
    readonly wake: () => void,
  ) {
    bus.watch(wake);
  }

  add(job: BusJob): void {
    this.jobs.push(job);
  }

  supports(feature: BusFeature): boolean {
    return (this.bus.features & feature) !== 0;
  }

  reset(): void {
    this.prepare(Phase.reset, false);
  }

  /** Writes a bit. Writing 1 reads one into `data`. */
  bit(bit: number, pullUp = false): void {
    this.prepare(Phase.slots, pullUp);
    this.data = bit & 1;
    this.position = 1;
  }

  /** Writes a byte. Writing FF reads one into `data`. */
  byte(byte: number, pullUp = false): void {
    this.prepare(Phase.slots, pullUp);
    this.data = byte & 0xff;
    this.position = 8;
  }

  /** Writes `bytes[start, end)` and replaces each byte with what the line showed. */
  block(bytes: Uint8Array, start: number, end: number, pullUp = false): void {
    this.prepare(Phase.block, pullUp);
    this.bytes = bytes;
    this.position = start;
    this.end = end;
    if (start === end) this.finish(BusStatus.ok);
  }

  /** Resets the bus, selects the device with this id, then exchanges `bytes[0, length)`. */
  access(rom: Uint8Array, at: number, bytes = NO_BYTES, length = 0): void {
    this.command(RomCommand.match, bytes, length, false);
    this.addressEnd = copy(rom, at, at + ROM_SIZE, this.address, 1);
  }

  /** Resets the bus, selects every device, then exchanges `bytes[0, length)`. */
  broadcast(bytes: Uint8Array, length: number, pullUp = false): void {
    this.command(RomCommand.skip, bytes, length, pullUp);
  }

  /** Finds the next device of a search, and leaves it selected. */
  search(walk: RomSearch): void {
    this.command(walk.command, NO_BYTES, 0, false);
    this.walk = walk;
    if (walk.depth === 0) this.finish(BusStatus.absent);
    else walk.begin();
  }

  /** Moves the bus, and the devices that can, to overdrive until the job ends. */
  enterOverdrive(): void {
    this.leaveOverdrive();
    this.command(RomCommand.overdriveSkip, NO_BYTES, 0, false);
    if (!this.supports(BusFeature.overdrive)) this.finish(BusStatus.unsupported);
  }

  /** Takes effect at once. The devices follow at the next reset. */
  leaveOverdrive(): void {
    if (this.supports(BusFeature.overdrive)) this.bus.setOverdrive?.(false);
  }

  programPulse(): void {
    this.prepare(Phase.pulse, false);
    if (!this.supports(BusFeature.programPulse)) this.finish(BusStatus.unsupported);
  }

  /** Keeps the bus quiet, and a strong pull-up on, until `time` or the job's next operation. */
  hold(time: number): void {
    this.phase = Phase.hold;
    this.heldUntil = time;
  }

  /** @deprecated Use `poll`. */
  run(now: number): number {
    return this.poll(now);
  }

  /** Does a bounded piece of work, and returns when there is more. */
  poll(now: number): number {
    let slots = 0;
    for (;;) {
      if (this.awaitingBus) {
        const result = this.bus.poll();
        if (result === BusSignal.busy) return NEVER;
        this.awaitingBus = false;
        this.accept(result);
      } else if (this.phase === Phase.hold) {
        if (now < this.heldUntil) return this.heldUntil;
        this.finish(BusStatus.ok);
      } else if (slots + RESET_SLOTS > SLOTS_PER_TURN) {
        return now;
      } else if (this.phase === Phase.idle || this.phase === Phase.done) {
        const due = this.serveJob(now);
        if (due > now) return due;
        slots++; // Even a job that never touches the wire cannot make a turn endless.
      } else {
        slots += this.issue();
        this.awaitingBus = true;
      }
    }
  }

  /** Resumes the owner, or else begins a job that is due. Returns when to go on. */
  private serveJob(now: number): number {
    this.phase = Phase.idle;
    if (this.owner) {
      this.owner.resume(this.status, now);
    } else {
      const job = this.nextJob(now);
      if (!job) return this.nextDue();
      this.owner = job;
      job.due = NEVER;
      job.begin(now);
    }
    if (this.phase === Phase.idle) this.release();
    return now;
  }

  /** Of the jobs that are due, the one whose patience ends first. */
  private nextJob(now: number): BusJob | undefined {
    let next: BusJob | undefined;
    let earliest = NEVER;
    for (let index = 0; index < this.jobs.length; index++) {
      const job = this.jobs[index];
      const turn = job.due + (job.patience ?? 0);
      if (job.due > now || turn >= earliest) continue;
      next = job;
      earliest = turn;
    }
    return next;
  }

  private nextDue(): number {
    let due = NEVER;
    for (let index = 0; index < this.jobs.length; index++) {
      due = Math.min(due, this.jobs[index].due);
    }
    return due;
  }

  private release(): void {
    this.owner = undefined;
    this.endPullUp();
    this.leaveOverdrive();
  }

  private endPullUp(): void {
    if (this.pullUp) this.bus.endPullUp?.();
    this.pullUp = false;
  }

  private prepare(phase: Member<typeof Phase>, pullUp: boolean): void {
    this.endPullUp();
    this.phase = phase;
    this.addressEnd = 0;
    this.walk = undefined;
    if (pullUp && !this.supports(BusFeature.strongPullUp)) this.finish(BusStatus.unsupported);
    else this.pullUp = pullUp;
  }

  private command(command: number, bytes: Uint8Array, length: number, pullUp: boolean): void {
    this.prepare(Phase.reset, pullUp);
    this.address[0] = command;
    this.addressEnd = 1;
    this.bytes = bytes;
    this.end = length;
  }

  private finish(status: BusStatus): void {
    this.status = status;
    this.phase = Phase.done;
  }

  /** Starts the next step on the wire, and returns its length in slots. */
  private issue(): number {
    switch (this.phase) {
      case Phase.reset:
        this.bus.reset();
        return RESET_SLOTS;
      case Phase.pulse:
        this.bus.programPulse?.();
        return RESET_SLOTS;
      case Phase.address:
        return this.send(this.address, this.addressEnd, false);
      case Phase.block:
        return this.send(this.bytes, this.end, this.pullUp);
      case Phase.slots:
        return this.exchange(this.data, this.position, this.pullUp);
      default: {
        // A branch goes out together with the next two reads, which halves a UART's round trips.
        if (this.isJustPastPlan()) return this.exchange(0b11, 2, false);
        const branch = bitAt((this.walk as RomSearch).rom, 0, this.position - 1);
        return this.exchange(0b110 | branch, this.position > ROM_BITS ? 1 : 3, false);
      }
    }
  }

  /** Sends all that is left of some bytes if the adapter can, and otherwise the next one. */
  private send(bytes: Uint8Array, end: number, pullUp: boolean): number {
    if (!this.sendsWhole()) {
      return this.exchange(bytes[this.position], 8, pullUp && this.position === end - 1);
    }
    this.bus.exchangeBytes?.(bytes, this.position, end);
    return RESET_SLOTS;
  }

  /** Notes the result of a `send`, and returns whether it has reached the end. */
  private receive(bytes: Uint8Array, end: number, result: number): boolean {
    if (this.sendsWhole()) this.position = end;
    else bytes[this.position++] = result;
    return this.position === end;
  }

  /** Only `exchange` can switch the strong pull-up on as its last slot ends. */
  private sendsWhole(): boolean {
    return this.bus.exchangeBytes !== undefined && !(this.pullUp && this.phase === Phase.block);
  }

  private exchange(bits: number, count: number, pullUp: boolean): number {
    this.bus.exchange(bits, count, pullUp);
    return count;
  }

  private accept(result: number): void {
    if (result < 0) {
      return this.abandon(result === BusSignal.shorted ? BusStatus.shorted : BusStatus.failed);
    }
    switch (this.phase) {
      case Phase.reset:
        return result === 0 ? this.abandon(BusStatus.absent) : this.afterPresence();
      case Phase.address:
        return this.acceptAddress(result);
      case Phase.search:
        return this.acceptBranches(this.walk as RomSearch, result);
      case Phase.block:
        if (this.receive(this.bytes, this.end, result)) this.finish(BusStatus.ok);
        return;
      default:
        this.data = result;
        this.finish(BusStatus.ok);
    }
  }

  private afterPresence(): void {
    const { address, walk } = this;
    if (this.addressEnd === 0) return this.finish(BusStatus.ok);
    if (walk) this.addressEnd = walk.plan(address, this.guide);
    else copy(address, 0, this.addressEnd, address, AS_SENT);
    this.phase = Phase.address;
    this.position = 0;
  }

  private acceptAddress(result: number): void {
    const { address, walk } = this;
    const ended = this.receive(address, this.addressEnd, result);
    const intact = walk
      ? address[0] === walk.command
      : equal(address, 0, this.position, address, AS_SENT);
    if (!intact) return this.abandon(BusStatus.corrupt);
    if (!ended) return;
    if (walk) return this.afterPlan(walk);
    if (address[0] === RomCommand.overdriveSkip) this.bus.setOverdrive?.(true);
    this.phase = Phase.block;
    this.position = 0;
    if (this.end === 0) this.finish(BusStatus.ok);
  }

  private afterPlan(walk: RomSearch): void {
    const verdict = walk.review(this.address, this.addressEnd);
    this.position = plannedBits(this.addressEnd) + 1;
    if (verdict === MISGUESSED) this.phase = Phase.reset;
    else if (verdict !== BusStatus.ok) this.abandon(verdict);
    else if (this.position > ROM_BITS) this.finish(walk.conclude());
    else this.phase = Phase.search;
  }

  /** Whether a search is at the first bit past its plan, where no branch is left to write. */
  private isJustPastPlan(): boolean {
    return this.position === plannedBits(this.addressEnd) + 1;
  }

  private acceptBranches(walk: RomSearch, result: number): void {
    if (this.position > ROM_BITS) return this.finish(walk.conclude());
    const status = walk.choose(this.position, this.isJustPastPlan() ? result : result >> 1);
    this.position++;
    if (status !== BusStatus.ok) this.abandon(status);
  }

  private abandon(status: BusStatus): void {
    if (this.walk) this.walk.depth = 0;
    this.finish(status);
  }
}
