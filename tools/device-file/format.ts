// The JSON form of a device. The published schema is made from these types and their comments.

import type { BytesOptions, Children, DeviceOptions, ElementOptions } from "../../src/index.ts";
import type { FunctionOptions, MatrixOptions, NumberOptions } from "../../src/index.ts";
import type { ParameterOptions, PoolOptions, SequenceOptions } from "../../src/index.ts";
import type { FirmwareOptions } from "../firmware/options.ts";

export const FORMAT_VERSION = 1;

type Of<Kind, Options> = { kind: Kind } & Options;
type Unschemed = Omit<ElementOptions, "schemas">;

interface Choices {
  /** A list of names, which are numbered from 0, or numbers by name. */
  choices: string[] | Record<string, number>;
}

type Parameter =
  | Of<"boolean", ParameterOptions<boolean>>
  | Of<"integer", NumberOptions>
  | Of<"integer64", NumberOptions<number | string>>
  | Of<"real", NumberOptions>
  | Of<"string", BytesOptions<string>>
  | Of<"octets", BytesOptions<string>>
  | Of<"enumeration", ParameterOptions<string> & Choices>
  | Of<"trigger", ElementOptions>;

type Parameters = Record<string, Parameter>;
type Elements = { [name: string]: Element };

interface SignalParameters {
  /** Parameters that each target has. */
  target?: Parameters;
  /** Parameters that each source has. */
  source?: Parameters;
  /** Parameters that each crosspoint has. */
  connection?: Parameters;
}

interface Signature {
  /** Its arguments, by name. */
  args?: Parameters;
  /** What it returns, by name. */
  result?: Parameters;
}

interface Branch {
  /** The elements under it, by name. */
  children: Elements;
}

interface Members {
  /** The elements that each member has, by name. */
  member: Elements;
}

interface Pattern {
  /** The element of which instances are copies. */
  element: Element;
}

interface Instance extends Unschemed {
  /** The path of a template, such as `templates/strip`. */
  template: string;
}

export type Element =
  | Parameter
  | Of<"node", ElementOptions & Branch>
  | Of<"pool", PoolOptions & Members>
  | Of<"matrix", Omit<MatrixOptions, keyof SignalParameters> & SignalParameters>
  | Of<"function", Omit<FunctionOptions, keyof Signature> & Signature>
  | Of<"sequence", SequenceOptions>
  | Of<"template", Unschemed & Pattern>
  | Of<"instance", Instance>;

/** `Services` follows from the table of services. */
export interface DeviceFile<Services> extends Omit<
  DeviceOptions<Children, []>,
  "tree" | "services" | "start"
> {
  /** Where an editor finds the schema. */
  $schema?: string;
  /** The version of this format. */
  version: typeof FORMAT_VERSION;
  /** The elements, by name. */
  tree: Elements;
  /** The protocols that the device speaks, with their options. */
  services?: Services;
  /** What `cinderwire build` builds for. */
  firmware?: FirmwareOptions;
}
