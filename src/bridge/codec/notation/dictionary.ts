import { decodeUtf8 } from "../../../bytes/utf8.ts";
import { isDescriptor, isGroup } from "../descriptor.ts";
import { Data, Group } from "../descriptors.ts";
import { MessageReader, Token } from "../reader.ts";

/** What a dictionary knows of one object. */
export interface Definition {
  readonly descriptor: number;
  readonly name: string;
  /** The most bytes that the object holds. */
  readonly length?: number;
  /** The attribute bits of §6.2 and §6.3. */
  readonly attributes?: number;
  /** Whether an integer of the full length is in two's complement. */
  readonly signed?: boolean;
  /** An integer is the real value times this. */
  readonly scale?: number;
}

/** Where the document's spelling does not follow from a key of `Data` or `Group`. */
const SPELLINGS: Readonly<Record<string, string>> = Object.freeze({
  crc16: "CRC16",
  crcErrors: "CRC Errors",
  employeeId: "Employee ID",
  namePerson: "Name, Person",
  parseable: "Parse-able",
  regionCrc: "Region CRC",
  serialNumberPerson: "Serial Number, Person",
  timeDate: "Time/Date",
});

function spell(key: string): string {
  return SPELLINGS[key] ?? key[0].toUpperCase() + key.slice(1).replace(/[A-Z]/g, " $&");
}

function loosely(name: string): string {
  return name.toLowerCase().replace(/[\s,/-]/g, "");
}

const kindOf = (descriptor: number): string => (isGroup(descriptor) ? "group" : "data");

/** The names of objects: the published ones, and those that a device or an application adds. */
export class Dictionary {
  private readonly definitions = new Map<number, Definition>();
  /** Descriptors by kind and name. The first to have a name keeps it. */
  private readonly exact = new Map<string, number>();
  private readonly loose = new Map<string, number>();
  private readonly taught = new Set<number>();

  constructor(added: readonly Definition[] = []) {
    const published = [...Object.entries(Data), ...Object.entries(Group)];
    const all = [
      { descriptor: Data.temperature, name: "Temperature", length: 4, signed: true, scale: 10_000 },
      ...published.map(([key, descriptor]) => ({ descriptor, name: spell(key) })),
      { descriptor: Group.acknowledgment, name: "Ack" },
      ...added,
    ];
    for (const definition of all) this.add(definition);
  }

  /** The first definition of a descriptor, completed by any later ones. */
  describe(descriptor: number): Definition | undefined {
    return this.definitions.get(descriptor);
  }

  /** The descriptor for a name. Case, spaces and punctuation matter only where names clash. */
  find(name: string, kind: "data" | "group"): number | undefined {
    return this.exact.get(`${kind} ${name}`) ?? this.loose.get(`${kind} ${loosely(name)}`);
  }

  /** Takes in the Definition groups of a message, and returns what they defined. */
  learn(message: Uint8Array): Definition[] {
    const learnt: Definition[] = [];
    const reader = new MessageReader();
    let draft: Partial<Definition> | undefined;
    reader.open(message, 0, message.length);
    for (let token = reader.next(); token !== Token.end; token = reader.next()) {
      if (token === Token.data) {
        draft &&= { ...draft, ...readField(reader) };
        continue;
      }
      const { descriptor = 0, name } = draft ?? {};
      if (name && isDescriptor(descriptor)) learnt.push({ ...draft, descriptor, name });
      draft = token === Token.group && reader.descriptor === Group.definition ? {} : undefined;
    }
    for (const definition of learnt) {
      // A peer names each descriptor once, which bounds what it can make a dictionary hold.
      if (!this.taught.has(definition.descriptor)) this.add(definition);
      this.taught.add(definition.descriptor);
    }
    return learnt;
  }

  private add(definition: Definition): void {
    const { descriptor, name } = definition;
    const exact = `${kindOf(descriptor)} ${name}`;
    const loose = `${kindOf(descriptor)} ${loosely(name)}`;
    this.definitions.set(descriptor, { ...definition, ...this.describe(descriptor) });
    if (!this.exact.has(exact)) this.exact.set(exact, descriptor);
    if (!this.loose.has(loose)) this.loose.set(loose, descriptor);
  }
}

function readField(reader: MessageReader): Partial<Definition> {
  switch (reader.descriptor) {
    case Data.descriptor:
      return { descriptor: reader.unsigned() };
    case Data.name:
      return { name: decodeUtf8(reader.bytes, reader.start, reader.end) };
    case Data.length:
      return { length: reader.unsigned() };
    case Data.attributes:
      return { attributes: reader.unsigned() };
    case Data.signed:
      return { signed: reader.unsigned() !== 0 };
    case Data.scale:
      return { scale: reader.unsigned() };
    default:
      return {};
  }
}
