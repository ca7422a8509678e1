// XS gives each function a slot for every outer name that it uses, and each name a key, and looks
// a table's member up every time. With the numbers in their place, firmware is smaller and faster.

import type { Expression, Node, Program, VariableDeclarator } from "estree";

/** Rollup's nodes know their place in the text. */
export type Placed<Kind extends Node> = Kind & { readonly start: number; readonly end: number };

function numberIn(node: Node | null | undefined): number | undefined {
  if (node?.type === "Literal") return typeof node.value === "number" ? node.value : undefined;
  if (node?.type !== "UnaryExpression" || node.operator !== "-") return undefined;
  const positive = numberIn(node.argument);
  return positive ? -positive : undefined;
}

/** The members of `Object.freeze({ ... })`, if all of them are numbers under plain names. */
function tableIn(node: Expression | null | undefined): [string, number][] | undefined {
  if (node?.type !== "CallExpression" || node.callee.type !== "MemberExpression") return undefined;
  const { object, property } = node.callee;
  const isFreeze = "name" in object && object.name === "Object" && "name" in property;
  const [table] = node.arguments;
  if (!isFreeze || property.name !== "freeze" || table?.type !== "ObjectExpression")
    return undefined;

  const members: [string, number][] = [];
  for (const member of table.properties) {
    const isPlain = member.type === "Property" && !member.computed;
    const value = isPlain ? numberIn(member.value) : undefined;
    if (!isPlain || member.key.type !== "Identifier" || value === undefined) return undefined;
    members.push([member.key.name, value]);
  }
  return members;
}

function topLevelConstants({ body }: Program): Placed<VariableDeclarator>[] {
  return body.flatMap((statement) =>
    statement.type === "VariableDeclaration" && statement.kind === "const"
      ? (statement.declarations as Placed<VariableDeclarator>[])
      : [],
  );
}

/**
 * Replaces each use of a module's constant numbers, and of its frozen tables of numbers, by the
 * number. esbuild does so only for names that are not declared, which is how it knows a local name
 * from the constant. So each declaration is renamed first, and goes if nothing needs it whole.
 */
export async function inlineConstants(code: string): Promise<string> {
  const [{ parseAst }, { transform }] = await Promise.all([
    import("rollup/parseAst"),
    import("esbuild"),
  ]);
  const define: Record<string, string> = {};
  const pieces: string[] = [];
  let copied = 0;
  for (const { id, init, start, end } of topLevelConstants(parseAst(code))) {
    const [number, table] = [numberIn(init), tableIn(init)];
    if (id.type !== "Identifier" || !(Number.isFinite(number) || table)) continue;
    const renamed = `${id.name}$constant`;
    define[id.name] = table ? renamed : String(number);
    for (const [name, value] of table ?? []) {
      if (Number.isFinite(value)) define[`${id.name}.${name}`] = String(value);
    }
    const value = code.slice((init as Placed<Expression>).start, end);
    pieces.push(code.slice(copied, start), `${renamed} = /* @__PURE__ */ ${value}`);
    copied = end;
  }
  const renamedCode = pieces.join("") + code.slice(copied);
  return (await transform(renamedCode, { define, treeShaking: true, charset: "utf8" })).code;
}
