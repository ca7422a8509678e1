// Both notations compile to the same list of steps for a stack machine. Nothing here recurses, so
// a device's formula can be nested to any depth.

import { type Binary, binary, negate, type Operand, type Unary, unary } from "./arithmetic.ts";

/** A compiled expression. A bigint stands for a 64-bit integer, and a number for a double. */
export type Formula = (input: bigint | number) => bigint | number;

type Step =
  | { readonly takes: 0; readonly apply: Unary }
  | { readonly takes: 1; readonly apply: Unary }
  | { readonly takes: 2; readonly apply: Binary };

/** An operator, or an open parenthesis with the function before it, that awaits its operands. */
interface Waiting {
  readonly name: string;
  readonly precedence: number;
  commas: number;
}

const PARENTHESIS = 0;
const SUM = 1;
const PRODUCT = 2;
const SIGN = 3;
const POWER = 4;

function tokenize(text: string): string[] {
  return text.toLowerCase().match(/(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z]+|\s+|[^]/g) ?? [];
}

function isBlank(token: string): boolean {
  return token.trim() === "";
}

function constant(token: string): Operand | undefined {
  if (token === "pi") return Math.PI;
  if (token === "e") return Math.E;
  if (!/^\.?\d/.test(token)) return undefined;
  return /^\d+$/.test(token) && BigInt(token) < 2 ** 63 ? BigInt(token) : Number(token);
}

function operand(token: string): Step | undefined {
  if (token === "$") return { takes: 0, apply: (input) => input };
  const value = constant(token);
  return value === undefined ? undefined : { takes: 0, apply: () => value };
}

function operation(name: string, takes: number): Step | undefined {
  if (takes === 1) {
    const apply = name === "-" ? negate : unary(name);
    return apply && { takes, apply };
  }
  const apply = binary(name);
  return takes === 2 ? apply && { takes, apply } : undefined;
}

function precedenceOf(token: string): number | undefined {
  if (token === "+" || token === "-") return SUM;
  if (token === "^") return POWER;
  return "*/\\%".includes(token) ? PRODUCT : undefined;
}

function compilePostfix(tokens: readonly string[]): (Step | undefined)[] {
  const steps = [operand("$")];
  let depth = 1;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    if (isBlank(token)) continue;
    // A minus before a number is its sign if it stands apart, or has nothing to subtract from.
    const signed = token === "-" && constant(tokens[index + 1] ?? "") !== undefined;
    if (signed && (depth < 2 || isBlank(tokens[index - 1]))) {
      steps.push(operand(tokens[++index]), operation("-", 1));
      depth++;
      continue;
    }
    const step = operand(token) ?? operation(token, precedenceOf(token) ? 2 : 1);
    steps.push(step);
    depth += 1 - (step?.takes ?? 1);
  }
  return steps;
}

/** Dijkstra's shunting yard. */
function compileInfix(tokens: readonly string[]): (Step | undefined)[] {
  const steps: (Step | undefined)[] = [];
  const waiting: Waiting[] = [];
  const wait = (name: string, precedence: number): void => {
    waiting.push({ name, precedence, commas: 0 });
  };
  const release = (loosest: number): void => {
    while (waiting.length > 0 && waiting[waiting.length - 1].precedence >= loosest) {
      const [{ name, precedence }] = waiting.splice(-1);
      steps.push(operation(name, precedence === SIGN ? 1 : 2));
    }
  };

  let wantsOperand = true;
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index];
    if (wantsOperand) {
      if (token === "(") wait("", PARENTHESIS);
      else if (token === "-") wait(token, SIGN);
      else if (token === "+") continue;
      else if (tokens[index + 1] === "(") wait(tokens[index++], PARENTHESIS);
      else {
        steps.push(operand(token));
        wantsOperand = false;
      }
      continue;
    }
    const precedence = precedenceOf(token);
    release(precedence ?? SUM);
    wantsOperand = token !== ")";
    const open = waiting.at(-1);
    if (precedence !== undefined) wait(token, precedence);
    else if (open && token === ",") open.commas++;
    else if (open && token === ")") {
      waiting.pop();
      if (open.name !== "" || open.commas > 0) steps.push(operation(open.name, open.commas + 1));
    } else return [];
  }
  release(SUM);
  return wantsOperand || waiting.length > 0 ? [] : steps;
}

/** Whether every step is known, finds its operands, and one result is left. */
function isSound(steps: readonly (Step | undefined)[]): steps is readonly Step[] {
  let depth = 0;
  for (const step of steps) {
    if (!step || depth < step.takes) return false;
    depth += 1 - step.takes;
  }
  return depth === 1;
}

function run(steps: readonly Step[], input: Operand): Operand {
  const stack: Operand[] = [];
  for (const step of steps) {
    const [x = input, y] = stack.splice(stack.length - step.takes);
    stack.push(step.apply(x, y));
  }
  return stack[0];
}

/**
 * Compiles one expression: RPN with the input already on the stack (`5*`), or infix with `$` for
 * the input (`(5 * $)`, also without the parentheses). Returns undefined if it is neither.
 */
export function compileFormula(expression: string): Formula | undefined {
  const tokens = tokenize(expression);
  const postfix = compilePostfix(tokens);
  const steps = isSound(postfix) ? postfix : compileInfix(tokens.filter((t) => !isBlank(t)));
  return isSound(steps) ? (input) => run(steps, input) : undefined;
}
