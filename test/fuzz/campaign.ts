// The long run of one target, as a program: campaign NAME SEED INPUTS SHAPES
import { CONTROLS } from "./controls.ts";
import { checkLinear, fuzz } from "./harness.ts";
import { TARGETS } from "./targets/index.ts";

const [name, ...numbers] = process.argv.slice(2);
const [seed, inputs, shapes] = numbers.map(Number);
const target = [...TARGETS, ...CONTROLS].find((each) => each.name === name)!;

await checkLinear(target, seed, shapes);
console.log(JSON.stringify(await fuzz(target, seed, inputs, true)));
