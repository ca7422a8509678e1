// Makes the JSON Schema of device files, from the types in tools/device-file/format.ts and those of
// the services' options.

import ts from "typescript";
import { entryPointOf, SERVICES } from "../services.mjs";
import { entryPoints, fromRoot } from "./sources.mjs";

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

const commentOn = (symbol, checker) =>
  ts.displayPartsToString(symbol.getDocumentationComment(checker)).replace(/\s+/g, " ");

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
      const text = commentOn(symbol, checker);
      const schema =
        symbol.name === "password" && own.type === "string" ? { anyOf: [own, SECRET] } : own;
      return [symbol.name, { ...schema, description: text || undefined }];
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

/** A service's options are what its function takes. */
function memberFor(service) {
  const options = `OptionsOf<typeof import("${entryPointOf(service)}").${service.name}>`;
  return `${service.name}?: ${options}${service.several ? ` | ${options}[]` : ""};`;
}

const TOP = `
  import type { DeviceFile as WithServices } from "./format.ts";
  type OptionsOf<Make extends (...args: never[]) => unknown> =
    Parameters<Make> extends [] ? {} : NonNullable<Parameters<Make>[0]>;
  export type DeviceFile = WithServices<{\n${SERVICES.map(memberFor).join("\n")}\n}>;`;

export function makeSchema() {
  const source = fromRoot("tools/device-file/top.ts").replaceAll("\\", "/");
  const { config } = ts.readConfigFile(fromRoot("tsconfig.base.json"), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent({ ...config, files: [] }, ts.sys, fromRoot(""));
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => (path === source ? TOP : ts.sys.readFile(path));
  const program = ts.createProgram([source], options, host);
  const checker = program.getTypeChecker();
  const exportOf = (file, name) =>
    checker.tryGetMemberInModuleExports(
      name,
      checker.getSymbolAtLocation(program.getSourceFile(file)),
    );
  const generator = new Generator(checker);
  const top = generator.of(checker.getDeclaredTypeOfSymbol(exportOf(source, "DeviceFile")));
  for (const { name, folder = "index", several } of SERVICES) {
    const maker = checker.getTypeOfSymbol(exportOf(entryPoints()[folder], name)).symbol;
    const description = [commentOn(maker, checker), several].filter(Boolean).join(" ");
    top.properties.services.properties[name].description = description;
  }
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "A Cinderwire device",
    ...top,
    definitions: generator.definitions,
  };
}
