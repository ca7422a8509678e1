// The settings of `follow`: `host`, `port`, and under `paths` the remote path of each binding.

import { decodeUtf8, encodeUtf8 } from "../../../bytes/utf8.ts";
import { Value } from "../../../bytes/value.ts";
import { readText, setting } from "../../../device/adjustable.ts";
import type { Children, ElementDefinition } from "../../../device/definition/element.ts";
import { node } from "../../../device/definition/node.ts";
import { integer, string } from "../../../device/definition/parameter.ts";
import type { ParameterShape } from "../../../device/model/shape.ts";
import type { RunningService, Tree } from "../../../device/state/tree.ts";
import type { Alarm, Clock } from "../../../ports/clock.ts";
import type { ConnectOptions } from "../../../ports/stream.ts";
import { parsePath } from "../../engine/consumer/remote-path.ts";
import type { Follower } from "./follower.ts";
import { remoteParameter, RemoteProvider } from "./remote.ts";

/** The most that can be set, unless the definition itself has more. */
const HOST_BYTES = 64;
const PATH_BYTES = 128;
export const PATH_DEPTH = 12;

/** Of names, and of addresses of both versions, with the interface of a link-local one. */
const HOST_CHARACTERS = "abcdefghijklmnopqrstuvwxyz0123456789.-_:%";

export interface SettingShapes {
  /** Both undefined for a serial line. */
  readonly host: ParameterShape | undefined;
  readonly port: ParameterShape | undefined;
  /** In the order of the bindings. */
  readonly paths: readonly ParameterShape[];
  /** How many names the consumer has room for in a path. */
  readonly maxDepth: number;
}

function text(given: string, bytes: number, description?: string): ElementDefinition {
  const maxBytes = Math.max(bytes, encodeUtf8(given).length);
  return setting(string({ default: given, maxBytes, description }));
}

/** Mirrors the local tree, so that `lights/house` has its setting at `paths/lights/house`. */
function pathElements(remotes: ReadonlyMap<string, string>, above = ""): Children {
  const elements = new Map<string, ElementDefinition>();
  for (const local of remotes.keys()) {
    const [name] = local.slice(above.length).split("/");
    if (!local.startsWith(above) || elements.has(name)) continue;
    const remote = remotes.get(above + name);
    const isLeaf = remote !== undefined;
    elements.set(
      name,
      isLeaf ? text(remote, PATH_BYTES) : node(pathElements(remotes, `${above}${name}/`)),
    );
  }
  return Object.fromEntries(elements);
}

/** `remotes` has the provider's path for each local one. */
export function settingElements(
  address: ConnectOptions | undefined,
  remotes: ReadonlyMap<string, string>,
): Children {
  const paths = node(pathElements(remotes), { description: "The provider's parameters" });
  if (!address) return { paths };
  return {
    host: text(address.host, HOST_BYTES, "The provider's name or address"),
    port: setting(integer({ min: 1, max: 0xffff, default: address.port })),
    paths,
  };
}

/** One colon is a port that belongs elsewhere. An IPv6 address has at least two. */
function isHost(host: string): boolean {
  const isSpelt = Array.from(host.toLowerCase()).every((it) => HOST_CHARACTERS.includes(it));
  return isSpelt && host.split(":").length !== 2;
}

function isPath(path: string, maxDepth: number): boolean {
  const { length } = parsePath(path);
  const isPrintable = Array.from(path).every((it) => it >= " " && it !== "\x7f");
  return isPrintable && length > 0 && length <= maxDepth;
}

/** A follower that goes where its settings say. */
export class AdjustedFollower implements RunningService {
  private readonly alarm: Alarm;

  constructor(
    private readonly follower: Follower,
    private readonly shapes: SettingShapes,
    clock: Clock,
  ) {
    const { callbacks } = follower.tree;
    // Settings that are written together apply together, so nothing is sent to half an address.
    this.alarm = clock.alarm(this.apply.bind(this));
    const onChange = this.alarm.set.bind(this.alarm, 0);
    const veto = this.isRefused.bind(this);
    for (const shape of [shapes.host, shapes.port, ...shapes.paths]) {
      if (shape) callbacks.listen(shape, onChange);
      if (shape && shape !== shapes.port) callbacks.addVeto(shape, veto);
    }
    this.apply();
    if (follower.provider.address?.host === "") this.warn(shapes.host, "is empty");
  }

  get counters(): Readonly<Record<string, number>> {
    return this.follower.counters;
  }

  close(): void {
    this.alarm.close();
    this.follower.close();
  }

  private isRefused(id: number, { bytes, start, end }: Readonly<Value>): boolean {
    return !this.accepts(id, decodeUtf8(bytes, start, end));
  }

  private accepts(id: number, given: string): boolean {
    return id === this.shapes.host?.first ? isHost(given) : isPath(given, this.shapes.maxDepth);
  }

  private apply(): void {
    const { follower, shapes } = this;
    const { tree, provider, bindings } = follower;
    const { name } = follower.settings;
    if (provider.address && shapes.host && shapes.port) {
      const host = this.read(tree, shapes.host, provider.address.host);
      const port = tree.read(shapes.port.first, new Value()).number;
      const hasMoved = host !== provider.address.host || port !== provider.address.port;
      if (hasMoved) follower.moveTo(new RemoteProvider(name, { host, port }));
    }
    bindings.forEach((binding, index) => {
      const inForce = binding.source.path.text;
      const path = this.read(tree, shapes.paths[index], inForce);
      if (path !== inForce)
        binding.moveTo(remoteParameter(name, binding.settings.shape.path, path));
    });
  }

  /** What was stored, or set by the application, has passed no veto. */
  private read(tree: Tree, shape: ParameterShape, inForce: string): string {
    const given = readText(tree, shape.first);
    if (given === inForce || this.accepts(shape.first, given)) return given;
    this.warn(shape, `cannot be used, so "${inForce}" stays`);
    return inForce;
  }

  private warn(shape: ParameterShape | undefined, problem: string): void {
    const { tree, settings } = this.follower;
    tree.log.warn(`${settings.name}: ${shape?.path} ${problem}. Set it.`);
  }
}
