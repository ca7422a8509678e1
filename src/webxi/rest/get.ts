import { freezeGenerators } from "../../bytes/generator.ts";
import type { HttpReply } from "../../ports/http.ts";
import { jsonPieces, LazyObject, type Member } from "../json/pieces.ts";
import { Flag, flagNames } from "../plan/flags.ts";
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

function* membersOf(
  metadata: Metadata | undefined,
  children: Iterable<Resource>,
  show: (child: Resource) => Member | undefined,
): Generator<Member> {
  if (metadata) yield ["Metadata", metadata];
  for (const child of children) {
    const member = show(child);
    if (member) yield member;
  }
}

/** Answers one GET: values as in §3.4, or metadata as in §5. */
export class Reading {
  private readonly recursive: boolean;
  private readonly types: readonly string[] | undefined;

  /** @param trusted Without the password, a client sees only what is AlwaysVisible. */
  constructor(
    private readonly target: Target,
    private readonly flags: FlagChanges,
    private readonly trusted: boolean,
    private readonly asMeter: boolean,
  ) {
    const types = target.get("Metadata");
    this.types = types === undefined ? undefined : metadataTypes(types);
    this.recursive = target.has("Recursive");
  }

  reply(node: Located): HttpReply {
    const { resource } = node;
    if (resource.content && !this.types) return resource.content();
    // §7.1: this is how a client asks whether a file exists.
    const exists = resource.content && this.types?.join() === "value";
    const body = exists ? {} : this.show(node, true);
    return reply(Code.ok, JSON_TYPE, jsonPieces(body, this.target.has("Indent")));
  }

  private show(node: Located, top: boolean): unknown {
    const { resource } = node;
    const flags = this.flags.flagsOf(node);
    const excluded = !top && this.recursive && (flags & Flag.RecursionExcluded) !== 0;
    const expanded = top || (this.recursive && !excluded);
    if (this.types) {
      return new LazyObject(this.members(node, expanded, this.metadata(resource, flags, excluded)));
    }
    if (!resource.children) return excluded ? null : resource.value?.();
    if (expanded) return new LazyObject(this.members(node, true, undefined));
    return excluded || this.asMeter ? {} : null;
  }

  private members(node: Located, expanded: boolean, metadata?: Metadata): Generator<Member> {
    return membersOf(metadata, (expanded && node.resource.children?.()) || [], (child) =>
      this.trusted || child.flags & Flag.AlwaysVisible
        ? [child.name, this.show(within(node, child), false)]
        : undefined,
    );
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

freezeGenerators(membersOf);
