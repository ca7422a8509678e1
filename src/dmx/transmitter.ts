import { copy } from "../bytes/kernels/copy.ts";
import { whole } from "../bytes/whole.ts";
import { NEVER } from "../ports/clock.ts";
import { type DmxOutput, MAX_DMX_BYTES } from "../ports/dmx.ts";
import { MAX_SLOTS } from "../sacn/codec/layout.ts";

/** In microseconds: eleven bits at 250 kbit/s. */
const SLOT_TIME = 44;
/** Milliseconds until a line that was busy is tried again. */
const RETRY_INTERVAL = 2;
/** Keeps breaks at least 1,204 µs apart. */
const MAX_RATE = 830;

/** The shape and pace of the packets on a line. */
export interface TransmitOptions {
  /** How many slots each packet of levels has: 1 to 512, and 512 unless given. */
  readonly slots?: number;
  /** Packets a second: 2 to 830, and 44 unless given. The wire's speed may allow fewer. */
  readonly rate?: number;
  /** In microseconds: 92 to 10,000, and 176 unless given. */
  readonly breakTime?: number;
  /** The mark after the break, in microseconds: 12 to 10,000, and 16 unless given. */
  readonly markTime?: number;
}

/** Fills in defaults, and throws for an option that is out of range. */
export function transmitSettings(options: TransmitOptions): Required<TransmitOptions> {
  return {
    slots: whole("slots", options.slots ?? MAX_SLOTS, 1, MAX_SLOTS),
    rate: whole("rate", options.rate ?? 44, 2, MAX_RATE),
    breakTime: whole("breakTime", options.breakTime ?? 176, 92, 10_000),
    markTime: whole("markTime", options.markTime ?? 16, 12, 10_000),
  };
}

/**
 * Keeps a DMX512 line refreshed with the latest levels. It is handed the time in milliseconds, and
 * allocates nothing once made.
 */
export class Transmitter {
  /** Packets that the line has taken. */
  packets = 0;
  /** The packet of levels: the start code, and then the slots. Change it only by `setLevels`. */
  readonly levels: Uint8Array;
  private sending = false;
  private readyAt = 0;
  private readonly settings: Required<TransmitOptions>;
  private readonly alternate = new Uint8Array(MAX_DMX_BYTES);
  private alternateLength = 0;
  private levelsAreNext = true;

  constructor(
    private readonly line: Pick<DmxOutput, "send">,
    options: TransmitOptions = {},
  ) {
    this.settings = transmitSettings(options);
    this.levels = new Uint8Array(1 + this.settings.slots);
  }

  /** @deprecated Use `poll`, which returns this. */
  get deadline(): number {
    return this.sending ? this.readyAt : NEVER;
  }

  /** Whether it has levels, and has not been stopped since. */
  get isSending(): boolean {
    return this.sending;
  }

  /** Starts the line at the next `poll`, if it is silent. Slots that are not given are 0. */
  setLevels(levels: Uint8Array, start: number, end: number): void {
    const last = Math.min(end, start + this.settings.slots);
    this.levels.fill(0, copy(levels, start, last, this.levels, 1));
    this.sending = true;
  }

  /**
   * Sends one packet with another start code, between two packets of levels. Returns false if the
   * line is silent or such a packet is waiting already.
   */
  sendAlternate(startCode: number, slots: Uint8Array, start: number, end: number): boolean {
    if (!this.sending || this.alternateLength > 0) return false;
    this.alternate[0] = startCode;
    this.alternateLength = copy(slots, start, Math.min(end, start + MAX_SLOTS), this.alternate, 1);
    return true;
  }

  /** Leaves the line silent until there are levels again. */
  stop(): void {
    this.sending = false;
    this.alternateLength = 0;
    this.levelsAreNext = true;
  }

  /** Sends a packet if one is due, and returns when to call again. */
  poll(now: number): number {
    if (!this.sending) return NEVER;
    if (now >= this.readyAt) this.send(now);
    return this.readyAt;
  }

  /** @deprecated Use `poll`. */
  run(now: number): void {
    this.poll(now);
  }

  private send(now: number): void {
    const isAlternate = this.alternateLength > 0 && !this.levelsAreNext;
    const length = isAlternate ? this.alternateLength : this.levels.length;
    if (!this.line.send(isAlternate ? this.alternate : this.levels, 0, length)) {
      this.readyAt = now + RETRY_INTERVAL;
      return;
    }
    this.packets++;
    this.levelsAreNext = isAlternate;
    if (isAlternate) this.alternateLength = 0;

    const { rate, breakTime, markTime } = this.settings;
    const period = Math.max(1000 / rate, (breakTime + markTime + length * SLOT_TIME) / 1000);
    // A timer that is a little late must not slow the line, nor one that is very late rush it.
    this.readyAt = (now - this.readyAt < RETRY_INTERVAL ? this.readyAt : now) + period;
  }
}
