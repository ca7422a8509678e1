import type { ElementOptions, Templated } from "./element.ts";

/** What peers may do with a parameter. The device's own code may always read and write. */
export type Access = "none" | "read" | "write" | "readWrite";

/** Options that every parameter with a value takes. */
export interface ParameterOptions<Type> extends ElementOptions {
  /** `"read"` unless given. */
  readonly access?: Access;
  /** The value at start-up. Otherwise null where allowed, or else the legal value nearest zero. */
  readonly default?: Type;
  /** Lets the value be null, for "not present". */
  readonly nullable?: boolean;
  /** Marks the value as a setting, to be kept across restarts. */
  readonly persist?: boolean;
}

/** Options of `integer`, `integer64` and `real`. */
export interface NumberOptions<Type = number> extends ParameterOptions<Type> {
  /** The lowest value that a write may give. */
  readonly min?: Type;
  /** The highest value that a write may give. */
  readonly max?: Type;
  /** What displays show after the value, such as `"dB"`. */
  readonly unit?: string;
  /** How many digits to show after the point. */
  readonly decimals?: number;
  /** Displays show the value divided by this integer. */
  readonly factor?: number;
  /** Expressions in `$` from the device's value to the displayed one, and back. */
  readonly formula?: readonly [toDisplay: string, toDevice: string];
  /** For meters: the value is sampled at intervals for those who ask, not sent on each change. */
  readonly stream?: boolean;
}

/** Options of `string` and `octets`. */
export interface BytesOptions<Type> extends ParameterOptions<Type> {
  /** The room that is set aside for the value: 64 unless given. */
  readonly maxBytes?: number;
}

/** An enumeration's names, numbered from 0, or each with a number of its own. */
export type Choices<Name extends string = string> =
  readonly Name[] | Readonly<Record<Name, number>>;

export type ParameterTypeName =
  "boolean" | "integer" | "integer64" | "real" | "string" | "octets" | "enumeration" | "trigger";

/** A parameter whose value the application sees as `Type`. */
export interface ParameterDefinition<Type = unknown> extends Templated {
  readonly kind: "parameter";
  readonly type: ParameterTypeName;
  readonly options: NumberOptions<Type> & BytesOptions<Type>;
  readonly choices?: Choices;
}

/** Options with `nullable` inferred, so that the value's type follows it. */
type Inferring<Options, Nullable> = Options & { readonly nullable?: Nullable };
type Defined<Type, Nullable> = ParameterDefinition<
  true extends NoInfer<Nullable> ? Type | null : Type
>;

/** A parameter that is on or off. */
export function boolean<const Nullable extends boolean = false>(
  options: Inferring<ParameterOptions<boolean>, Nullable> = {},
): Defined<boolean, Nullable> {
  return { kind: "parameter", type: "boolean", options };
}

/** A whole number. Its range is 32 bits unless given, and can reach ±(2^53 − 1). */
export function integer<const Nullable extends boolean = false>(
  options: Inferring<NumberOptions, Nullable> = {},
): Defined<number, Nullable> {
  return { kind: "parameter", type: "integer", options };
}

/** A whole number of the full 64 bits, which the application sees as a bigint. */
export function integer64<const Nullable extends boolean = false>(
  options: Inferring<NumberOptions<bigint>, Nullable> = {},
): Defined<bigint, Nullable> {
  return { kind: "parameter", type: "integer64", options };
}

/** A double. It is never NaN, and is infinite only where `min` or `max` is. */
export function real<const Nullable extends boolean = false>(
  options: Inferring<NumberOptions, Nullable> = {},
): Defined<number, Nullable> {
  return { kind: "parameter", type: "real", options };
}

/** Text of up to `maxBytes` in UTF-8. */
export function string<const Nullable extends boolean = false>(
  options: Inferring<BytesOptions<string>, Nullable> = {},
): Defined<string, Nullable> {
  return { kind: "parameter", type: "string", options };
}

/** Up to `maxBytes` of binary data. */
export function octets<const Nullable extends boolean = false>(
  options: Inferring<BytesOptions<Uint8Array>, Nullable> = {},
): Defined<Uint8Array, Nullable> {
  return { kind: "parameter", type: "octets", options };
}

/** One of some names. The application sees the name, and protocols carry its number. */
export function enumeration<const Name extends string, const Nullable extends boolean = false>(
  choices: Choices<Name>,
  options: Inferring<ParameterOptions<NoInfer<Name>>, Nullable> = {},
): Defined<NoInfer<Name>, Nullable> {
  return { kind: "parameter", type: "enumeration", options, choices };
}

/** A button. It has no value, and each write calls its `onChange` listeners. */
export function trigger(options: ElementOptions = {}): ParameterDefinition<void> {
  return { kind: "parameter", type: "trigger", options: { ...options, access: "write" } };
}
