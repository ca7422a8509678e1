import type { HttpReply } from "../../../ports/http.ts";
import type { Json } from "../../codec/json/parse.ts";
import { Code, Refusal, refuse } from "./refusal.ts";
import { emptyReply } from "./reply.ts";
import { type Commit, findNamed, type Located, within } from "./resource.ts";

/** A branch, and what remains of the object that was given for it. */
interface Level {
  readonly node: Located;
  readonly members: Iterator<[string, Json]>;
}

function membersOf(value: Json): Level["members"] {
  // A client may send back what it got, in which a branch that was not expanded is null.
  if (value === null) return [].values();
  if (value instanceof Map) return value.entries();
  return refuse(Code.badRequest, "The node is a branch. Give an object.");
}

/** Walks a value beside the tree, in the order of the request, and holds on to no leaf. */
class Assignment {
  /** Where the walk is, and whether it has changed anything: the details of §4.8.2. */
  path = "";
  changed = false;
  pending = false;
  private readonly levels: Level[] = [];

  /** Checks the value of each leaf, and with `write` also sets it. */
  walk(top: Located, value: Json, write: boolean): void {
    const { levels } = this;
    this.visit(top, value, write);
    for (let level = levels.at(-1); level; level = levels.at(-1)) {
      const next = level.members.next();
      if (next.done) {
        levels.pop();
        continue;
      }
      const [name, member] = next.value;
      this.path = `${level.node.path}/${name}`;
      const child = findNamed(level.node.resource.children?.(), name);
      if (!child) refuse(Code.notFound, "No such node.");
      this.visit(within(level.node, child), member, write);
    }
  }

  private visit(node: Located, value: Json, write: boolean): void {
    this.path = node.path;
    if (node.resource.children) {
      this.levels.push({ node, members: membersOf(value) });
      return;
    }
    const commit: Commit =
      node.resource.prepare?.(value) ?? refuse(Code.methodNotAllowed, "The node is read-only.");
    if (!write) return;
    if (commit()) this.pending = true;
    this.changed = true;
  }
}

/**
 * Checks every value of a PUT, and only then writes them. It walks the body twice, because a list
 * of checked writes would not fit a microcontroller's heap.
 */
export function put(node: Located, value: Json | undefined): HttpReply {
  if (value === undefined && node.resource.children) return emptyReply(Code.ok);
  if (value === undefined) refuse(Code.badRequest, "Give the value as JSON in the body.");

  const assignment = new Assignment();
  try {
    if (node.resource.children) assignment.walk(node, value, false);
    assignment.walk(node, value, true);
  } catch (error) {
    const { path, changed } = assignment;
    if (error instanceof Refusal) Object.assign(error, { uri: path, partial: changed });
    throw error;
  }
  return emptyReply(assignment.pending ? Code.accepted : Code.ok);
}
