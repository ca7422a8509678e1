import { withFlagLists } from "../../src/webxi/codec/client/dialect.ts";
import { isObject, type JsonValue } from "../../src/webxi/codec/json/plain.ts";

/** What the page reads of a node's metadata. */
export interface Metadata {
  readonly Description?: string;
  readonly LocalName?: string;
  readonly DataType?: string;
  readonly IsVector?: boolean;
  readonly Flags?: readonly string[];
  readonly Domain?: {
    readonly Interval?: { Low?: number | bigint; High?: number | bigint; StepSize?: number };
    readonly List?: { Names: string[]; Values: (number | string)[] };
  };
  readonly Actions?: readonly ActionMetadata[];
  readonly Unit?: string;
  readonly Decimals?: number;
  readonly Factor?: number;
  readonly MaxLength?: number;
  readonly Nullable?: boolean;
  readonly Streamed?: boolean;
  readonly Sequence?: number;
  readonly Online?: boolean;
  readonly Schemas?: readonly string[];
  readonly Setting?: boolean;
  readonly Matrix?: { Type: string; Sources: number | number[]; Labels: string[] };
  readonly Value?: JsonValue;
}

export interface ActionMetadata {
  readonly Name: string;
  readonly Description: string;
  readonly Arguments?: readonly (Metadata & { readonly Name: string })[];
}

/** A node of the device's tree. */
export interface Item {
  readonly name: string;
  readonly path: string;
  readonly metadata: Metadata;
  readonly children: readonly Item[];
}

function build(path: string, json: JsonValue): Item {
  const { Metadata: metadata, ...children } = isObject(json) ? json : { Metadata: {} };
  return {
    name: path.slice(path.lastIndexOf("/") + 1),
    path,
    metadata: metadata as Metadata,
    children: Object.entries(children).map(([name, child]) => build(`${path}/${name}`, child)),
  };
}

/** From the reply to a GET of metadata. */
export function itemFrom(path: string, json: JsonValue): Item {
  return build(path, withFlagLists(json));
}

export function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/"));
}

export function childOf(item: Item | undefined, name: string): Item | undefined {
  return item?.children.find((child) => child.name === name);
}

export function isLeaf({ metadata }: Item): boolean {
  return metadata.DataType !== undefined;
}

export function leavesUnder(item: Item): Item[] {
  return isLeaf(item) ? [item] : item.children.flatMap(leavesUnder);
}

export function hasFlag({ Flags }: Metadata, flag: string): boolean {
  return Flags?.includes(flag) ?? false;
}

export function hasSchema({ metadata }: Item, schema: string): boolean {
  return metadata.Schemas?.includes(schema) ?? false;
}

export function actionOf({ metadata }: Item, name: string): ActionMetadata | undefined {
  return metadata.Actions?.find(({ Name }) => Name === name);
}

/** Words of the services' own trees that are not spelt as words are. */
const SPELLINGS = new Map(
  Object.entries({
    cid: "CID",
    crc: "CRC",
    dmx: "DMX",
    ember: "Ember+",
    gpio: "GPIO",
    onewire: "1-Wire",
    sacn: "sACN",
    webxi: "WebXi",
  }),
);

/** "onAir" reads as "On air". A name with capitals of its own, such as "LAeq", stays. */
export function spoken(name: string): string {
  // An underscore stands before a name that would begin with a digit.
  if (!/^[a-zA-Z][a-z]+([A-Z][a-z]+)*\d*$/.test(name)) return name.replace(/^_(?=\d)/, "");
  const words = name
    .replace(/[A-Z]|\d+/g, " $&")
    .trim()
    .toLowerCase()
    .split(" ");
  const capital = (word: string): string => word.charAt(0).toUpperCase() + word.slice(1);
  return words.map((word, at) => SPELLINGS.get(word) ?? (at > 0 ? word : capital(word))).join(" ");
}

/** A description is a fitting label unless it is a sentence. */
export function labelOf(name: string, { LocalName, Description }: Metadata): string {
  return LocalName ?? (Description && Description.length <= 32 ? Description : spoken(name));
}
