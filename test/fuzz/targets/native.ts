// C from the board's layer, compiled for this computer with sanitizers. Each subject is a program
// that checks its own invariants against a model.

import { execFileSync, spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../../tools/cli/package-root.ts";
import type { Subject, Target } from "../harness.ts";
import { type Grammar, littleEndian, type Part, row } from "../mutation.ts";
import type { Random } from "../random.ts";

const OWN = join(PACKAGE_ROOT, "test/fuzz/native");
const NATIVE = join(PACKAGE_ROOT, "hosts/xs/native");
const FLAGS = ["-O1", "-g", "-Wall", "-Werror", "-fsanitize=address,undefined"];
const PROOF = -1;

function startProgram(driver: string, sources: string[]): Subject {
  const folder = mkdtempSync(join(tmpdir(), "cinderwire-"));
  const program = join(folder, "subject");
  execFileSync(process.env.CC ?? "cc", [
    ...[...FLAGS, "-fno-sanitize-recover=all", "-o", program],
    ...[OWN, ...["board", "dmx", "udp"].map((it) => join(NATIVE, it))].map((it) => `-I${it}`),
    ...[join(OWN, "script.c"), join(OWN, driver), ...sources.map((it) => join(NATIVE, it))],
  ]);
  const child = spawn(program);
  let [answer, fail]: any[] = [];
  let complaint = "";
  child.stdout.on("data", ([isGood]) => answer(isGood === 1));
  child.stderr.on("data", (text) => (complaint += text));
  child.on("close", () => fail?.(new Error(complaint)));
  const ask = (length: number, input = new Uint8Array(0)) =>
    new Promise<boolean>((...settlers) => {
      [answer, fail] = settlers;
      child.stdin.write(Buffer.concat([Buffer.from(Int32Array.of(length).buffer), input]));
    });
  return {
    take: (input) => ask(input.length, input as any),
    prove: () => ask(PROOF),
    close() {
      child.stdin.end();
      rmSync(folder, { recursive: true });
    },
  };
}

const step = (action: number, count = 0, ...bytes: Part[]) =>
  row([action], littleEndian(2, count), ...bytes);

const Report = { break: 0, singly: 1, atOnce: 2, fault: 3 };

function dmxPacket(random: Random): Part {
  const length = random.pick([1, 2, 25, 25, 512, 513, 513, 514]);
  const levels = Array.from({ length }, () => (random.oneIn(3) ? 0 : random.below(256)));
  const late = random.oneIn(4) ? random.below(length) : 0;
  return row(
    step(Report.atOnce, late, levels.slice(0, late)),
    step(Report.singly, length - late, levels.slice(late)),
    step(random.oneIn(20) ? Report.fault : Report.singly, 1, [0]),
    step(Report.break),
  );
}

/** Steps of any of `actions` kinds, of which the last starts afresh and is rare. */
const steps = (actions: number, counts: number[]): Grammar => ({
  message(random) {
    const action = () => (random.oneIn(30) ? actions - 1 : random.below(actions - 1));
    const count = () => (random.oneIn(2) ? random.pick(counts) : random.below(1500));
    return row(step(0, count()), ...random.some(12, () => step(action(), count())));
  },
});

const native = (name: string, grammar: Grammar, driver: string, ...sources: string[]): Target => ({
  ...{ name, grammar, quick: 1000, batch: 20 },
  open: () => startProgram(driver, sources),
});

export const NATIVE_TARGETS = [
  native(
    "the board's DMX512 framer",
    { message: (random) => row(dmxPacket(random), ...random.some(2, () => dmxPacket(random))) },
    "framer.c",
    "dmx/dmx-framer.c",
  ),
  native("the board's byte ring", steps(4, [0, 1, 511, 610, 2439]), "ring.c", "board/byte-ring.c"),
  native(
    "the board's UDP socket",
    steps(5, [0, 1, 638, 1144, 1472, 1473]),
    "udp.c",
    ...["udp/udp-socket.c", "board/byte-ring.c"],
  ),
];
