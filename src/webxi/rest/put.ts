import type { HttpReply } from "../../ports/http.ts";
import type { Json } from "../json/parse.ts";
import { Code, Refusal, refuse } from "./refusal.ts";
import { emptyReply } from "./reply.ts";
import { type Commit, findNamed, type Located, within } from "./resource.ts";

interface Assignment {
  readonly node: Located;
  readonly value: Json;
}

/** Gives a refusal the details of §4.8.2. */
function at<Result>(path: string, partial: boolean, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    if (error instanceof Refusal) Object.assign(error, { uri: error.uri ?? path, partial });
    throw error;
  }
}

function membersOf({ node, value }: Assignment): Assignment[] {
  // A client may send back what it got, in which a branch that was not expanded is null.
  if (value === null) return [];
  if (!(value instanceof Map)) refuse(Code.badRequest, "The node is a branch. Give an object.");
  return [...value].map(([name, member]) => {
    const child = findNamed(node.resource.children?.(), name);
    if (child) return { node: within(node, child), value: member };
    return at(`${node.path}/${name}`, false, () => refuse(Code.notFound, "No such node."));
  });
}

function prepare({ node, value }: Assignment): Commit {
  return node.resource.prepare?.(value) ?? refuse(Code.methodNotAllowed, "The node is read-only.");
}

/** Checks every value of a PUT, and only then writes them, in the order of the request. */
export function put(node: Located, value: Json | undefined): HttpReply {
  if (value === undefined && node.resource.children) return emptyReply(Code.ok);
  if (value === undefined) refuse(Code.badRequest, "Give the value as JSON in the body.");

  const writes: { path: string; commit: Commit }[] = [];
  const waiting: Assignment[] = [{ node, value }];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const assignment = next;
    const { path, resource } = assignment.node;
    if (!resource.children) {
      writes.push({ path, commit: at(path, false, () => prepare(assignment)) });
      continue;
    }
    for (const member of at(path, false, () => membersOf(assignment)).reverse()) {
      waiting.push(member);
    }
  }
  const pending = writes.map(({ path, commit }, index) => at(path, index > 0, commit));
  return emptyReply(pending.includes(true) ? Code.accepted : Code.ok);
}
