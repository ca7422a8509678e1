// Makes the JSON Schema of device files from the types in tools/device-file/format.ts.
// `npm run schema` writes it, and a test checks that the written one is current.

import { writeFileSync } from "node:fs";
import ts from "typescript";
import { fromRoot } from "./sources.mjs";

export const SCHEMA_FILE = fromRoot("schema/device-1.json");

/** Types that recur, and so go by a reference. */
const NAMED = ["Element", "Parameter"];

const SECRET = {
  type: "object",
  properties: {
    secret: { type: "string", description: "A name in the environment, or in secrets.env." },
  },
  required: ["secret"],
  additionalProperties: false,
};

class Generator {
  definitions = {};

  constructor(checker) {
    this.checker = checker;
  }

  of(type) {
    const name = type.aliasSymbol?.name;
    if (!NAMED.includes(name)) return this.expand(type);
    if (!(name in this.definitions)) {
      this.definitions[name] = undefined;
      this.definitions[name] = this.expand(type);
    }
    return { $ref: `#/definitions/${name}` };
  }

  expand(type) {
    const { checker } = this;
    const is = (flags) => (type.flags & flags) !== 0;
    if (is(ts.TypeFlags.Boolean)) return { type: "boolean" };
    if (type.isUnion()) return this.union(type.types);
    if (type.isLiteral()) return { enum: [type.value] };
    if (is(ts.TypeFlags.BooleanLiteral)) return { enum: [type.intrinsicName === "true"] };
    if (is(ts.TypeFlags.String | ts.TypeFlags.TemplateLiteral)) return { type: "string" };
    if (is(ts.TypeFlags.Number)) return { type: "number" };
    if (is(ts.TypeFlags.Null)) return { type: "null" };
    if (checker.isArrayType(type) || checker.isTupleType(type)) {
      const items = checker.getTypeArguments(type);
      const count = checker.isTupleType(type) && { minItems: items.length, maxItems: items.length };
      return { type: "array", items: this.of(items[0]), ...count };
    }
    if (is(ts.TypeFlags.Object | ts.TypeFlags.Intersection)) return this.object(type);
    throw new Error(`JSON has no form for the type ${checker.typeToString(type)}.`);
  }

  union(types) {
    const defined = types.filter((type) => !(type.flags & ts.TypeFlags.Undefined));
    const all = defined.map((type) => this.of(type));
    const values = all.flatMap((schema) => schema.enum ?? []);
    const isBoolean = values.includes(true) && values.includes(false);
    const listed = values.filter((value) => !isBoolean || typeof value !== "boolean").sort();
    const anyOf = [
      ...(isBoolean ? [{ type: "boolean" }] : []),
      ...(listed.length > 0 ? [{ enum: listed }] : []),
      ...all.filter((schema) => !schema.enum),
    ];
    return anyOf.length === 1 ? anyOf[0] : { anyOf };
  }

  object(type) {
    const { checker } = this;
    const typeOf = (symbol) => checker.getTypeOfSymbol(symbol);
    const isCode = (symbol) => checker.getNonNullableType(typeOf(symbol)).getCallSignatures()[0];
    const members = checker.getPropertiesOfType(type).filter((symbol) => !isCode(symbol));
    const properties = members.map((symbol) => {
      const own = this.of(typeOf(symbol));
      const text = ts.displayPartsToString(symbol.getDocumentationComment(checker));
      const schema = symbol.name === "password" ? { anyOf: [own, SECRET] } : own;
      return [symbol.name, { ...schema, description: text.replace(/\s+/g, " ") || undefined }];
    });
    const required = members.filter((symbol) => !(symbol.flags & ts.SymbolFlags.Optional));
    const [index] = checker.getIndexInfosOfType(type);
    return {
      type: "object",
      properties: members.length > 0 ? Object.fromEntries(properties) : undefined,
      required: required.length > 0 ? required.map((symbol) => symbol.name) : undefined,
      additionalProperties: index ? this.of(index.type) : false,
    };
  }
}

export function makeSchema() {
  const source = fromRoot("tools/device-file/format.ts");
  const { config } = ts.readConfigFile(fromRoot("tsconfig.base.json"), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, fromRoot(""));
  const program = ts.createProgram([source], options);
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(source)),
  );
  const top = checker.getDeclaredTypeOfSymbol(exported.find(({ name }) => name === "DeviceFile"));
  const generator = new Generator(checker);
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "A Cinderwire device",
    ...generator.of(top),
    definitions: generator.definitions,
  };
  return `${JSON.stringify(schema, undefined, 1)}\n`;
}

if (process.argv[2] === "--write") writeFileSync(SCHEMA_FILE, makeSchema());
