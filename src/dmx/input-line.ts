import { copy } from "../bytes/kernels/copy.ts";
import { NO_BYTES, type Value } from "../bytes/value.ts";
import type { Alarm, Clock } from "../ports/clock.ts";
import { type DmxInput, type DmxLines, MAX_DMX_BYTES } from "../ports/dmx.ts";
import { MAX_SLOTS, StartCode } from "../sacn/codec/layout.ts";
import type { SentUniverse } from "../sacn/engine/source/universe.ts";
import { type Line, passes } from "./line.ts";
import type { DmxInputLine } from "./options.ts";

/** DMX512 counts an input as lost after this long without a packet of levels. */
const LOSS_TIMEOUT = 1250;

/** DMX512 to E1.31 (§10.1). */
export class InputLine implements Line {
  active = false;
  packets = 0;
  /** Undefined if the host has no such line. */
  readonly port: DmxInput | undefined;
  private leftOut = 0;
  private lostAt = 0;
  private readonly alarm: Alarm;
  /** The last levels, which only a line that can be moved keeps. */
  private look = NO_BYTES;
  private slots = 0;

  constructor(
    { path, uart }: DmxInputLine,
    lines: DmxLines,
    private universe: SentUniverse | undefined,
    private readonly clock: Clock,
  ) {
    const onPacket = (bytes: Uint8Array, start: number, end: number): void =>
      this.take(bytes, start, end);
    this.port = lines.openInput({ path, uart, onPacket });
    this.alarm = clock.alarm(() => this.watch());
  }

  get dropped(): number {
    return this.leftOut + (this.port?.errors ?? 0);
  }

  readLevels(value: Value): Value {
    return value.setOctets(this.look, 0, this.active ? this.slots : 0);
  }

  /** Without a universe, the line sends nothing. It is for the caller to end the last one. */
  move(universe: SentUniverse | undefined): void {
    if (this.look === NO_BYTES) this.look = new Uint8Array(MAX_SLOTS);
    this.universe = universe;
    if (this.active) universe?.setLevels(this.look, 0, this.slots);
  }

  close(): void {
    this.alarm.close();
    this.port?.close();
  }

  private take(bytes: Uint8Array, start: number, end: number): void {
    const { universe } = this;
    const startCode = bytes[start];
    this.packets++;
    if (end <= start || end - start > MAX_DMX_BYTES) {
      this.leftOut++;
    } else if (startCode === StartCode.levels) {
      universe?.setLevels(bytes, start + 1, end);
      this.slots = copy(bytes, start + 1, end, this.look, 0);
      this.lostAt = this.clock.now() + LOSS_TIMEOUT;
      if (!this.active) this.alarm.set(this.lostAt);
      this.active = true;
    } else {
      const wanted = this.active && passes(startCode);
      if (!wanted || !universe?.sendAlternate(startCode, bytes, start + 1, end)) this.leftOut++;
    }
  }

  private watch(): void {
    this.active = this.clock.now() < this.lostAt;
    if (this.active) this.alarm.set(this.lostAt);
    else this.universe?.terminate();
  }
}
