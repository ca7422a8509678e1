import { BusSignal } from "../../ports/onewire.ts";

// A DS9097 joins a UART's transmit and receive lines to the bus, so each byte that is sent is one
// pulse, and its echo shows what the devices did.

export const RESET_BAUD = 9600;
export const SLOT_BAUD = 115_200;

/** What is sent. */
export const Pulse = Object.freeze({ reset: 0xf0, zero: 0x00, one: 0xff });

/** The result of a reset, as `OneWireBus.poll` gives it. */
export function decodeResetEcho(echo: number): number {
  if (echo === 0) return BusSignal.shorted;
  return echo === Pulse.reset ? 0 : 1;
}
