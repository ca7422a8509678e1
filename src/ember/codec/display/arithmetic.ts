/** What a formula computes with: a bigint is a 64-bit integer, and a number is a double. */
export type Operand = bigint | number;

export type Unary = (x: Operand) => Operand;
export type Binary = (x: Operand, y: Operand) => Operand;

function wrap(integer: bigint): bigint {
  return BigInt.asIntN(64, integer);
}

/** What has no integer, such as NaN, stays a double. */
function toInteger(x: Operand, round: (x: number) => number): Operand {
  if (typeof x === "bigint") return x;
  return Math.abs(x) < 2 ** 63 ? BigInt(round(x)) : x;
}

/** Halves go away from zero, as in C. */
export function roundHalfAway(x: number): number {
  return Math.sign(x) * Math.round(Math.abs(x));
}

function real(apply: (...operands: number[]) => number): Unary & Binary {
  return (...operands: Operand[]) => apply(...operands.map(Number));
}

/** Exact while both operands are integers. */
function mixed(
  integers: (x: bigint, y: bigint) => bigint,
  reals: (x: number, y: number) => number,
): Binary {
  return (x, y) =>
    typeof x === "bigint" && typeof y === "bigint"
      ? wrap(integers(x, y))
      : reals(Number(x), Number(y));
}

function truncating(divide: (x: bigint, y: bigint) => bigint): Binary {
  return (left, right) => {
    const x = toInteger(left, Math.trunc);
    const y = toInteger(right, Math.trunc);
    const defined = typeof x === "bigint" && typeof y === "bigint" && Number(y) !== 0;
    return defined ? wrap(divide(x, y)) : NaN;
  };
}

export function negate(x: Operand): Operand {
  return typeof x === "bigint" ? wrap(-x) : -x;
}

/** The operator or the function of two arguments that has this name. */
export function binary(name: string): Binary | undefined {
  switch (name) {
    case "+":
      return mixed(
        (x, y) => x + y,
        (x, y) => x + y,
      );
    case "-":
      return mixed(
        (x, y) => x - y,
        (x, y) => x - y,
      );
    case "*":
      return mixed(
        (x, y) => x * y,
        (x, y) => x * y,
      );
    case "/":
      return real((x, y) => x / y);
    case "\\":
      return truncating((x, y) => x / y);
    case "%":
      return truncating((x, y) => x % y);
    case "^":
      return real(Math.pow);
    case "atan":
      return real(Math.atan2);
    case "log":
      return real((x, base) => (base === 10 ? Math.log10(x) : Math.log2(x) / Math.log2(base)));
    default:
      return undefined;
  }
}

/** The function of one argument that has this name. */
export function unary(name: string): Unary | undefined {
  switch (name) {
    case "sin":
    case "cos":
    case "tan":
    case "sinh":
    case "cosh":
    case "tanh":
    case "asin":
    case "acos":
    case "atan":
    case "sqrt":
    case "log":
    case "exp":
      return real((x) => Math[name](x));
    case "ln":
      return real(Math.log);
    case "float":
      return Number;
    case "round":
      return (x) => toInteger(x, roundHalfAway);
    case "ceil":
      return (x) => toInteger(x, Math.ceil);
    case "int":
      return (x) => toInteger(x, Math.trunc);
    case "sgn":
      return (x) => toInteger(Math.sign(Number(x)), Math.trunc);
    case "abs":
      return (x) => (x < 0 ? negate(x) : x);
    default:
      return undefined;
  }
}
