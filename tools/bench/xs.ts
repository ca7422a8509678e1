import { countOnXs } from "../xs/run.ts";
import { type Benchmark, Unavailable } from "./benchmark.ts";
import { rounded } from "./race.ts";

/** Runs a module of the folder `xs`, which throws if it gets a wrong result. */
async function instructions(module: string): Promise<Record<string, number>> {
  try {
    return (await countOnXs(new URL(`xs/${module}.ts`, import.meta.url))) as Record<string, number>;
  } catch (error) {
    const { code, path } = error as NodeJS.ErrnoException;
    throw code === "ENOENT" && path ? new Unavailable(`${path} is not installed`) : error;
  }
}

/** The figure is the dearest of the module's cases. */
function cost(module: string, most: number): Benchmark {
  return {
    name: `xs-${module}`,
    target: { most },
    async run() {
      const counts = await instructions(module);
      const cases = Object.entries(counts).map(([name, count]) => `${name} ${count}`);
      return { value: Math.max(...Object.values(counts)), detail: cases.join(", ") };
    },
  };
}

export const xsBenchmarks: Benchmark[] = [
  {
    name: "xs-kernels",
    target: { least: 20 },
    async run() {
      const counts = await instructions("kernels");
      const names = ["crc", "escape", "unescape", "merge"];
      const gains = names.map((name) => rounded(counts[`${name} in script`] / counts[name]));
      const detail = names.map((name, index) => `${name} ${gains[index]}×`).join(", ");
      return { value: Math.min(...gains), detail };
    },
  },
  cost("ember-set", 250_000),
  cost("sacn-packet", 60_000),
];
