import { NodeClock } from "../../../hosts/node/clock.ts";
import { openSerialPort } from "../../../hosts/node/serial-port.ts";
import { sampleBus, simulatedBuses } from "../../../hosts/sim/onewire/sample.ts";
import { RESET_BAUD } from "../../../src/onewire/codec/ds9097.ts";
import type { OneWireBuses } from "../../../src/ports/onewire.ts";

/** A running device waits for an adapter that is away, but one that is missing now is a mistake. */
export async function checkAdapters(paths: readonly string[]): Promise<void> {
  for (const path of paths) {
    const port = await openSerialPort({ path, baudRate: RESET_BAUD });
    await new Promise((resolve) => port.close(resolve));
  }
}

/** What the demo has in place of an adapter. */
export function demoBuses(): OneWireBuses {
  return simulatedBuses([sampleBus(new NodeClock())]);
}
