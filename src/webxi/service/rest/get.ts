import type { HttpReply } from "../../../ports/http.ts";
import { JsonPieces, LazyObject, type Member } from "../../codec/json/pieces.ts";
import { Flag, flagNames } from "../../engine/plan/flags.ts";
import type { FlagChanges } from "./flag-changes.ts";
import { Code, refuse } from "./refusal.ts";
import { JSON_TYPE, reply } from "./reply.ts";
import { type Located, type Metadata, type Resource, within } from "./resource.ts";
import type { Target } from "./target.ts";

/** Those of §5.1, and the other entries of §5.2.2. */
const METADATA_TYPES =
  "all,value,description,actions,datatype,flags,localname,isvector,domain,licenses";

function metadataTypes(list: string): string[] {
  const types = (list || "all").split(",", 16).map((type) => type.trim().toLowerCase());
  if (types.every((type) => METADATA_TYPES.split(",").includes(type))) return types;
  return refuse(Code.badRequest, `Metadata takes a list of these: ${METADATA_TYPES}.`);
}

/** A node's metadata and then its children. A generator would take several times the memory. */
class Members implements Iterator<Member> {
  constructor(
    private readonly reading: Reading,
    private readonly node: Located,
    private readonly children: Iterator<Resource> | undefined,
    private metadata: Metadata | undefined,
  ) {}

  next(): IteratorResult<Member> {
    const { reading, children, metadata } = this;
    this.metadata = undefined;
    if (metadata) return { value: ["Metadata", metadata] };
    for (let next = children?.next(); next && !next.done; next = children?.next()) {
      const child = next.value;
      if (!reading.sees(child)) continue;
      return { value: [child.name, reading.show(within(this.node, child), false)] };
    }
    return { done: true, value: undefined };
  }

  return(): IteratorResult<Member> {
    this.children?.return?.();
    return { done: true, value: undefined };
  }
}

/** Answers one GET: values as in §3.4, or metadata as in §5. */
export class Reading {
  private readonly recursive: boolean;
  /** Undefined for a monitor, which sees the flags as the definition has them. */
  private readonly flags: FlagChanges | undefined;
  private readonly types: readonly string[] | undefined;

  /** @param trusted Without the password, a client sees only what is AlwaysVisible. */
  constructor(
    target: Target,
    flags: FlagChanges,
    private readonly trusted: boolean,
    private readonly asMeter: boolean,
  ) {
    const types = target.get("Metadata");
    this.types = types === undefined ? undefined : metadataTypes(types);
    this.recursive = target.has("Recursive");
    this.flags = target.has("Monitor") ? undefined : flags;
  }

  reply(node: Located, indent: boolean): HttpReply {
    const { resource } = node;
    if (resource.content && !this.types) return resource.content();
    // §7.1: this is how a client asks whether a file exists.
    const exists = resource.content && this.types?.join() === "value";
    const body = exists ? {} : this.show(node, true);
    return reply(Code.ok, JSON_TYPE, new JsonPieces(body, indent));
  }

  sees(resource: Resource): boolean {
    return this.trusted || (resource.flags & Flag.AlwaysVisible) !== 0;
  }

  show(node: Located, top: boolean): unknown {
    const { resource } = node;
    const flags = this.flags?.flagsOf(node) ?? resource.flags;
    const excluded = !top && this.recursive && (flags & Flag.RecursionExcluded) !== 0;
    const expanded = top || (this.recursive && !excluded);
    if (this.types) return this.objectOf(node, expanded, this.metadata(resource, flags, excluded));
    if (!resource.children) return excluded ? null : resource.value?.();
    if (expanded) return this.objectOf(node, true, undefined);
    return excluded || this.asMeter ? {} : null;
  }

  private objectOf(node: Located, expanded: boolean, metadata: Metadata | undefined): LazyObject {
    const children = expanded ? node.resource.children?.()[Symbol.iterator]() : undefined;
    return new LazyObject(new Members(this, node, children, metadata));
  }

  private metadata(resource: Resource, flags: number, excluded: boolean): Metadata {
    const types = this.types ?? [];
    const names = flagNames(flags);
    const actions = resource.actions?.() ?? [];
    const all = resource.describe?.() ?? {};
    if (names.length > 0) all.Flags = this.asMeter ? names.join(", ") : names;
    if (actions.length > 0) {
      all.Actions = actions.map((action) => ({ Name: action.name, ...action.describe() }));
    }
    const asked = ([name]: Member): boolean => types.includes(name.toLowerCase());
    const chosen = types.includes("all")
      ? all
      : Object.fromEntries(Object.entries(all).filter(asked));
    if (types.includes("value") && resource.value) {
      chosen.Value = resource.content ? {} : excluded ? null : resource.value();
    }
    return chosen;
  }
}
