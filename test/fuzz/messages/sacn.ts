import { bigEndian, box, type Grammar, type Part, row, text } from "../mutation.ts";
import type { Random } from "../random.ts";

const word = (value: number) => bigEndian(2, value);
const vector = (value: number) => bigEndian(4, value);
const padded = (name: string, size: number) => text(name.padEnd(size, "\0"));
const pdu = (...parts) =>
  box((body, length) => word(0x7000 | ((length + 2) & 0xfff)).concat(body), ...parts);
const PREAMBLE = [0, 16, 0, 0, ...padded("ASC-E1.17", 12)];
const NAME = padded("Desk é", 63);

function root(kind: number, source: number, framing: Part): Part {
  return row(PREAMBLE, pdu(vector(kind), bigEndian(16, source), framing));
}

function properties(values: Part): Part {
  const counted = box((body, length) => word(length).concat(body), values);
  return pdu([2], [0xa1], word(0), word(1), counted);
}

export function dataPacket(fields): Part {
  const { source, priority = 100, sync = 0, sequence, options = 0, universe = 1 } = fields;
  const header = [[priority], word(sync), [sequence & 0xff], [options], word(universe)];
  const values = row([fields.startCode ?? 0], fields.slots);
  return root(4, source, pdu(vector(2), NAME, ...header, properties(values)));
}

function anyPacket(random: Random): Part {
  const [source, sequence, universe] = [random.below(7), random.below(256), 1 + random.below(2)];
  const slots = random.bytes(random.pick([4, 4, 4, 4, 512]));
  switch (random.below(8)) {
    case 0:
      return root(8, source, pdu(vector(1), [sequence], word(1 + random.below(12)), word(0)));
    case 1: {
      const list = row(...random.some(6, () => word(random.below(9))));
      const page = pdu(vector(1), [random.below(2)], [1 + random.below(2)], list);
      return root(8, source, pdu(vector(2), NAME, vector(0), page));
    }
    case 2: {
      const header = [NAME.slice(0, 32), [100], [sequence], word(universe)];
      return root(3, source, pdu(vector(2), ...header, properties(slots)));
    }
    default:
      return dataPacket({
        ...{ source, sequence, universe, slots },
        priority: random.pick([0, 100, 100, 200]),
        sync: random.oneIn(2) ? 0 : random.below(12),
        options: random.pick([0, 0, 0, 0x20, 0x40, 0x80]),
        startCode: random.pick([0, 0, 0, 0xdd, 0x17]),
      });
  }
}

export const sacnPacket: Grammar = { message: anyPacket };
