// Starts the demo's tree bare and then with Ember+, and traces what the service adds.

import { startDevice } from "cinderwire";
import { xsHost, XsTcp } from "cinderwire/xs";
import Debug from "debug";
import Instrumentation from "instrumentation";
import Timer from "timer";
import studio from "../../../examples/studio/device.ts";

/** A slot takes 32 bytes in the 64-bit simulator. */
const SLOT_BYTES = 32;

const bare = { ...studio, services: [] };
const served = { ...studio, services: studio.services.filter(({ name }) => name === "ember") };

function used() {
  Debug.gc();
  const read = (name) => Instrumentation.get(Instrumentation.map(name));
  return Int32Array.of(read("XS Slot Heap Used") / SLOT_BYTES, read("XS Chunk Heap Used"));
}

function serve(host) {
  return startDevice(served, { ...host, tcp: new XsTcp() });
}

/** `marks` holds slots and chunk bytes from before and after a bare start. */
function report(marks) {
  const added = used().map((now, at) => now - 2 * marks[2 + at] + marks[at]);
  trace(`ember ${added.join(" ")}\n`);
}

export default function main() {
  const host = xsHost();
  const marks = new Int32Array(4);
  const running: unknown[] = [undefined, undefined, undefined];
  let turn = 0;
  Timer.repeat(() => {
    if (turn === running.length) return report(marks);
    // The first start also pays for what is made only once, so the second is the one to subtract.
    marks.copyWithin(0, 2).set(used(), 2);
    running[turn++] = turn < running.length ? startDevice(bare, host) : serve(host);
  }, 300);
}
