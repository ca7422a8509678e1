import type { Alarm, Clock } from "../ports/clock.ts";
import { type DmxInput, type DmxLines, MAX_DMX_BYTES } from "../ports/dmx.ts";
import { StartCode } from "../sacn/codec/layout.ts";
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

  constructor(
    { path, uart }: DmxInputLine,
    lines: DmxLines,
    private readonly universe: SentUniverse,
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
      universe.setLevels(bytes, start + 1, end);
      this.lostAt = this.clock.now() + LOSS_TIMEOUT;
      if (!this.active) this.alarm.set(this.lostAt);
      this.active = true;
    } else {
      const wanted = this.active && passes(startCode);
      if (!wanted || !universe.sendAlternate(startCode, bytes, start + 1, end)) this.leftOut++;
    }
  }

  private watch(): void {
    this.active = this.clock.now() < this.lostAt;
    if (this.active) this.alarm.set(this.lostAt);
    else this.universe.terminate();
  }
}
