import { Value } from "../../../bytes/value.ts";
import { DefinitionError, wholeOption } from "../../../device/definition/element.ts";
import type { Model } from "../../../device/model/model.ts";
import { type ParameterShape, ParameterType } from "../../../device/model/shape.ts";
import type { PreparedService, Service } from "../../../device/service.ts";
import type { RunningService, Tree } from "../../../device/state/tree.ts";
import { checkValue, Status } from "../../../device/state/values.ts";
import type { Host } from "../../../ports/host.ts";
import type { SerialOptions } from "../../../ports/stream.ts";
import { toValue } from "../../codec/glow/encode.ts";
import { DEFAULT_BAUD, DEFAULT_PORT } from "../../codec/s101/format.ts";
import { RemotePath } from "../../engine/consumer/remote-path.ts";
import { type ConsumerOptions, consumerSettings } from "../../engine/consumer/settings.ts";
import { type BindingSettings, Follower, type FollowerSettings } from "./follower.ts";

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
  /** The provider's name or address. */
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

/** In the order of `Trouble`. */
function warningsOf(service: string, local: string, remote: string): string[] {
  return [
    "",
    `the provider has no ${remote}. Check the path of "${local}".`,
    `${remote} is no parameter. Check the path of "${local}".`,
    `${remote} names several elements, so nothing is sent. Use a number, as in #3.`,
    `"${local}" cannot take the type of ${remote}. Give both the same type.`,
    `"${local}" cannot take the value of ${remote}. Check its choices or maxBytes.`,
    `${remote} has not taken the value of "${local}". Check its access and its range.`,
  ].map((warning) => `${service}: ${warning}`);
}

class PreparedFollow implements PreparedService {
  constructor(private readonly settings: FollowerSettings) {}

  start(tree: Tree, host: Host): RunningService {
    return new Follower(this.settings, tree, host);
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

  prepare(model: Model): PreparedService {
    const { serial } = this.options;
    const [, name, given] = HOST_AND_PORT.exec(this.options.host ?? "") ?? [];
    const host = name?.replace(/^\[|\]$/g, "") ?? this.options.host;
    const port = this.options.port ?? (given ? Number(given) : DEFAULT_PORT);
    if (!host === !serial) this.fail("give either host or serial, to say where the provider is.");
    wholeOption(this.name, "port", port, 1, 0xffff);
    const bindings = Object.entries<string | FollowBinding>(this.options.bindings ?? {}).map(
      ([local, given]) =>
        this.bind(model, local, typeof given === "string" ? { path: given } : given),
    );
    if (bindings.length === 0) this.fail("bindings is empty. Name a parameter to follow.");
    return new PreparedFollow({
      name: this.name,
      address: host ? { host, port } : undefined,
      line: { baud: DEFAULT_BAUD, ...serial, service: this.name },
      consumer: this.tune(bindings),
      bindings,
      status: this.statusIn(model),
      mistake:
        given &&
        `${this.name}: the host "${name}:${given}" has a port in it. ` +
          `Give host "${host}" and port ${port}.`,
      unreachable: host
        ? `${this.name}: ${name ?? host}:${port} does not answer. Check the host and the port.`
        : `${this.name}: the serial line does not answer. Check the cable and the baud rate.`,
    });
  }

  private bind(model: Model, local: string, binding: FollowBinding): BindingSettings {
    const { direction = "in", whenLost } = binding;
    const shape = model.parameterAt(local, this.name);
    const path = new RemotePath(binding.path ?? "");
    const fallback = fallbackOf(shape, whenLost);
    if (path.segments.length === 0) this.fail(`"${local}" has no remote path. Give it one.`);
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
    const warnings = warningsOf(this.name, local, path.text);
    return { shape, path, fallback, takes, gives, warnings };
  }

  private statusIn(model: Model): ParameterShape | undefined {
    const { status, bindings } = this.options;
    const shape = status === undefined ? undefined : model.parameterAt(status, this.name);
    if (!shape || (shape.type === ParameterType.boolean && !(shape.path in bindings))) return shape;
    return this.fail(`status "${status}" will not do. Give it a boolean of its own.`);
  }

  /** The buffers are as large as the bindings need. */
  private tune(bindings: readonly BindingSettings[]): ConsumerOptions {
    const { options } = this;
    const names = bindings.flatMap(({ path }) => path.segments);
    const depth = Math.max(...bindings.map(({ path }) => path.segments.length));
    const valueBytes = Math.max(MIN_VALUE_BYTES, ...bindings.map(({ shape }) => shape.maxBytes));
    const tuned = {
      ...options,
      serial: options.serial !== undefined,
      maxDepth: Math.max(options.maxDepth ?? depth + SPARE_DEPTH, depth),
      maxValueBytes: options.maxValueBytes ?? valueBytes,
      maxIdentifierBytes: Math.max(1, ...names.map((it) => (typeof it === "number" ? 0 : it.end))),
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
