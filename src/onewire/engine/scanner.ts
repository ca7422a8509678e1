import { copy } from "../../bytes/kernels/copy.ts";
import { ROM_SIZE } from "../codec/rom.ts";
import type { BusJob, Master } from "./master.ts";
import { NO_ENTRY, type Roster } from "./roster.ts";
import { bitAt, forkOf, RomSearch, type SearchGuide, TOP } from "./search.ts";
import { BusStatus } from "./status.ts";

/** Noise can invent forks without end, so a scan stops this many ids past the roster's size. */
const SPARE_STEPS = 64;
/** On a bus that is too slow for all its work, readings and peers come before the search. */
const PATIENCE = 1500;

/** Searches a bus again and again, giving it up after each device, and keeps the roster. */
export class Scanner implements BusJob, SearchGuide {
  due = 0;
  /** How many scans have ended. */
  scans = 0;
  /** The last fault of the last scan. An empty bus is `ok`. */
  status: BusStatus = BusStatus.ok;
  private fault: BusStatus = BusStatus.ok;
  private readonly walk = new RomSearch();
  private steps = 0;

  constructor(
    private readonly master: Master,
    private readonly roster: Roster,
    private readonly channel: number,
    private readonly interval: number,
  ) {}

  get patience(): number {
    return PATIENCE;
  }

  guess(rom: Uint8Array, bits: number): boolean {
    const { roster } = this;
    const { bytes } = roster;
    let first = NO_ENTRY;
    for (let entry = 0; entry < roster.capacity; entry++) {
      const at = roster.romAt(entry);
      if (!this.expects(entry) || forkOf(rom, 0, bytes, at) <= bits) continue;
      // At a fork, a search takes the 0 first.
      const isEarlier =
        first === NO_ENTRY || bitAt(bytes, at, forkOf(bytes, at, bytes, roster.romAt(first))) === 0;
      if (isEarlier) first = entry;
    }
    if (first === NO_ENTRY) return false;
    copy(bytes, roster.romAt(first), roster.romAt(first) + ROM_SIZE, rom, 0);
    return true;
  }

  begin(): void {
    this.master.search(this.walk);
  }

  resume(status: BusStatus, now: number): void {
    if (status === BusStatus.ok) {
      this.roster.sight(this.walk.rom, this.channel);
    } else if (status !== BusStatus.absent) {
      this.fault = status;
      this.roster.counters.errors++;
    }
    if (this.walk.depth > 0 && ++this.steps < this.roster.capacity + SPARE_STEPS) {
      this.due = now;
      return;
    }
    this.status = this.fault;
    this.fault = BusStatus.ok;
    this.walk.depth = TOP;
    this.steps = 0;
    this.scans++;
    this.due = now + this.interval;
    this.roster.settle(this.channel);
  }

  /** Until a scan has shown what is there, the devices that have an alias are the best guess. */
  private expects(entry: number): boolean {
    const { roster } = this;
    return this.scans === 0 ? roster.isReserved(entry) : roster.isExpected(entry, this.channel);
  }
}
