import { Value } from "../../../bytes/value.ts";
import { settingsAt } from "../../../device/adjustable.ts";
import { type Children, DefinitionError, wholeOption } from "../../../device/definition/element.ts";
import type { Model } from "../../../device/model/model.ts";
import { type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import type { PreparedService, Service } from "../../../device/service.ts";
import type { RunningService, Tree } from "../../../device/state/tree.ts";
import { checkValue, Status } from "../../../device/state/values.ts";
import type { Host } from "../../../ports/host.ts";
import type { ConnectOptions, SerialOptions } from "../../../ports/stream.ts";
import { toValue } from "../../codec/glow/encode.ts";
import { DEFAULT_BAUD, DEFAULT_PORT } from "../../codec/s101/format.ts";
import { type ConsumerOptions, consumerSettings } from "../../engine/consumer/settings.ts";
import { AdjustedFollower, PATH_DEPTH } from "./adjustments.ts";
import { settingElements, type SettingShapes } from "./adjustments.ts";
import { type BindingSettings, Follower, type FollowerSettings } from "./follower.ts";
import { remoteParameter, RemoteProvider } from "./remote.ts";

/** The least room for a value, which a packed stream of 64 floats needs. */
const MIN_VALUE_BYTES = 256;
/** A provider may nest this much deeper than the longest bound path before its message is lost. */
const SPARE_DEPTH = 12;

const HOST_AND_PORT = /^([^:]+|\[.+\]):(\d+)$/;

/** How one local parameter is bound. */
export interface FollowBinding {
  /** The provider's parameter, as `console/studio1/redLight` or `1.3.2`. */
  readonly path: string;
  /**
   * `"in"`, the default, takes the provider's value. `"out"` sends the local one. `"both"` does
   * both, and the provider wins after a reconnection or a refusal.
   */
  readonly direction?: "in" | "out" | "both";
  /** The local value while the provider's is unknown. Unless given, the last one stays. */
  readonly whenLost?: null | boolean | number | string;
}

type Tuning = Omit<ConsumerOptions, "serial" | "maxIdentifierBytes" | "maxSources">;

/** Options of `follow`. */
export interface FollowOptions<
  Path extends string = string,
  Flag extends string = string,
> extends Tuning {
  /** Tells apart several of these services in one device: `"follow"` unless given. */
  readonly name?: string;
  /** The provider's name or address. A device that lists `settings` may leave it to those. */
  readonly host?: string;
  /** 9000 unless given. */
  readonly port?: number;
  /** A serial line in place of `host`, at 115,200 baud unless given. */
  readonly serial?: Partial<Omit<SerialOptions, "service">>;
  /** By local parameter, the provider's path or a fuller binding. */
  readonly bindings: Readonly<Record<Path, string | FollowBinding>>;
  /** A local boolean that is true while the link is up and every bound path is found and online. */
  readonly status?: Flag;
}

function fallbackOf(shape: ParameterShape, given: FollowBinding["whenLost"]): Value | undefined {
  if (given === undefined) return undefined;
  const choice = shape.choices.find(({ name }) => name === given);
  return toValue(choice?.number ?? given, new Value());
}

/** Undefined for a serial line. A port that has been written into the host is understood. */
function addressOf({ host = "", port, serial }: FollowOptions): ConnectOptions | undefined {
  if (serial) return undefined;
  const [, name, given] = HOST_AND_PORT.exec(host) ?? [];
  return {
    host: name?.replace(/^\[|\]$/g, "") ?? host,
    port: port ?? (given ? Number(given) : DEFAULT_PORT),
  };
}

function bindingsOf({ bindings }: FollowOptions): [string, FollowBinding][] {
  return Object.entries(bindings ?? {}).map(([local, given]) => [
    local,
    typeof given === "string" ? { path: given } : given,
  ]);
}

function depthOf(bindings: readonly BindingSettings[]): number {
  return Math.max(...bindings.map(({ source }) => source.path.segments.length));
}

class PreparedFollow implements PreparedService {
  constructor(private readonly settings: FollowerSettings) {}

  start(tree: Tree, host: Host): RunningService {
    return new Follower(this.settings, tree, host);
  }
}

/** A class of its own, so that firmware without settings keeps none of their code. */
class PreparedAdjustableFollow implements PreparedService {
  constructor(
    private readonly settings: FollowerSettings,
    private readonly shapes: SettingShapes,
  ) {}

  start(tree: Tree, host: Host): RunningService {
    return new AdjustedFollower(new Follower(this.settings, tree, host), this.shapes, host.clock);
  }
}

class Follow<Path extends string> implements Service<Path> {
  readonly name: string;
  readonly errorCounters = [
    "drops",
    "timeouts",
    "badFrames",
    "badMessages",
    "badValues",
    "refusals",
  ];
  readonly paths: readonly Path[];

  constructor(private readonly options: FollowOptions<Path, Path>) {
    const { name = "follow", bindings, status } = options;
    this.name = name;
    this.paths = [...(Object.keys(bindings ?? {}) as Path[]), ...(status ? [status] : [])];
  }

  get adjustable(): Children {
    const { options } = this;
    const remotes = bindingsOf(options).map(([local, { path }]) => [local, path ?? ""] as const);
    return settingElements(addressOf(options), new Map(remotes));
  }

  prepare(model: Model): PreparedService {
    const { name, options } = this;
    const { host = "", serial } = options;
    const address = addressOf(options);
    const hasSettings = settingsAt(model, name) !== undefined;
    if (host ? serial : !serial && !hasSettings) {
      this.fail("give either host or serial, to say where the provider is.");
    }
    wholeOption(name, "port", address?.port ?? options.port ?? DEFAULT_PORT, 1, 0xffff);
    const bindings = bindingsOf(options).map(([local, given]) => this.bind(model, local, given));
    if (bindings.length === 0) this.fail("bindings is empty. Name a parameter to follow.");
    const shapes = hasSettings ? this.settingsIn(model, bindings) : undefined;
    const settings = {
      name,
      provider: new RemoteProvider(name, address),
      line: { baud: DEFAULT_BAUD, ...serial, service: name },
      consumer: this.tune(bindings, shapes),
      bindings,
      status: this.statusIn(model),
      mistake:
        address && address.host !== host
          ? `${name}: the host "${host}" has a port in it. ` +
            `Give host "${address.host}" and port ${address.port}.`
          : undefined,
    };
    return shapes ? new PreparedAdjustableFollow(settings, shapes) : new PreparedFollow(settings);
  }

  private settingsIn(model: Model, bindings: readonly BindingSettings[]): SettingShapes {
    const at = (path: string): ParameterShape | undefined =>
      settingsAt(model, `${this.name}/${path}`);
    return {
      host: at("host"),
      port: at("port"),
      paths: bindings.map(({ shape }) => at(`paths/${shape.path}`) as ParameterShape),
      maxDepth: Math.max(PATH_DEPTH, depthOf(bindings)),
    };
  }

  private bind(model: Model, local: string, binding: FollowBinding): BindingSettings {
    const { direction = "in", whenLost } = binding;
    const shape = model.parameterAt(local, this.name);
    const source = remoteParameter(this.name, local, binding.path ?? "");
    const fallback = fallbackOf(shape, whenLost);
    if (source.path.segments.length === 0) this.fail(`"${local}" has no remote path. Give it one.`);
    if (!["in", "out", "both"].includes(direction)) {
      this.fail(`"${direction}" is no direction. Use in, out or both.`);
    }
    if (shape.type === ParameterType.trigger && direction !== "out") {
      this.fail(`"${local}" is a trigger, which has no value to take. Give it direction "out".`);
    }
    if (fallback && (direction === "out" || checkValue(shape, fallback) !== Status.ok)) {
      this.fail(`"${local}" cannot take its whenLost value. Change that, or take it out.`);
    }
    const [takes, gives] = [direction !== "out", direction !== "in"];
    return { shape, source, fallback, takes, gives };
  }

  private statusIn(model: Model): ParameterShape | undefined {
    const { status, bindings } = this.options;
    const shape = status === undefined ? undefined : model.parameterAt(status, this.name);
    if (!shape || (shape.type === ParameterType.boolean && !(shape.path in bindings))) return shape;
    return this.fail(`status "${status}" will not do. Give it a boolean of its own.`);
  }

  /** The buffers are as large as the bindings need, or as the longest path that can be set. */
  private tune(bindings: readonly BindingSettings[], shapes?: SettingShapes): ConsumerOptions {
    const { options } = this;
    const names = bindings.flatMap(({ source }) => source.path.segments);
    const nameBytes =
      shapes?.paths.map(({ maxBytes }) => maxBytes) ??
      names.map((it) => (typeof it === "number" ? 0 : it.end));
    const depth = shapes?.maxDepth ?? depthOf(bindings);
    const valueBytes = Math.max(MIN_VALUE_BYTES, ...bindings.map(({ shape }) => shape.maxBytes));
    const tuned = {
      ...options,
      serial: options.serial !== undefined,
      maxDepth: Math.max(options.maxDepth ?? depth + SPARE_DEPTH, depth),
      maxValueBytes: options.maxValueBytes ?? valueBytes,
      maxIdentifierBytes: Math.max(1, ...nameBytes),
      maxSources: 1,
    };
    try {
      consumerSettings(tuned);
    } catch (error) {
      this.fail((error as Error).message);
    }
    return tuned;
  }

  private fail(problem: string): never {
    throw new DefinitionError(this.name, problem);
  }
}

/** Binds local parameters to those of an Ember+ provider, such as a mixing console. */
export function follow<const Path extends string, const Flag extends string = never>(
  options: FollowOptions<Path, Flag>,
): Service<NoInfer<Path | Flag>> {
  return new Follow(options as FollowOptions<Path | Flag, Path | Flag>);
}
