import { type Operand, roundHalfAway } from "./arithmetic.ts";

/** A device must not be able to ask for a gigabyte of padding. */
const MAX_WIDTH = 64;

function toInteger(x: Operand): bigint {
  return typeof x === "bigint" ? x : BigInt(roundHalfAway(x));
}

function fixed(x: Operand, decimals: number): string {
  if (typeof x === "number" && x < 1e21) return x.toFixed(decimals);
  return decimals > 0 ? `${toInteger(x)}.${"0".repeat(decimals)}` : String(toInteger(x));
}

function digitsOf(magnitude: Operand, conversion: string, precision?: number): string {
  if (magnitude === Infinity) return "inf";
  if (Number.isNaN(magnitude)) return "nan";
  switch (conversion) {
    case "d":
    case "i":
    case "u":
      return String(toInteger(magnitude)).padStart(precision ?? 1, "0");
    case "x":
      return toInteger(magnitude)
        .toString(16)
        .padStart(precision ?? 1, "0");
    case "f":
      return fixed(magnitude, precision ?? 6);
    case "e":
      return Number(magnitude)
        .toExponential(precision ?? 6)
        .replace(/(e[+-])(\d)$/, "$10$2");
    case "g":
      return String(Number(Number(magnitude).toPrecision(Math.max(precision ?? 6, 1))));
    default:
      return String(magnitude);
  }
}

/** C shows a negative number in hexadecimal as its two's complement. */
function unsigned(x: Operand): Operand {
  if (x >= 0 || !Number.isFinite(Number(x))) return x;
  return BigInt.asUintN(x >= -(2 ** 31) ? 32 : 64, toInteger(x));
}

function convert(
  x: Operand,
  flags: string,
  width: number,
  letter: string,
  precision?: number,
): string {
  const conversion = letter.toLowerCase();
  const value = conversion === "x" ? unsigned(x) : x;
  const digits = digitsOf(value < 0 ? -value : value, conversion, precision);
  let prefix = flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
  if (value < 0 && /[1-9n]/.test(digits)) prefix = "-";
  if (conversion === "x") prefix = flags.includes("#") ? "0x" : "";

  const zeros = flags.includes("0") && !flags.includes("-") && Number.isFinite(Number(value));
  const text = prefix + (zeros ? digits.padStart(width - prefix.length, "0") : digits);
  const padded = flags.includes("-") ? text.padEnd(width) : text.padStart(width);
  return letter === conversion ? padded : padded.toUpperCase();
}

/**
 * The specification has "°" mark where the unit begins, as in "%.2f°\ndB". Devices that measure
 * angles and temperatures write it for its own sake.
 */
function separateUnit(format: string): string {
  // A search that began at every space of a long run would take the square of its length.
  return format.replace(/(?<! ) *°(?:\n|(?![CF]?\s*$)) */, " ").replaceAll("\n", " ");
}

/** Applies a parameter's C-style format to a number. One without a conversion is only a unit. */
export function formatNumber(format: string, x: Operand): string {
  let converted = false;
  const text = separateUnit(format).replace(
    /%%|%([-+ #0]{0,5})(\d{0,9})(?:\.(\d*))?(?:hh?|ll?|L|I64)?([diuxXfFeEgGs])/g,
    (match, flags: string, width: string, precision: string | undefined, letter: string) => {
      if (match === "%%") return "%";
      converted = true;
      const digits = precision === undefined ? undefined : Math.min(Number(precision), MAX_WIDTH);
      return convert(x, flags, Math.min(Number(width), MAX_WIDTH), letter, digits);
    },
  );
  return (converted ? text : `${x} ${text.trim()}`).trimEnd();
}
