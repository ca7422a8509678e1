import { Data, Group } from "../../codec/descriptors.ts";
import type { Engine } from "../engine.ts";
import { Attribute, entry, type MibEntry, type MibPart, Part } from "../mib.ts";
import { Counters } from "../station.ts";

const COUNTER_BYTES = 4;
const NAMES = Object.freeze(Object.keys(new Counters()) as (keyof typeof Data)[]);

export function statisticsEntries(): MibEntry[] {
  return [
    entry(Part.statistics, Group.readStatistics),
    entry(Part.statistics, Group.clearStatistics, Attribute.password),
    entry(Part.statistics, Data.upTime, Attribute.read, COUNTER_BYTES),
    ...NAMES.map((name, index) =>
      entry(Part.statistics, Data[name], Attribute.read, COUNTER_BYTES, index),
    ),
  ];
}

/** The statistics page. */
export class Statistics implements MibPart {
  private readonly started: number;

  constructor(private readonly engine: Engine) {
    this.started = engine.now;
  }

  read({ descriptor, address }: MibEntry): void {
    if (descriptor === Data.upTime) this.addUpTime();
    else this.addCounter(address);
  }

  execute({ descriptor }: MibEntry): boolean {
    const { outbound, counters } = this.engine;
    if (descriptor === Group.clearStatistics) {
      for (let index = 0; index < NAMES.length; index++) counters[NAMES[index]] = 0;
      return true;
    }
    outbound.group(Group.statistics);
    this.addUpTime();
    for (let index = 0; index < NAMES.length; index++) this.addCounter(index);
    outbound.close();
    return true;
  }

  private addUpTime(): void {
    const { outbound, now } = this.engine;
    outbound.integer(Data.upTime, Math.floor((now - this.started) / 1000), COUNTER_BYTES);
  }

  private addCounter(index: number): void {
    const { outbound, counters } = this.engine;
    outbound.integer(Data[NAMES[index]], counters[NAMES[index]], COUNTER_BYTES);
  }
}
