import { copy } from "../bytes/kernels/copy.ts";
import type { Value } from "../bytes/value.ts";
import { type Alarm, type Clock, NEVER } from "../ports/clock.ts";
import type { DmxOutput } from "../ports/dmx.ts";
import { MAX_SLOTS } from "../sacn/codec/layout.ts";
import type { PacketReader } from "../sacn/codec/reader.ts";
import type { ReceivedSource, ReceivedUniverse } from "../sacn/engine/receiver/view.ts";
import { SourceState, UniverseState } from "../sacn/engine/receiver/view.ts";
import { blend } from "../sacn/kernels/blend.ts";
import { FULL_WEIGHT } from "../sacn/kernels/constants.ts";
import { holdTimeOf } from "../sacn/service/inputs.ts";
import type { Placement } from "../sacn/service/placement.ts";
import { type Line, passes } from "./line.ts";
import type { DmxOutputLine } from "./options.ts";
import { Transmitter } from "./transmitter.ts";

/** Twice the time between packets at the lowest rate. */
const STALL_TIME = 1000;

/** The last look, blackness, and the mix of the two. */
class Fade {
  readonly from = new Uint8Array(MAX_SLOTS);
  readonly to = new Uint8Array(MAX_SLOTS);
  readonly mix = new Uint8Array(MAX_SLOTS);
}

/** E1.31 to DMX512 (§10.2). */
export class OutputLine implements Line {
  dropped = 0;
  placement: Omit<Placement, "slot">;
  private readonly transmitter: Transmitter;
  private readonly alarm: Alarm;
  private fade: Fade | undefined;
  private live = false;
  private lostAt = 0;
  /** When the stop or the fade begins. */
  private leaveAt = NEVER;
  /** When the port last took a packet. */
  private sentAt = -NEVER;

  constructor(
    options: DmxOutputLine,
    private readonly port: DmxOutput,
    private readonly clock: Clock,
  ) {
    this.placement = options;
    this.transmitter = new Transmitter(port, options);
    this.fade = options.onLoss === "fade" ? new Fade() : undefined;
    this.alarm = clock.alarm(() => this.ring());
  }

  get active(): boolean {
    return this.transmitter.isSending && this.clock.now() < this.sentAt + STALL_TIME;
  }

  get packets(): number {
    return this.transmitter.packets;
  }

  readLevels(value: Value): Value {
    const { levels, isSending } = this.transmitter;
    return value.setOctets(levels, 1, isSending ? levels.length : 1);
  }

  /**
   * The old universe's look is not held on a new one. Until that is live, a line that would fade
   * sends zeros, and any other is silent.
   */
  move(placement: Placement): void {
    if (placement === this.placement) return;
    const { transmitter } = this;
    const { isSending } = transmitter;
    this.fade = placement.onLoss === "fade" ? (this.fade ?? new Fade()) : undefined;
    if (placement.universe !== this.placement.universe) {
      this.live = false;
      transmitter.stop();
      if (this.fade && isSending) transmitter.setLevels(this.fade.to, 0, MAX_SLOTS);
    }
    this.placement = placement;
    this.leaveAt = NEVER;
    if (!this.live && transmitter.isSending) this.planLeaving();
  }

  follow({ state, levels }: ReceivedUniverse): void {
    const wasLive = this.live;
    this.live = state === UniverseState.live;
    if (this.live) {
      this.leaveAt = NEVER;
      this.transmitter.setLevels(levels, 0, MAX_SLOTS);
      if (!wasLive) this.alarm.set(0);
    } else if (wasLive) {
      this.lostAt = this.clock.now();
      this.planLeaving();
    }
  }

  /** Only a source at the top priority gets its alternate start codes onto the wire. */
  forward(universe: ReceivedUniverse, source: ReceivedSource, packet: PacketReader): void {
    const { startCode, bytes, start, end } = packet;
    if (source.state !== SourceState.live || source.priority < universe.priority) return;
    const sent = passes(startCode) && this.transmitter.sendAlternate(startCode, bytes, start, end);
    if (!sent) this.dropped++;
  }

  close(): void {
    this.alarm.close();
    this.port.close();
  }

  /** A fade begins no sooner than now, and from the levels that are on the line. */
  private planLeaving(): void {
    const { levels } = this.transmitter;
    if (this.fade) copy(levels, 1, levels.length, this.fade.from, 0);
    this.leaveAt = Math.max(this.lostAt + holdTimeOf(this.placement), this.clock.now());
  }

  private ring(): void {
    const now = this.clock.now();
    if (now >= this.leaveAt) this.leave(now - this.leaveAt);
    const { transmitter } = this;
    const { packets } = transmitter;
    this.alarm.set(transmitter.poll(now));
    if (transmitter.packets !== packets) this.sentAt = now;
  }

  private leave(elapsed: number): void {
    const { fade, transmitter } = this;
    const { fadeTime = 0 } = this.placement;
    if (elapsed >= fadeTime) this.leaveAt = NEVER;
    if (!fade) return transmitter.stop();
    const weight =
      elapsed < fadeTime ? Math.floor((elapsed / fadeTime) * FULL_WEIGHT) : FULL_WEIGHT;
    blend(fade.from, 0, MAX_SLOTS, fade.to, weight, fade.mix);
    transmitter.setLevels(fade.mix, 0, MAX_SLOTS);
  }
}
