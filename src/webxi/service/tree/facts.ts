// Nodes that only tell something, made from plain values.
import { freezeGenerators } from "../../../bytes/generator.ts";
import { Flag } from "../../engine/plan/flags.ts";
import { Code } from "../rest/refusal.ts";
import { reply } from "../rest/reply.ts";
import type { Metadata, Resource } from "../rest/resource.ts";

function dataTypeOf(value: unknown): string {
  if (typeof value === "boolean") return "Boolean";
  if (typeof value === "bigint") return "UInt64";
  if (typeof value !== "number") return "String";
  return value === (value | 0) ? "Int32" : "Double";
}

export class Fact implements Resource {
  constructor(
    readonly name: string,
    private readonly fact: unknown,
    private readonly description?: string,
    readonly flags: number = Flag.ReadOnly,
  ) {}

  describe(): Metadata {
    return { Description: this.description, DataType: dataTypeOf(this.fact) };
  }

  value(): unknown {
    return this.fact;
  }
}

export class Branch implements Resource {
  constructor(
    readonly name: string,
    readonly children: () => Iterable<Resource>,
    private readonly description?: string,
    readonly flags = 0,
  ) {}

  describe(): Metadata {
    return { Description: this.description };
  }
}

/** A fact for each property that has a value. */
export function* facts(record: Readonly<Record<string, unknown>>): Generator<Resource> {
  for (const name of Object.keys(record)) {
    if (record[name] !== undefined) yield new Fact(name, record[name]);
  }
}

/** A file of text, which its parent shows as `summary`. */
export function textFile(name: string, summary: unknown, text: string): Resource {
  return {
    name,
    flags: Flag.File | Flag.ReadOnly,
    value: () => summary,
    content: () => reply(Code.ok, "text/plain; charset=utf-8", [text]),
  };
}

freezeGenerators(facts);
