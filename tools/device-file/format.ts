// The JSON form of a device. The published schema is made from these types and their comments.

import type { BridgeOptions } from "../../src/bridge/index.ts";
import type { DmxOptions } from "../../src/dmx/index.ts";
import type { EmberOptions, FollowOptions } from "../../src/ember/index.ts";
import type { GpioOptions } from "../../src/gpio/index.ts";
import type { BytesOptions, Children, DeviceOptions, ElementOptions } from "../../src/index.ts";
import type { FunctionOptions, MatrixOptions, NumberOptions } from "../../src/index.ts";
import type { Empty, ParameterOptions, PoolOptions, SequenceOptions } from "../../src/index.ts";
import type { OneWireOptions } from "../../src/onewire/index.ts";
import type { SacnOptions } from "../../src/sacn/index.ts";
import type { UpdateOptions } from "../../src/update/index.ts";
import type { WebXiOptions } from "../../src/webxi/index.ts";
import type { FirmwareOptions } from "../firmware/options.ts";

export const FORMAT_VERSION = 1;

type Of<Kind, Options> = { kind: Kind } & Options;
type Unschemed = Omit<ElementOptions, "schemas">;

type Parameter =
  | Of<"boolean", ParameterOptions<boolean>>
  | Of<"integer", NumberOptions>
  | Of<"integer64", NumberOptions<number | string>>
  | Of<"real", NumberOptions>
  | Of<"string", BytesOptions<string>>
  | Of<"octets", BytesOptions<string>>
  | Of<"enumeration", ParameterOptions<string> & { choices: string[] | Record<string, number> }>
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
  args?: Parameters;
  result?: Parameters;
}

interface Instance extends Unschemed {
  /** The path of a template, such as `templates/strip`. */
  template: string;
}

export type Element =
  | Parameter
  | Of<"node", ElementOptions & { children: Elements }>
  | Of<"pool", PoolOptions & { member: Elements }>
  | Of<"matrix", Omit<MatrixOptions, keyof SignalParameters> & SignalParameters>
  | Of<"function", Omit<FunctionOptions, keyof Signature> & Signature>
  | Of<"sequence", SequenceOptions>
  | Of<"template", Unschemed & { element: Element }>
  | Of<"instance", Instance>;

export interface Services {
  ember?: EmberOptions;
  /** One provider to follow, or several. */
  follow?: FollowOptions | FollowOptions[];
  sacn?: SacnOptions<string, string>;
  dmx?: DmxOptions<string, string>;
  onewire?: OneWireOptions;
  bridge?: BridgeOptions;
  webxi?: WebXiOptions;
  gpio?: GpioOptions;
  update?: UpdateOptions;
  /** Adds the node `diagnostics`. It has no options. */
  diagnostics?: Empty;
}

/** For each service, the entry point that exports it under that name. */
export const SERVICE_ENTRY_POINTS: Readonly<Record<keyof Services, string>> = {
  ember: "cinderwire/ember",
  follow: "cinderwire/ember",
  sacn: "cinderwire/sacn",
  dmx: "cinderwire/dmx",
  onewire: "cinderwire/onewire",
  bridge: "cinderwire/bridge",
  webxi: "cinderwire/webxi",
  gpio: "cinderwire/gpio",
  update: "cinderwire/update",
  diagnostics: "cinderwire",
};

export interface DeviceFile extends Omit<
  DeviceOptions<Children, []>,
  "tree" | "services" | "start"
> {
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
