import { type Board, type Hardware, HEAP, PERIPHERALS } from "./boards.ts";
import type { Budget } from "./budget.ts";
import type { Claim, Survey } from "./survey.ts";

function clashOf(claim: Claim, claims: readonly Claim[]): string | undefined {
  const { kind, number, user } = claim;
  const first = claims.find((other) => other.kind === kind && other.number === number);
  if (first === claim) return undefined;
  return `${kind} ${number} is used by ${first?.user} and by ${user}. Give one of them another.`;
}

function pinProblem(claim: Claim, name: string, hardware: Hardware): string | undefined {
  const { number, user, use } = claim;
  const { chip, free, taken } = hardware;
  const suited = free.filter((pin) =>
    use === "analog" ? chip.analog.includes(pin) : use === "input" || !chip.inputOnly.includes(pin),
  );
  if (suited.includes(number)) return undefined;
  const owner = Object.keys(taken).find((each) => taken[each].includes(number));
  const unsuited = use === "analog" ? "has no analogue input there" : "has only an input there";
  const absent = free.includes(number) ? unsuited : "has no such pin";
  const cause = owner ? `uses it for ${owner}` : absent;
  const remedy = `Use one of ${suited.join(", ")}`;
  return `pin ${number} is wanted by ${user}, but ${name} ${cause}. ${remedy}.`;
}

function boardProblem(claim: Claim, { name, hardware }: Board): string | undefined {
  const { kind, number, user } = claim;
  const { freeUarts } = PERIPHERALS;
  if (!hardware) return undefined;
  if (kind === "pin") return pinProblem(claim, name, hardware);
  if (kind !== "UART" || freeUarts.includes(number)) return undefined;
  return `UART ${number} is wanted by ${user}, but is not free. Use ${freeUarts.join(" or ")}.`;
}

/** The peripherals of which a chip has only so many. */
export function peripheralsOf({ counts }: Survey): { name: string; used: number; most: number }[] {
  return [
    { name: "PWM channels", used: counts.pwmChannels, most: PERIPHERALS.pwmChannels },
    { name: "PWM frequencies", used: counts.pwmFrequencies, most: PERIPHERALS.pwmFrequencies },
    { name: "1-Wire buses", used: counts.oneWireBuses, most: PERIPHERALS.oneWireBuses },
  ];
}

/** Each reason why a device cannot run on a board, with its remedy. */
export function problemsOf(survey: Survey, board: Board, budget: Budget | undefined): string[] {
  const { claims, memory } = survey;
  const problems = claims.map((claim) => clashOf(claim, claims) ?? boardProblem(claim, board));
  if (memory.slots > HEAP.slots || memory.chunkBytes > HEAP.chunkBytes) {
    problems.push("the device needs more RAM than the heap has. Shrink its tree, or its limits.");
  }
  if (budget && budget.ramBytes > budget.heapBytes) {
    problems.push(
      `the device's buffers and drivers need more RAM than ${board.name} has. ` +
        "Take out a service or a line, or choose another board.",
    );
  }
  for (const { name, used, most } of budget ? peripheralsOf(survey) : []) {
    if (used <= most) continue;
    problems.push(`the device has ${used} ${name}, but ${board.name} has ${most}.`);
  }
  return problems.filter((problem) => problem !== undefined);
}

/** What works, but only with the right wiring. */
export function wiringCautionsOf({ claims }: Survey, { chip }: Hardware): string[] {
  const cautions: string[] = [];
  for (const { number, user } of claims.filter(({ kind }) => kind === "pin")) {
    const subject = `pin ${number}, of ${user},`;
    const boot = chip.bootPins[number];
    if (boot) cautions.push(`${subject} is read at reset: if it is ${boot.level}, ${boot.effect}.`);
  }
  return cautions;
}

/** What works, but only within a lower limit. */
export function limitCautionsOf({ counts }: Survey, budget: Budget): string[] {
  const cautions: string[] = [];
  if (budget.connections < budget.wantedConnections) {
    cautions.push(
      `RAM allows ${budget.connections} TCP connections, and the services could use ` +
        `${budget.wantedConnections}. Lower maxConsumers or limits.streams, so that no protocol ` +
        "takes another's share.",
    );
  }
  if (budget.desks === 1 && counts.groups > 0) {
    cautions.push("RAM allows sACN buffers for one desk. Two that send at once can lose packets.");
  }
  if (budget.xsHeap !== HEAP) {
    cautions.push("the JavaScript heap is smaller than usual, to leave RAM for the drivers.");
  }
  return cautions;
}
