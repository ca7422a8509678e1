import { SampleType } from "../../../bytes/sample.ts";
import { encodeUtf8 } from "../../../bytes/utf8.ts";
import { type Value, ValueType } from "../../../bytes/value.ts";
import { wholeOption } from "../../../device/definition/element.ts";
import type { Model } from "../../../device/model/model.ts";
import { Kind, type ParameterShape, type Shape } from "../../../device/model/shape.ts";
import { choiceIndex } from "../../../device/state/values.ts";
import { METER_PAUSE, STATE_NAMES, stateNumber, StatusType } from "../../codec/format.ts";
import { DEFAULT_TIME_FAMILY, ticksPerSecond } from "../../codec/time.ts";
import { compileFlags } from "./flags.ts";
import { compileLimits, type Limits, ROOMY_LIMITS, SMALL_LIMITS } from "./limits.ts";
import { mistake, SERVICE } from "./mistake.ts";
import type { WebXiNodeOptions, WebXiOptions } from "./options.ts";
import { compileSeries, type Series } from "./series.ts";

/** An enumeration that WebXi shows by name: a State (§4.2.1) or a Select (§4.8.1). */
interface NamedChoices {
  readonly shape: ParameterShape;
  /** In the order of the shape's choices. */
  readonly names: readonly string[];
  readonly utf8: readonly Uint8Array[];
}

function isEnumerationCalled(shape: Shape, name: string): shape is ParameterShape {
  if (shape.kind !== Kind.parameter || shape.internal) return false;
  return shape.choices.length > 0 && shape.name.toLowerCase() === name;
}

function isState(shape: Shape): shape is ParameterShape {
  if (!isEnumerationCalled(shape, "state")) return false;
  return shape.choices.every(({ name }) => stateNumber(name) >= 0);
}

function isSelect(shape: Shape): shape is ParameterShape {
  if (!isEnumerationCalled(shape, "select")) return false;
  const siblings = shape.parent?.children ?? [];
  return shape.choices.every(({ name }) => siblings.some((sibling) => sibling.name === name));
}

function spellState(name: string, asMeter: boolean): string {
  const isPause = stateNumber(name) === stateNumber(METER_PAUSE);
  return isPause && asMeter ? METER_PAUSE : STATE_NAMES[stateNumber(name)];
}

function compileNamedChoices(shape: Shape, asMeter: boolean): NamedChoices | undefined {
  const state = isState(shape);
  if (!state && !isSelect(shape)) return undefined;
  const names = shape.choices.map(({ name }) => (state ? spellState(name, asMeter) : name));
  return { shape, names, utf8: names.map(encodeUtf8) };
}

export const CHANNELS_PATH = "/WebXi/Channels";

const DEFAULT_METER_INTERVAL_MS = 50;
/** A faster tick would wrap the 64-bit count within a century of 1970. */
const MAX_TICK_RATE = 2 ** 32;

function compileStatus(model: Model, name: string, path: string): Plan["statuses"][number] {
  if (!Object.hasOwn(StatusType, name)) mistake(`"${name}" is no status type. Check its name.`);
  const shape = model.parameterAt(path, SERVICE);
  if (shape.maxBytes > 0) mistake(`"${path}" holds no number. Give a status one that does.`);
  return { type: StatusType[name as keyof typeof StatusType], shape };
}

/** The options, checked and turned into tables that XS keeps in flash. */
export class Plan {
  readonly asMeter: boolean;
  readonly applicationPath: string;
  readonly channels: Shape | undefined;
  readonly timeFamily: number;
  readonly meterInterval: number;
  readonly limits: Limits;
  readonly series: readonly Series[];
  readonly statuses: readonly { readonly type: number; readonly shape: ParameterShape }[];
  /** The application's State, and the number that a message gives each of its choices. */
  readonly state: NamedChoices | undefined;
  readonly stateNumbers: readonly number[];

  // By the index of a shape.
  readonly notes: readonly (WebXiNodeOptions | undefined)[];
  readonly flags: readonly number[];
  readonly named: readonly (NamedChoices | undefined)[];

  constructor(
    readonly model: Model,
    readonly options: WebXiOptions,
    roomy: boolean,
  ) {
    const { shapes, root } = model;
    const { dialect = "document", channels, meterInterval = DEFAULT_METER_INTERVAL_MS } = options;
    if (!["document", "meter"].includes(dialect)) mistake('dialect is "document" or "meter".');
    this.asMeter = dialect === "meter";
    this.applicationPath = `/WebXi/Applications/${root.name}`;
    this.channels = channels === undefined ? undefined : model.shapeOf(model.find(channels));
    this.timeFamily = options.timeFamily ?? DEFAULT_TIME_FAMILY;
    this.meterInterval = wholeOption(SERVICE, "meterInterval", meterInterval, 5, 60_000);
    this.series = compileSeries(model);
    this.limits = compileLimits(options.limits ?? {}, roomy ? ROOMY_LIMITS : SMALL_LIMITS);
    this.statuses = Object.entries(options.statuses ?? {}).map(([name, path]) =>
      compileStatus(model, name, path),
    );

    const notes = new Map(Object.entries(options.nodes ?? {}));
    this.notes = shapes.map((shape) => notes.get(shape.path));
    this.flags = compileFlags(model, this.notes);
    this.named = shapes.map((shape) => compileNamedChoices(shape, this.asMeter));
    // A State goes to every client, so one that is write-only is an ordinary parameter.
    const state = root.children.find((child) => isState(child) && child.readable);
    this.state = state && this.named[state.index];
    this.stateNumbers = this.state?.names.map(stateNumber) ?? [];
    this.check();
  }

  /** Turns a parameter's value into what WebXi shows, which for a State or Select is a name. */
  present(shape: ParameterShape, value: Value): Value {
    const named = this.named[shape.index];
    if (!named || value.type === ValueType.null) return value;
    const name = named.utf8[choiceIndex(shape, value.number)];
    return value.setString(name, 0, name.length);
  }

  seriesWithId(id: number): Series | undefined {
    for (let index = 0; index < this.series.length; index++) {
      if (this.series[index].id === id) return this.series[index];
    }
    return undefined;
  }

  private check(): void {
    const { shapes } = this.model;
    const { timeFamily, channels } = this;
    if (channels && channels.kind !== Kind.node) mistake("channels must be the path of a node.");
    const clash = shapes.find(({ name }) => name === "Metadata");
    if (clash) mistake(`${clash.path} has a name that WebXi keeps for itself. Rename it.`);

    if (
      ticksPerSecond(wholeOption(SERVICE, "timeFamily", timeFamily, 0, 2 ** 31)) > MAX_TICK_RATE
    ) {
      mistake("timeFamily has more than 2^32 ticks a second. Choose a coarser one.");
    }
    const span = shapes.find(
      (shape) => shape.kind === Kind.sequence && shape.type === SampleType.BKTimeSpan,
    );
    if (span && timeFamily !== DEFAULT_TIME_FAMILY) {
      mistake(`${span.path} is a BKTimeSpan, which needs the default timeFamily.`);
    }
    const deactivates = this.state?.names.includes("Deactivated");
    if (!deactivates && this.notes.some((note) => note?.editWhileActivated === false)) {
      mistake('editWhileActivated needs an enumeration "State" with the choice "Deactivated".');
    }
  }
}
