// XS keeps more of a function than most functions need. These rewrite a module so that it keeps
// less in flash, and the code means the same.

import type { FunctionDeclaration, FunctionExpression, Identifier, Node, Property } from "estree";
import type { Placed } from "./constants.ts";

function* nodesIn(top: Node): Generator<Node> {
  const pending: unknown[] = [top];
  while (pending.length > 0) {
    const next = pending.pop();
    if (typeof next !== "object" || next === null) continue;
    if ("type" in next) yield next as Node;
    for (const member of Object.values(next)) pending.push(member);
  }
}

/** The names that stand anywhere but before the brackets of a call, where `new` may reach them. */
function passedNames(program: Node): Set<string> {
  const harmless = new Set<Node | null>();
  const names = new Set<string>();
  for (const node of nodesIn(program)) {
    if (node.type === "CallExpression") harmless.add(node.callee);
    else if (node.type === "FunctionDeclaration") harmless.add(node.id);
    else if (node.type === "MemberExpression" && !node.computed) harmless.add(node.property);
    else if (node.type === "MethodDefinition" && !node.computed) harmless.add(node.key);
    else if (node.type === "Identifier" && !harmless.has(node)) names.add(node.name);
  }
  return names;
}

function couldBeArrow(declaration: FunctionDeclaration): boolean {
  const needsOwnScope = (node: Node): boolean =>
    node.type === "ThisExpression" ||
    node.type === "MetaProperty" ||
    (node.type === "Identifier" && node.name === "arguments");
  const isPlain = !declaration.generator && !declaration.async;
  return isPlain && ![...nodesIn(declaration)].some(needsOwnScope);
}

/**
 * Turns each of a module's functions that is only ever called into an arrow function, which saves
 * the 64 bytes of a prototype. Those go to the top, as a declared one can be called from above.
 */
export async function withArrowFunctions(code: string): Promise<string> {
  const { parseAst } = await import("rollup/parseAst");
  const program = parseAst(code);
  const passed = passedNames(program);
  const arrows: string[] = [];
  const rest: string[] = [];
  let copied = 0;
  for (const statement of program.body) {
    if (statement.type !== "FunctionDeclaration") continue;
    if (passed.has(statement.id.name) || !couldBeArrow(statement)) continue;
    const { start, end } = statement as Placed<FunctionDeclaration>;
    const [id, body] = [statement.id, statement.body] as Placed<Node>[];
    const parameters = code.slice(id.end, body.start).trim();
    arrows.push(`const ${statement.id.name} = ${parameters} => ${code.slice(body.start, end)};\n`);
    rest.push(code.slice(copied, start));
    copied = end;
  }
  return arrows.join("") + rest.join("") + code.slice(copied);
}

/**
 * A method keeps the object that it was written in, for the sake of `super`. With a device's
 * `start` that is its whole description, and so all the code that compiles it. A function does not.
 */
export async function withStartDetached(code: string): Promise<string> {
  const { parseAst } = await import("rollup/parseAst");
  const methods = [...nodesIn(parseAst(code))].filter(
    (node): node is Placed<Property> =>
      node.type === "Property" &&
      node.method &&
      !node.computed &&
      (node.key as Identifier).name === "start" &&
      ![...nodesIn(node)].some(({ type }) => type === "Super"),
  );
  return methods
    .sort((left, right) => right.start - left.start)
    .reduce((text, { start, key, value }) => {
      const { async, generator } = value as FunctionExpression;
      const head = `start: ${async ? "async " : ""}function${generator ? "*" : ""} `;
      return text.slice(0, start) + head + text.slice((key as Placed<Node>).end);
    }, code);
}
