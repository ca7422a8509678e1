// Glow as plain objects, with the names of the DTD. Every field is optional, because peers leave
// out what the DTD requires.

/** A bigint is an INTEGER and a number is a REAL, so that nothing is lost on the way back. */
export type GlowValue = null | boolean | bigint | number | string | Uint8Array;

interface Names {
  identifier?: string;
  description?: string;
  templateReference?: number[];
}

/** The properties of a node. */
export interface NodeContents extends Names {
  isRoot?: boolean;
  isOnline?: boolean;
  schemaIdentifiers?: string;
}

/** The properties of a parameter. `access` is of `GlowAccess`, and `type` of `GlowType`. */
export interface ParameterContents extends Names {
  value?: GlowValue;
  minimum?: null | bigint | number;
  maximum?: null | bigint | number;
  access?: number;
  format?: string;
  enumeration?: string;
  factor?: number;
  isOnline?: boolean;
  formula?: string;
  step?: number;
  default?: GlowValue;
  type?: number;
  streamIdentifier?: number;
  enumMap?: { name?: string; value?: number }[];
  streamDescriptor?: { format?: number; offset?: number };
  schemaIdentifiers?: string;
}

/** The properties of a matrix. Its `type` is 0 for 1:N, 1 for 1:1 and 2 for N:N. */
export interface MatrixContents extends Names {
  type?: number;
  addressingMode?: number;
  targetCount?: number;
  sourceCount?: number;
  maximumTotalConnects?: number;
  maximumConnectsPerTarget?: number;
  /** A path, or the number of a child of the matrix. */
  parametersLocation?: number[] | number;
  gainParameterNumber?: number;
  labels?: { basePath?: number[]; description?: string }[];
  schemaIdentifiers?: string;
}

/** The properties of a function. Each `type` is of `GlowType`. */
export interface FunctionContents extends Names {
  arguments?: { type?: number; name?: string }[];
  result?: { type?: number; name?: string }[];
}

/** An element has a number, or a path if it is qualified. */
interface Placed<Kind> {
  kind: Kind;
  number?: number;
  path?: number[];
}

interface Branch<Kind, Contents> extends Placed<Kind> {
  contents?: Contents;
  children?: GlowElement[];
}

/** A node, nested or qualified. */
export type GlowNode = Branch<"node", NodeContents>;
/** A parameter, nested or qualified. */
export type GlowParameter = Branch<"parameter", ParameterContents>;
/** A function, nested or qualified. */
export type GlowFunction = Branch<"function", FunctionContents>;

/** The sources of one target: a wish from a consumer, or a tally from a provider. */
export interface GlowConnection {
  target?: number;
  sources?: number[];
  operation?: number;
  disposition?: number;
}

/** A matrix, nested or qualified. */
export interface GlowMatrix extends Branch<"matrix", MatrixContents> {
  targets?: { number?: number }[];
  sources?: { number?: number }[];
  connections?: GlowConnection[];
}

/** A template, whose `element` describes those that refer to it. */
export interface GlowTemplate extends Placed<"template"> {
  element?: GlowNode | GlowParameter | GlowMatrix | GlowFunction;
  description?: string;
}

/** A command to the element that holds it. Its `number` is of `Command`. */
export interface GlowCommand {
  kind: "command";
  number?: number;
  dirFieldMask?: number;
  invocation?: { invocationId?: number; arguments?: GlowValue[] };
}

/** Anything that can stand in a list of elements. */
export type GlowElement =
  GlowNode | GlowParameter | GlowMatrix | GlowFunction | GlowTemplate | GlowCommand;

/** A whole message, which has one of these fields. */
export interface GlowMessage {
  elements?: GlowElement[];
  streams?: { streamIdentifier?: number; value?: GlowValue }[];
  invocationResult?: { invocationId?: number; success?: boolean; result?: GlowValue[] };
}
