import { copy } from "../bytes/kernels/copy.ts";
import { type Alarm, type Clock, NEVER } from "../ports/clock.ts";
import type { DmxOutput } from "../ports/dmx.ts";
import { MAX_SLOTS } from "../sacn/codec/layout.ts";
import type { PacketReader } from "../sacn/codec/reader.ts";
import type { ReceivedSource, ReceivedUniverse } from "../sacn/engine/receiver/view.ts";
import { SourceState, UniverseState } from "../sacn/engine/receiver/view.ts";
import { blend } from "../sacn/kernels/blend.ts";
import { FULL_WEIGHT } from "../sacn/kernels/constants.ts";
import { type Line, passes } from "./line.ts";
import type { DmxOutputLine } from "./options.ts";
import { Transmitter } from "./transmitter.ts";

/** Twice the time between packets at the lowest rate. */
const STALL_TIME = 1000;

/** E1.31 to DMX512 (§10.2). */
export class OutputLine implements Line {
  dropped = 0;
  private readonly transmitter: Transmitter;
  private readonly alarm: Alarm;
  /** For a fade: the last look, blackness, and the mix of the two. */
  private readonly fade: { from: Uint8Array; to: Uint8Array; mix: Uint8Array } | undefined;
  private readonly holdTime: number;
  private live = false;
  /** When the stop or the fade begins. */
  private leaveAt = NEVER;
  /** When the port last took a packet. */
  private sentAt = -NEVER;

  constructor(
    readonly options: DmxOutputLine,
    private readonly port: DmxOutput,
    private readonly clock: Clock,
  ) {
    const look = (): Uint8Array => new Uint8Array(MAX_SLOTS);
    this.transmitter = new Transmitter(port, options);
    this.fade = options.onLoss === "fade" ? { from: look(), to: look(), mix: look() } : undefined;
    this.holdTime = options.onLoss === "hold" ? NEVER : (options.holdTime ?? 0);
    this.alarm = clock.alarm(() => this.ring());
  }

  get active(): boolean {
    return this.transmitter.isSending && this.clock.now() < this.sentAt + STALL_TIME;
  }

  get packets(): number {
    return this.transmitter.packets;
  }

  follow({ state, levels }: ReceivedUniverse): void {
    const wasLive = this.live;
    this.live = state === UniverseState.live;
    if (this.live) {
      this.leaveAt = NEVER;
      this.transmitter.setLevels(levels, 0, MAX_SLOTS);
      if (this.fade) copy(levels, 0, MAX_SLOTS, this.fade.from, 0);
      if (!wasLive) this.alarm.set(0);
    } else if (wasLive) {
      this.leaveAt = this.clock.now() + this.holdTime;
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
    const { fadeTime = 0 } = this.options;
    if (elapsed >= fadeTime) this.leaveAt = NEVER;
    if (!fade) return transmitter.stop();
    const weight =
      elapsed < fadeTime ? Math.floor((elapsed / fadeTime) * FULL_WEIGHT) : FULL_WEIGHT;
    blend(fade.from, 0, MAX_SLOTS, fade.to, weight, fade.mix);
    transmitter.setLevels(fade.mix, 0, MAX_SLOTS);
  }
}
