import type { Member } from "../bytes/enumeration.ts";

/** What a bus adapter can do besides resets and time slots. */
export const BusFeature = Object.freeze({ overdrive: 1, strongPullUp: 2, programPulse: 4 });
export type BusFeature = Member<typeof BusFeature>;

/** What {@link OneWireBus.poll} gives in place of a result. */
export const BusSignal = Object.freeze({
  busy: -1,
  /** The line is held low. */
  shorted: -2,
  /** The adapter is unplugged or did not answer in time. */
  failed: -3,
});

/**
 * One 1-Wire line. An operation is started, then polled, so that an adapter may finish it at once
 * or later. Only one runs at a time, each ends within a bounded time, and none throws.
 */
export interface OneWireBus {
  /** The {@link BusFeature} bits. A method for a feature that is missing is never called. */
  readonly features: number;
  /** True if no real wire is behind it. */
  readonly simulated?: boolean;
  /** Starts a reset. Its result is 1 if any device is present, else 0. */
  reset(): void;
  /**
   * Starts `count` slots, 1 to 8, lowest bit first. A 1 is also a read, and the result is the bits
   * that the line showed. With `pullUp` the strong pull-up follows the last slot at once.
   */
  exchange(bits: number, count: number, pullUp: boolean): void;
  /**
   * Starts the slots of all of `bytes[start, end)`, and replaces each byte with what the line
   * showed. Its result is 0. It is for an adapter whose round trips cost more than its slots.
   */
  exchangeBytes?(bytes: Uint8Array, start: number, end: number): void;
  /** The result of the last operation, or a {@link BusSignal}. */
  poll(): number;
  /** Names the function to call when an operation that was busy has ended. */
  watch(onDone: () => void): void;
  /** Starts the 480 µs programming pulse of an EPROM. Its result is 0. */
  programPulse?(): void;
  endPullUp?(): void;
  setOverdrive?(overdrive: boolean): void;
  /** Always safe, also a second time. */
  close(): void;
}

/** Where a bus is wired. Each host reads the fields that apply to it. */
export interface BusWiring {
  /** The serial port of a DS9097 adapter on a computer. */
  readonly path?: string;
  /** The data pin on a microcontroller. */
  readonly pin?: number;
  /** A pin that goes low to switch on the strong pull-up, such as the gate of a P-channel FET. */
  readonly pullUpPin?: number;
  /** A pin that goes high to switch 12 V onto the line. */
  readonly programPin?: number;
}

export interface OneWireBuses {
  /** Opens a channel's bus, or returns undefined if neither the wiring nor the host names one. */
  open(channel: number, wiring: BusWiring): OneWireBus | undefined;
}
