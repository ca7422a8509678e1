import { NONE } from "../../../bytes/bit-set.ts";
import { Data, Group } from "../../codec/descriptors.ts";
import type { Engine } from "../../engine/engine.ts";
import { argument, entry, type MibEntry, type MibPart, Part } from "../../engine/mib.ts";
import type { Term } from "../tree/field.ts";

/** The most that a Definition group takes beside the bytes of its name. */
const DEFINITION_BYTES = 30;

export function dictionaryEntries(): MibEntry[] {
  return [entry(Part.dictionary, Group.dictionary), argument(Data.descriptor, 2)];
}

/** §4.3: tells a peer the device's own objects, from a descriptor up, as many as fit. */
export class Definitions implements MibPart {
  /** `terms` are in the order of their descriptors. */
  constructor(
    private readonly engine: Engine,
    private readonly terms: readonly Term[],
  ) {}

  execute(): boolean {
    const { parser, outbound } = this.engine;
    const first = parser.unsigned(Data.descriptor, 2);
    for (let index = 0; index < this.terms.length; index++) {
      const term = this.terms[index];
      if ((first !== NONE && term.descriptor < first) || (term.secret && !parser.unlocked))
        continue;
      if (outbound.room < DEFINITION_BYTES + term.name.length) break;
      this.add(term);
    }
    return true;
  }

  private add({ descriptor, name, field }: Term): void {
    const { outbound } = this.engine;
    outbound
      .group(Group.definition)
      .integer(Data.descriptor, descriptor, 2)
      .text(Data.name, name, 0, name.length)
      .integer(Data.attributes, this.attributesOf(descriptor), 1);
    if (field) outbound.integer(Data.length, field.length, 1);
    if (field?.signed) outbound.integer(Data.signed, 1, 1);
    if (field && field.scale !== 1) outbound.integer(Data.scale, field.scale, 4);
    outbound.close();
  }

  private attributesOf(descriptor: number): number {
    const { mib } = this.engine;
    let attributes = 0;
    for (let index = mib.from(descriptor); index < mib.from(descriptor + 1); index++) {
      attributes |= mib.entries[index].attributes;
    }
    return attributes;
  }
}
