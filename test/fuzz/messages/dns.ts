import { bigEndian, box, type Grammar, type Part, row, text } from "../mutation.ts";
import type { Random } from "../random.ts";

const word = (value: number) => bigEndian(2, value);
const label = (name: string) => box((body, length) => [length & 0xff].concat(body), text(name));
/** To the name of the type, which the first question holds. */
const POINTER = [0xc0, 12];
const TYPE = row(label("_ember"), label("_tcp"), label("local"), [0]);
const HOST = row(label("desk"), label("local"), [0]);

export const instanceOf = (name: string) => row(label(name), POINTER);

function record(name: Part, type: number, ttl: number, ...data: Part[]): Part {
  const sized = box((body, length) => word(length).concat(body), ...data);
  return row(name, word(type), word(1), bigEndian(4, ttl), sized);
}

export const service = (instance: Part, ttl: number, port: number) =>
  record(instance, 33, ttl, word(0), word(0), word(port), HOST);

/** A question for the type, and then records. */
export function dnsMessage(isResponse: boolean, answers: Part[], authorities: Part[] = []): Part {
  const counts = [1, answers.length, authorities.length, 0].map(word);
  const header = [word(0), word(isResponse ? 0x8400 : 0), ...counts];
  return row(...header, TYPE, word(12), word(1), ...answers, ...authorities);
}

function anyRecord(random: Random): Part {
  const instance = instanceOf(random.pick(["box", "desk", `n${random.below(99)}`]));
  const ttl = random.pick([0, 120, 120, 4500]);
  switch (random.below(4)) {
    case 0:
      return record(POINTER, 12, ttl, instance);
    case 1:
      return record(instance, 16, ttl, label("a=1"), label("__proto__"));
    case 2:
      return record(HOST, 1, ttl, [10, 0, 0, 9]);
    default:
      return service(instance, ttl, 9000);
  }
}

export const dns: Grammar = {
  words: [POINTER, [0xc0, 0], [0xc0, 35], [0xff, 0xff], [64]],
  message(random) {
    const records = (most: number) => random.some(most, () => anyRecord(random));
    return dnsMessage(!random.oneIn(3), records(3), records(1));
  },
};
