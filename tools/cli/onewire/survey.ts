import { setTimeout as sleep } from "node:timers/promises";
import { NodeClock } from "../../../hosts/node/clock.ts";
import { Ds9097 } from "../../../hosts/node/ds9097.ts";
import { memberName } from "../../../src/bytes/enumeration.ts";
import { Family, formatRom, parseRom } from "../../../src/onewire/codec/rom.ts";
import { isThermometer } from "../../../src/onewire/codec/temperature.ts";
import { pageCount } from "../../../src/onewire/engine/memory.ts";
import { Note } from "../../../src/onewire/engine/scratchpads.ts";
import { BusStatus } from "../../../src/onewire/engine/status.ts";
import { isSwitch, SwitchBit } from "../../../src/onewire/engine/switches.ts";
import { MemoryPort } from "../../../src/onewire/service/memory-port.ts";
import { type Channel, networkSettings } from "../../../src/onewire/service/network.ts";
import { OneWireNetwork } from "../../../src/onewire/service/network.ts";

const CAPACITY = 256;
/** Longer than any survey, so that each job runs once. */
const ONCE = 86_400_000;
const POLL_INTERVAL = 10;

/** One device. A reading that failed is null, and one that does not apply is left out. */
export interface Finding {
  readonly id: string;
  type: string;
  celsius?: number | null;
  levels?: { a: boolean; b: boolean } | null;
  pages?: number;
  page?: Uint8Array;
}

export interface Survey {
  readonly findings: Finding[];
  /** Whether the search met an error or more devices than it can hold. */
  readonly incomplete: boolean;
}

function typeOf(family: number): string {
  if (isSwitch(family)) return "DS2413";
  const known = Object.values<number>(Family).includes(family);
  return known ? memberName(Family, family as never).toUpperCase() : "unknown";
}

async function until(done: () => boolean): Promise<void> {
  while (!done()) await sleep(POLL_INTERVAL);
}

function observe({ roster }: OneWireNetwork): { findings: Finding[]; unread: Set<number> } {
  const findings: Finding[] = [];
  const unread = new Set<number>();
  roster.observers.push({
    onArrival(entry) {
      const family = roster.family(entry);
      findings[entry] = { id: formatRom(roster.bytes, roster.romAt(entry)), type: typeOf(family) };
      if (pageCount(family) > 0) findings[entry].pages = pageCount(family);
      if (isThermometer(family) || isSwitch(family)) unread.add(entry);
    },
    onTemperature(entry, celsius) {
      if (roster.bytes[roster.notesAt(entry)] & Note.thermocouple)
        findings[entry].type = "MAX31850";
      findings[entry].celsius = celsius;
      unread.delete(entry);
    },
    onSwitch(entry, state) {
      const high = (bit: number): boolean => ((state ?? 0) & bit) !== 0;
      const levels = { a: high(SwitchBit.levelA), b: high(SwitchBit.levelB) };
      findings[entry].levels = state === null ? null : levels;
      unread.delete(entry);
    },
  });
  return { findings, unread };
}

/** Searches a bus once and reads each device, and the page `pageNumber` of each that has it. */
export async function survey(path: string, pageNumber?: number): Promise<Survey> {
  const adapter = new Ds9097(path);
  const options = { maxDevices: CAPACITY, arriveAfter: 1, scanInterval: ONCE, readInterval: ONCE };
  const network = new OneWireNetwork(new NodeClock(), [adapter], networkSettings(options));
  const { scanner, switches, master } = network.channels[0] as Channel;
  const { findings, unread } = observe(network);
  try {
    await until(() => scanner.scans > 0);
    if (scanner.status === BusStatus.failed) throw new Error(adapter.failure);
    if (scanner.status === BusStatus.shorted) {
      throw new Error(`The bus on ${path} is held low. Look for a short circuit.`);
    }
    switches.hurry();
    await until(() => unread.size === 0);
    const memories = new MemoryPort(master);
    const found = Object.values(findings).sort((one, other) => (one.id < other.id ? -1 : 1));
    for (const finding of found) {
      if (pageNumber === undefined || pageNumber >= (finding.pages ?? 0)) continue;
      finding.page = await memories.pages(parseRom(finding.id)).readPage(pageNumber);
    }
    const incomplete = scanner.status !== BusStatus.ok || network.roster.counters.overflows > 0;
    return { findings: found, incomplete };
  } finally {
    network.close();
  }
}
