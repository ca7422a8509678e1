// Starts the demo's tree bare a few times and then with Ember+, and traces the heap all along.

import { startDevice } from "cinderwire";
import { xsHost, XsTcp } from "cinderwire/xs";
import Debug from "debug";
import Instrumentation from "instrumentation";
import Timer from "timer";
import studio from "../../../examples/studio/device.ts";

/** A slot takes 32 bytes in the 64-bit simulator. */
const SLOT_BYTES = 32;
const BARE_STARTS = 3;

const having = (services) =>
  Object.freeze({ ...studio, start: undefined, services: Object.freeze(services) });
const bare = having([]);
const served = having(studio.services.filter(({ name }) => name === "ember"));

const read = (name) => Instrumentation.get(Instrumentation.map(name));

export default function main() {
  const host = xsHost();
  const running = Array(BARE_STARTS + 1).fill(undefined);
  let turn = 0;
  Timer.repeat(() => {
    Debug.gc();
    const slots = read("XS Slot Heap Used") / SLOT_BYTES;
    const chunkBytes = read("XS Chunk Heap Used");
    trace(`heap ${slots} ${chunkBytes}\n`);
    if (turn < BARE_STARTS) running[turn] = startDevice(bare, host);
    if (turn === BARE_STARTS) running[turn] = startDevice(served, { ...host, tcp: new XsTcp() });
    turn++;
  }, 300);
}
