import type { ElementOptions, Empty, ParameterSet, Templated } from "./element.ts";

/** One set of names for a matrix's signals. */
export interface Labels {
  /** What tells this set from others: "Primary" unless given. */
  readonly description?: string;
  /** The labels at start-up, in the order of the signals. Missing ones are empty. */
  readonly targets?: readonly string[];
  /** The sources' labels, in the same way. */
  readonly sources?: readonly string[];
  /** `"readWrite"` unless given. */
  readonly access?: "read" | "readWrite";
  /** The room for each label: 32 bytes unless given. */
  readonly maxBytes?: number;
}

/** Options of `matrix`. */
export interface MatrixOptions<
  Target extends ParameterSet = ParameterSet,
  Source extends ParameterSet = ParameterSet,
  Connection extends ParameterSet = ParameterSet,
> extends ElementOptions {
  /** How many there are, numbered from 0, or their numbers in rising order. */
  readonly targets: number | readonly number[];
  /** The sources, in the same way as `targets`. */
  readonly sources: number | readonly number[];
  /** `"oneToN"` unless given. */
  readonly type?: "oneToN" | "oneToOne" | "nToN";
  /** `"readWrite"` unless given. */
  readonly access?: "read" | "readWrite";
  /** For `"nToN"`: the most connections in all. */
  readonly maxConnections?: number;
  /** For `"nToN"`: the most sources on one target. */
  readonly maxConnectionsPerTarget?: number;
  /** Peers' requests stay pending until the application confirms them, as slow hardware needs. */
  readonly deferred?: boolean;
  /** Marks the routes and labels as settings, to be kept across restarts. */
  readonly persist?: boolean;
  /** Names for the targets and sources. A list gives several sets, such as long and short names. */
  readonly labels?: Labels | readonly Labels[];
  /** Parameters that each target has. */
  readonly target?: Target;
  /** Parameters that each source has. */
  readonly source?: Source;
  /** Parameters that each crosspoint has. A number named `gain` is announced as its gain. */
  readonly connection?: Connection;
}

/** What `matrix` returns. */
export interface MatrixDefinition<
  Target extends ParameterSet = ParameterSet,
  Source extends ParameterSet = ParameterSet,
  Connection extends ParameterSet = ParameterSet,
> extends Templated {
  readonly kind: "matrix";
  readonly options: MatrixOptions<Target, Source, Connection>;
}

/** A router, which connects sources to targets. */
export function matrix<
  Target extends ParameterSet = Empty,
  Source extends ParameterSet = Empty,
  Connection extends ParameterSet = Empty,
>(
  options: MatrixOptions<Target, Source, Connection>,
): MatrixDefinition<NoInfer<Target>, NoInfer<Source>, NoInfer<Connection>> {
  return { kind: "matrix", options };
}
