import { type Board, FREE_UARTS, HEAP } from "./boards.ts";
import type { Claim, Survey } from "./survey.ts";

function clashOf(claim: Claim, claims: readonly Claim[]): string | undefined {
  const { kind, number, user } = claim;
  const first = claims.find((other) => other.kind === kind && other.number === number);
  if (first === claim) return undefined;
  return `${kind} ${number} is used by ${first?.user} and by ${user}. Give one of them another.`;
}

function pinProblem({ number, user, use }: Claim, { name, pins }: Board): string | undefined {
  if (!pins) return undefined;
  const suited = pins.free.filter((pin) =>
    use === "analog" ? pins.analog.includes(pin) : use === "input" || !pins.inputOnly.includes(pin),
  );
  if (suited.includes(number)) return undefined;
  const owner = Object.keys(pins.taken).find((each) => pins.taken[each].includes(number));
  const unsuited = use === "analog" ? "has no analogue input there" : "has only an input there";
  const absent = pins.free.includes(number) ? unsuited : "has no such pin";
  const cause = owner ? `uses it for ${owner}` : absent;
  const remedy = `Use one of ${suited.join(", ")}`;
  return `pin ${number} is wanted by ${user}, but ${name} ${cause}. ${remedy}.`;
}

function boardProblem(claim: Claim, board: Board): string | undefined {
  const { kind, number, user } = claim;
  if (kind === "pin") return pinProblem(claim, board);
  if (kind !== "UART" || !board.pins || FREE_UARTS.includes(number)) return undefined;
  return `UART ${number} is wanted by ${user}, but is not free. Use ${FREE_UARTS.join(" or ")}.`;
}

/** Each reason why a device cannot run on a board, with its remedy. */
export function problemsOf({ claims, memory }: Survey, board: Board): string[] {
  const problems = claims.map((claim) => clashOf(claim, claims) ?? boardProblem(claim, board));
  if (memory.slots > HEAP.slots || memory.chunkBytes > HEAP.chunkBytes) {
    problems.push("the device needs more RAM than the heap has. Shrink its tree, or its limits.");
  }
  return problems.filter((problem) => problem !== undefined);
}
