import { Data, Group } from "../../../src/bridge/codec/descriptors.ts";
import { crc16 } from "../../../src/onewire/codec/crc.ts";
import { box, type Bytes, type Grammar, littleEndian, type Part, row, text } from "../mutation.ts";
import { words } from "../mutation.ts";
import type { Random } from "../random.ts";

const code = (descriptor: number) => littleEndian(2, descriptor);
const sumOf = (bytes: Bytes, seed = 0) =>
  littleEndian(2, crc16(seed, Uint8Array.from(bytes), 0, bytes.length));

export const data = (descriptor: number, bytes: Bytes) =>
  box((body, length) => code(descriptor).concat(length & 0xff, body), bytes);
export const group = (descriptor: number, ...parts: Part[]) =>
  box((body) => code(descriptor).concat(body, 0xff), ...parts);

/** A TMEX record, whose last part is its pointer. */
export function record(seed: number, ...parts: Part[]): Part {
  const seal = (sealed: Bytes) => sealed.concat(sumOf(sealed, seed));
  return box((body, length) => seal([length & 0xff].concat(body)), ...parts);
}

const ROM = [0x28, 1, 2, 3, 4, 5, 6, 0x9e];
const ALL_DATA = [...Object.values(Data), 0xa059, 0xa162, 0xa233, 0xa362, 0xa702, 0xa80b, 0xa907];
const ALL_GROUPS = [...Object.values(Group), 0x01fd];
const REGION = [Data.regionName, Data.regionOffset, Data.regionData];

/** By group, the objects that mean something in it. */
const CONTENTS = [
  [Group.validate, Data.transmitSequenceNumber, Data.sequenceEpoch],
  [Group.acknowledgment, Data.receivedSequenceNumber, Data.sequenceEpoch],
  [Group.timedEvent, Data.eventNumber, Data.delay, Data.interval, Group.eventMessage],
  [Group.download, ...REGION],
  [Group.upload, ...REGION],
  [Group.verify, Data.regionName, Data.regionLength, Data.regionCrc],
  [Group.block, Data.blockData, Data.lineControl, Data.holdTime],
  [Group.arrival, Data.serialNumber, Data.channel],
  [Group.dictionary, Data.descriptor],
  [Group.definition, Data.descriptor, Data.name, Data.length, Data.signed, Data.scale],
  [0x01fd, 0xa362],
];

function valueFor(random: Random, descriptor: number): Bytes {
  if (random.oneIn(4)) return [];
  if (descriptor === Data.serialNumber) return ROM;
  if (descriptor === Data.descriptor) return code(random.pick(ALL_DATA));
  if (descriptor === Data.regionName) return text("keys");
  if (descriptor === Data.newPassword) return text("sesame");
  if (descriptor === Data.name) return text(`n${random.below(2 ** 20)}`);
  return random.oneIn(3) ? random.bytes(9) : [random.below(4)];
}

function anyObject(random: Random, depth: number, wanted?: number): Part {
  const descriptor = wanted ?? random.pick(depth < 3 && random.oneIn(2) ? ALL_GROUPS : ALL_DATA);
  if (!(descriptor & 0x80)) return data(descriptor, valueFor(random, descriptor));
  const [, ...known] = CONTENTS.find(([each]) => each === descriptor) ?? [];
  const inner = (each?: number) => anyObject(random, depth + 1, each);
  const given = known.filter(() => !random.oneIn(5));
  return group(descriptor, ...given.map(inner), ...random.some(known.length ? 0 : 2, inner));
}

function anyMessage(random: Random): Part {
  const unlock = random.some(1, () => group(Group.password, data(Data.password, text("sesame"))));
  const first = anyObject(random, 0, random.pick(CONTENTS)[0]);
  const rest = random.some(3, () => anyObject(random, 0));
  const message = group(Group.parseable, ...unlock, first, ...rest);
  if (!random.oneIn(4)) return message;
  const check = [...code(Group.errorControl), ...code(Data.crc16), 2];
  return box((body) => check.concat(sumOf(body), 0xff, body), message);
}

export const objectMessage: Grammar = { message: anyMessage };

export const serialRecord: Grammar = {
  message: (random) => record(0, anyMessage(random), [random.below(256)]),
};

const VALUES = [
  ["Depth", "65", "0x41", ""],
  ["Temperature", "-12", "215000"],
  ["Report Port", "19970", "0"],
  ["0xA702 (8)", "-1", "18446744073709551615"],
  ["name", '"Régie"', '"\\x1B\\n\\""', '""'],
  ["Block Data", "03 B5 F7", "00:60:35", '"AT\\r"'],
  ["Serial Number", "28.010203040506", "28 01 02"],
  ["0x0135", "02.1CB801000000"],
  ["Report Address", "10.0.0.7"],
  ["Time/Date", "1997-01-02T12:34:00Z", "12:34PM 1/2/97", "86400"],
  ["Line Control", "01001101", "true"],
].map((each) => words(...each));
const GROUP_NAMES = words("Parse-able", "ack", "0x01FD", "Timed Event");
const BLANKS = words(" ", "\n", "\n 12. ", " # remark\n", "\t");

function notated(random: Random, depth: number): Part {
  const blank = random.pick(BLANKS);
  if (depth > 2 || !random.oneIn(3)) {
    const [name, ...values] = random.pick(VALUES);
    return row(text("{D: "), name, text("} "), random.pick(values), blank);
  }
  const opening = text("{G: ").concat(random.pick(GROUP_NAMES), text("} ["));
  const members = random.some(3, () => notated(random, depth + 1));
  return box((body) => opening.concat(body, text("]")), blank, ...members);
}

export const notation: Grammar = {
  words: [...VALUES.flat(), ...BLANKS, ...words("(255)", "(0)", "{", "}", "]", '"', "\\", "-")],
  message: (random) => row(notated(random, 0), notated(random, 0)),
};
