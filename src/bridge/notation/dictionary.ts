import { decodeUtf8 } from "../../bytes/utf8.ts";
import { isDescriptor, isGroup } from "../codec/descriptor.ts";
import { Data, Group } from "../codec/descriptors.ts";
import { MessageReader, Token } from "../codec/reader.ts";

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

/** The names of objects: the published ones, and those that a device or an application adds. */
export class Dictionary {
  private readonly definitions: Definition[];

  constructor(added: readonly Definition[] = []) {
    const published = [...Object.entries(Data), ...Object.entries(Group)];
    this.definitions = [
      { descriptor: Data.temperature, name: "Temperature", length: 4, signed: true, scale: 10_000 },
      ...published.map(([key, descriptor]) => ({ descriptor, name: spell(key) })),
      { descriptor: Group.acknowledgment, name: "Ack" },
      ...added,
    ];
  }

  /** The first definition of a descriptor, completed by any later ones. */
  describe(descriptor: number): Definition | undefined {
    const all = this.definitions.filter((each) => each.descriptor === descriptor);
    return all.length > 0 ? all.reduce((first, later) => ({ ...later, ...first })) : undefined;
  }

  /** The descriptor for a name. Case, spaces and punctuation matter only where names clash. */
  find(name: string, kind: "data" | "group"): number | undefined {
    const known = this.definitions.filter(
      (each) => isGroup(each.descriptor) === (kind === "group"),
    );
    const exact = known.find((each) => each.name === name);
    return (exact ?? known.find((each) => loosely(each.name) === loosely(name)))?.descriptor;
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
    this.definitions.push(...learnt);
    return learnt;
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
