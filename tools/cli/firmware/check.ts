import { describe } from "../../device-file/application.ts";
import { DEMO } from "../../device-file/load.ts";
import { typeErrorsOf } from "../../device-file/type-check.ts";
import { peripheralsOf } from "../../firmware/problems.ts";
import { PEERS } from "../../firmware/survey.ts";
import { Exit, reportError } from "../errors.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { Target, type TargetFlags } from "./target.ts";

const UNCHECKED = "Types: not checked, without tsconfig.json, typescript and cinderwire beside it";

export function share(used: number, whole: number, unit: string): string {
  const figure = (number: number): string => number.toLocaleString("en");
  return `${figure(used)} of ${figure(whole)} ${unit} (${Math.round((100 * used) / whole)}%)`;
}

function printReport({ device, board, survey, budget, heap }: Target, names: string[]): void {
  const { claims, memory } = survey;
  printLine(`${device.definition.name} on ${board.name}, with ${names.join(", ") || "no service"}`);
  for (const { kind, number, user } of claims) printLine(`  ${kind} ${number}: ${user}`);
  if (budget) {
    printLine(`  TCP connections: ${budget.connections}`);
    printLine(`  UDP sockets: ${budget.udpSockets}`);
    for (const { name, used, most } of peripheralsOf(survey)) {
      if (used > 0) printLine(`  ${name}: ${used} of ${most}`);
    }
  }
  printLine(`RAM, estimated with ${PEERS} peers on each TCP port:`);
  printLine(`  ${share(memory.slots, heap.slots, "slots")}`);
  printLine(`  ${share(memory.chunkBytes, heap.chunkBytes, "chunk bytes")}`);
  if (budget) {
    const all = share(budget.ramBytes, budget.heapBytes, "bytes");
    printLine(`  ${all} of the chip, with that heap, the drivers and the buffers`);
  }
}

export async function check(path: string | undefined, flags: TargetFlags): Promise<void> {
  const target = await Target.examine(path, flags);
  const { device, board, survey, budget, warnings } = target;
  const isTyped = /\.[cm]?ts$/i.test(device.path) && device.path !== DEMO;
  const typeErrors = isTyped ? typeErrorsOf(device.path) : undefined;
  const own = [...target.problems, ...target.mistakes];
  const others = typeErrors?.filter(({ place }) => !own.some((it) => it.startsWith(`${place}:`)));
  const problems = [...own, ...(others ?? []).map(describe)];
  const notes = [...target.cautions.wiring, ...target.cautions.limits];
  const { name, services } = device.definition;
  const names = services.map((service) => service.name);
  if (flags.json) {
    const { claims, memory, counts } = survey;
    const figures = { claims, memory, heap: target.heap, counts, budget };
    const verdict = { problems, cautions: [...warnings, ...notes], typesChecked: !!typeErrors };
    printJson({ name, board: board.name, services: names, ...figures, ...verdict });
  } else {
    printReport(target, names);
    if (isTyped) printLine(typeErrors ? "Types: checked" : UNCHECKED);
    for (const note of notes) printLine(`Note: ${note}`);
    for (const warning of warnings) printWarning(`Warning: ${warning}`);
    problems.forEach((problem) => reportError(problem));
  }
  if (problems.length > 0) process.exitCode = Exit.failed;
}
