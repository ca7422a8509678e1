import { program } from "commander";
import { type Benchmark, Unavailable } from "./benchmark.ts";
import { glowBenchmarks } from "./glow.ts";
import { providerBenchmark } from "./provider.ts";
import { s101Benchmarks } from "./s101.ts";
import { sacnBenchmarks } from "./sacn.ts";
import { scalingBenchmarks } from "./scaling.ts";
import { xsBenchmarks } from "./xs.ts";

const SPEED = [
  ...glowBenchmarks,
  ...s101Benchmarks,
  providerBenchmark,
  ...sacnBenchmarks,
  ...xsBenchmarks,
];

function verdict({ target }: Benchmark, value: number): string {
  if (!target) return "";
  const met = "least" in target ? value >= target.least : value <= target.most;
  const bound = "least" in target ? `≥ ${target.least}` : `≤ ${target.most}`;
  return `${met ? "meets " : "MISSES"} ${bound}`;
}

program
  .name("npm run bench --")
  .argument("[names...]", "run the benchmarks whose names start so, such as glow or scale")
  .option("--json", "print an array of { name, value }")
  .parse();
const { json } = program.opts<{ json?: boolean }>();

const all = [...SPEED, ...scalingBenchmarks];
const isNamed = ({ name }: Benchmark): boolean => program.args.some((it) => name.startsWith(it));
const chosen = program.args.length === 0 ? SPEED : all.filter(isNamed);
if (chosen.length === 0) {
  program.error(`Name one of ${all.map(({ name }) => name).join(", ")}.`, { exitCode: 2 });
}

const figures: { name: string; value: number }[] = [];
for (const benchmark of chosen) {
  const { name } = benchmark;
  try {
    const { value, detail } = await benchmark.run();
    figures.push({ name, value });
    const columns = [name.padEnd(24), `${value}`.padStart(7), verdict(benchmark, value).padEnd(15)];
    if (!json) console.log([...columns, detail].join("  "));
  } catch (error) {
    if (!(error instanceof Unavailable)) throw error;
    console.error(`${name} is left out, because ${error.message}.`);
  }
}
if (json) console.log(JSON.stringify(figures, undefined, 2));
