import * as native from "native:kernels";
import * as script from "reference:kernels";
import { CRC_SEED, CRC_TABLE } from "../../../src/ember/codec/s101/format.ts";
import { count } from "../../xs/meter.ts";
import { noise, SLOTS } from "../sacn-traffic.ts";

const ROUNDS = 10;

const input = noise(4 * SLOTS);
const order = Uint8Array.of(0, 1);
const [output, priorities, winners] = [2 * SLOTS, SLOTS, SLOTS].map((size) => new Uint8Array(size));

const CASES: Record<string, (kernels: typeof script) => unknown> = {
  crc: ({ crc }) => crc(CRC_TABLE, CRC_SEED, input, 0, SLOTS),
  escape: ({ escape }) => escape(input, 0, SLOTS, output, 0),
  unescape: ({ unescape }) => unescape(input, 0, SLOTS, output, 0),
  merge: ({ merge }) => merge(input, 2 * SLOTS, order, 2, output, priorities, winners, SLOTS),
};

for (const [name, call] of Object.entries(CASES)) {
  const [inC, inScript] = [native, script].map((kernels) => {
    output.fill(0);
    return `${String(call(kernels))} ${output.join()}`;
  });
  if (inC !== inScript) throw new Error(`The two versions of ${name} disagree.`);
  count(name, ROUNDS, () => call(native));
  count(`${name} in script`, ROUNDS, () => call(script));
}
