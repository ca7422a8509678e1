import type { HttpReply } from "../../../ports/http.ts";
import type { Json } from "../../codec/json/parse.ts";
import { sameName, type Target } from "./target.ts";

export type Metadata = Record<string, unknown>;

/** Carries out a write that has been checked. Returns true if it will complete later. */
export type Commit = () => boolean;

export interface Action {
  readonly name: string;
  /** As §5.2.8 lists it, less the name. */
  describe(): Metadata;
  /** `args` holds each Argument keyword, and `body` the request's JSON if it had any. */
  run(args: readonly string[], body: Json | undefined): HttpReply;
}

/** Takes the body of a POST piece by piece. After `write` or `finish` throws, `abort` follows. */
export interface Upload {
  write(bytes: Uint8Array, start: number, end: number): void;
  finish(): HttpReply;
  abort(): void;
}

/**
 * A node of the REST tree. Resources are made for a request and dropped after it, so the tree takes
 * no memory at rest. What a node can do follows from the methods it has. Any may throw a `Refusal`.
 */
export interface Resource {
  readonly name: string;
  /** Bits of `Flag`. */
  readonly flags: number;
  /** The id of the device's element, if it shows one. */
  readonly element?: number;
  /** Its metadata, less flags, actions and value. */
  describe?(): Metadata;
  /** Makes it a branch. */
  children?(): Iterable<Resource>;
  /** Makes it a leaf. This is also what the parent of a file shows. */
  value?(): unknown;
  /** Makes it a file. */
  content?(): HttpReply;
  /** Checks a PUT, and changes nothing. */
  prepare?(value: Json): Commit;
  actions?(): Action[];
  /** Takes a POST whose body is JSON. */
  create?(body: Json | undefined): HttpReply;
  /** Takes a POST of any size, to this node or to the `names` under it that do not exist. */
  upload?(target: Target, names: readonly string[], size: number | undefined): Upload;
  remove?(): void;
}

/** A resource and the path that leads to it, in the tree's own spelling. */
export interface Located {
  readonly resource: Resource;
  readonly path: string;
}

export function within(parent: Located, resource: Resource): Located {
  return { resource, path: `${parent.path}/${resource.name}` };
}

/** Names are case-insensitive (§3.3). Of two that differ only in case, the exact one wins. */
export function findNamed<Named extends { readonly name: string }>(
  candidates: Iterable<Named> | undefined,
  name: string,
): Named | undefined {
  let similar: Named | undefined;
  for (const candidate of candidates ?? []) {
    if (candidate.name === name) return candidate;
    if (sameName(candidate.name, name)) similar ??= candidate;
  }
  return similar;
}
