// What an emulated device makes of a request, going only by the description that was recorded.

import { enumChoices, parameterType } from "../../../../src/ember/codec/display/display.ts";
import type { GlowConnection, GlowValue } from "../../../../src/ember/codec/glow/message.ts";
import { GlowAccess, GlowType } from "../../../../src/ember/codec/glow/vocabulary.ts";
import { RouteOperation } from "../../../../src/ember/engine/consumer/route-request.ts";
import type { Element } from "../../../../src/ember/service/client/element.ts";

const ONE_TO_ONE = 1;
const N_TO_N = 2;

function typed({ type, contents }: Element, value: GlowValue): GlowValue | undefined {
  const whole = typeof value === "number" && Number.isSafeInteger(value) ? BigInt(value) : value;
  const fits = (isFitting: boolean, as = value): GlowValue | undefined =>
    isFitting ? as : undefined;
  switch (type) {
    case "integer":
      return fits(typeof whole === "bigint", whole);
    case "enum": {
      const choices = enumChoices(contents);
      const isChoice = choices.length === 0 || choices.some((it) => it.value === Number(whole));
      return fits(typeof whole === "bigint" && isChoice, whole);
    }
    case "real":
      return fits(
        typeof whole === "bigint" || (typeof value === "number" && !isNaN(value)),
        Number(value),
      );
    case "boolean":
      // Glow 2.0 has only integers for these.
      return fits(typeof value === "boolean" || value === 0n || value === 1n, Boolean(value));
    case "string":
      return fits(typeof value === "string");
    case "octets":
      return fits(value instanceof Uint8Array);
    default:
      return value;
  }
}

/** The value that a parameter takes, or undefined if it refuses. */
export function accepted(parameter: Element, wanted: GlowValue): GlowValue | undefined {
  const { access = GlowAccess.read, minimum, maximum, default: fallback } = parameter.contents;
  if ((access & GlowAccess.write) === 0 || !parameter.isOnline) return undefined;
  if (wanted === null) return fallback === null ? null : undefined;
  const value = typed(parameter, wanted);
  if (typeof value !== "number" && typeof value !== "bigint") return value;
  return value < (minimum ?? -Infinity) || value > (maximum ?? Infinity) ? undefined : value;
}

function sourcesAfter(
  matrix: Element,
  { target = -1, sources = [], operation }: GlowConnection,
): number[] {
  const before = matrix.connections.get(target) ?? [];
  if (operation === RouteOperation.disconnect) return before.filter((it) => !sources.includes(it));
  const replaces = matrix.contents.type !== N_TO_N && sources.length > 0;
  const kept = operation === RouteOperation.connect && !replaces ? before : [];
  return [...new Set([...kept, ...sources])];
}

function isWithinLimits(matrix: Element, target: number, sources: readonly number[]): boolean {
  const {
    type,
    maximumConnectsPerTarget: perTarget,
    maximumTotalConnects: total,
  } = matrix.contents;
  const known = new Set(matrix.sources);
  if (!sources.every((source) => known.has(source))) return false;
  if (type !== N_TO_N) return sources.length <= 1;
  let count = sources.length;
  for (const [other, from] of matrix.connections) count += other === target ? 0 : from.length;
  return sources.length <= (perTarget || Infinity) && count <= (total || Infinity);
}

/** Makes a connection, and returns the targets that it has set. None if it is refused. */
export function connect(matrix: Element, wish: GlowConnection): number[] {
  const { target = -1 } = wish;
  const sources = sourcesAfter(matrix, wish);
  if (!matrix.isOnline || !isWithinLimits(matrix, target, sources)) return [];
  const robbed = [...matrix.connections].flatMap(([other, from]) =>
    matrix.contents.type === ONE_TO_ONE && other !== target && from.includes(sources[0])
      ? other
      : [],
  );
  for (const other of robbed) matrix.connections.set(other, []);
  matrix.connections.set(target, sources);
  return [target, ...robbed];
}

/** A recording holds no code, so a function succeeds with the zero of each type. */
export function resultOf({ contents }: Element): GlowValue[] {
  const zeros = { real: 0, string: "", boolean: false, octets: new Uint8Array(0) };
  return (contents.result ?? []).map(({ type = GlowType.integer }) => {
    const name = parameterType({ type });
    return name in zeros ? zeros[name as keyof typeof zeros] : 0n;
  });
}
