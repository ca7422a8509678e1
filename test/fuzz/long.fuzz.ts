// npm run fuzz. FUZZ_SEED and FUZZ_INPUTS vary the run, and `-- -t NAME` picks a target.
import { execFile } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { scratchFolder } from "../support/folder.ts";
import { TARGETS } from "./targets/index.ts";

const SEED = Number(process.env.FUZZ_SEED ?? 2);
const INPUTS = Number(process.env.FUZZ_INPUTS ?? 1_000_000);
const SHAPES = 1000;
/** About a byte for each input. */
const MAX_GROWTH = 1 << 20;
const TIMEOUT = 600_000 + 3 * INPUTS;

// In a process of its own, a target has a heap to itself, and can be stopped if it never returns.
const program = join(scratchFolder().folder, "campaign.mjs");

beforeAll(async () => {
  await build({
    entryPoints: [fileURLToPath(new URL("campaign.ts", import.meta.url))],
    outfile: program,
    bundle: true,
    format: "esm",
    platform: "node",
    mainFields: ["module", "main"],
    // The sources find the package's root from where they lie.
    define: { "import.meta.url": JSON.stringify(import.meta.url) },
  });
});

async function campaign(name, inputs, shapes) {
  const args = [program, name, ...[SEED, inputs, shapes].map(String)];
  const { stdout } = await promisify(execFile)(process.execPath, args, { timeout: TIMEOUT });
  return JSON.parse(stdout);
}

test("the controls: a leak and work that grows with the square are both found", async () => {
  expect((await campaign("leak", 10_000, 0)).growth).toBeGreaterThan(MAX_GROWTH);
  await expect(campaign("square", 1, 20)).rejects.toThrow("time is linear");
});

test.for(TARGETS)("$name: no fault, linear time and fixed memory", async ({ name }) => {
  const { accepted, growth } = await campaign(name, INPUTS, SHAPES);
  const share = Math.round((100 * accepted) / INPUTS);
  console.log(`${name}: ${INPUTS} inputs, ${share}% taken as good, ${growth >> 10} KiB of growth`);
  expect(growth).toBeLessThan(MAX_GROWTH);
});
