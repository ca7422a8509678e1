import { Pulse } from "../../../src/onewire/codec/ds9097.ts";
import { BusSignal } from "../../../src/ports/onewire.ts";
import type { SimulatedBus } from "./bus.ts";

const PRESENCE_ECHO = 0xe0;
/** A device that sends 0 holds the line through the first bits of the character. */
const ZERO_ECHO = 0xf8;

/**
 * Plays one byte from a master's UART on a simulated bus, and returns the echo of a DS9097. A
 * reset is told by its byte, since a pseudo-terminal does not pass on the baud rate.
 */
export function echoDs9097(bus: SimulatedBus, sent: number): number {
  if (sent === Pulse.reset) {
    bus.reset();
    if (bus.poll() === BusSignal.shorted) return 0;
    return bus.poll() === 1 ? PRESENCE_ECHO : sent;
  }
  bus.exchange(sent & 1, 1, false);
  if (bus.shortAfter < 0) return 0;
  return bus.poll() === 1 ? sent : sent & ZERO_ECHO;
}
