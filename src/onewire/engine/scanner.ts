import type { BusJob, Master } from "./master.ts";
import type { Roster } from "./roster.ts";
import { RomSearch, TOP } from "./search.ts";
import { BusStatus } from "./status.ts";

/** Noise can invent forks without end, so a scan stops this many ids past the roster's size. */
const SPARE_STEPS = 64;

/** Searches a bus again and again, giving it up after each device, and keeps the roster. */
export class Scanner implements BusJob {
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
}
