import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Value } from "../../src/bytes/value.ts";
import { BerReader, readInteger, readReal, Token } from "../../src/ember/codec/ber/reader.ts";
import { BerWriter } from "../../src/ember/codec/ber/writer.ts";
import { Fault } from "../../src/ember/codec/fault.ts";
import { readOid } from "../../src/ember/kernels/scan.ts";
import { fromHex, toHex } from "../support/hex.ts";

function written(write) {
  const writer = new BerWriter(1024, 4);
  write(writer);
  return toHex(writer.bytes.subarray(0, writer.length));
}

/** The inner TLV of a value. */
const encode = (value) => written((writer) => writer.value(0xa0, value)).slice(4);

function decode(read, hex) {
  const bytes = fromHex(hex);
  const value = new Value();
  return read(bytes, 2, bytes.length, value) ? value.toPlain() : "refused";
}

describe("INTEGER", () => {
  test.each([
    [1, "0101"],
    [-1, "01ff"],
    [255, "0200ff"],
    [127, "017f"],
    [128, "020080"],
    [-128, "0180"],
    [2 ** 16 - 1, "0300ffff"],
    [2 ** 15, "03008000"],
    [-(2 ** 15), "028000"],
  ])("%d is %s, as in the specification's table", (integer, hex) => {
    expect(encode(new Value().setInteger(integer))).toBe(`02${hex}`);
    expect(decode(readInteger, `02${hex}`)).toBe(integer);
  });

  test("1333 under application tag 1 is the specification's example", () => {
    expect(written((writer) => writer.integer(0x41, 1333))).toBe("410402020535");
  });

  test("every 64-bit integer comes back, from the fewest bytes", () => {
    fc.assert(
      fc.property(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), fc.nat(63), (wide, shift) => {
        const integer = wide >> BigInt(shift);
        const hex = encode(new Value().setBigInt(integer));
        expect(BigInt(decode(readInteger, hex))).toBe(integer);
        expect(hex.slice(4)).not.toMatch(/^(00[0-7]|ff[89a-f])/);
      }),
    );
  });

  test("padding is accepted, and more than 64 bits are not", () => {
    expect(decode(readInteger, "020a00000000000000000005")).toBe(5);
    expect(decode(readInteger, "0209ffffffffffffffff80")).toBe(-128);
    expect(decode(readInteger, "0209008000000000000000")).toBe("refused");
    expect(decode(readInteger, "0200")).toBe("refused");
  });
});

describe("REAL", () => {
  test.each([
    [0, "0900"],
    [1, "0903800001"],
    [0.5, "090380ff01"],
    [10, "0903800305"],
    [-64, "0903c00601"],
    [-20, "0903c00405"],
    [0.1, "090980fc0ccccccccccccd"],
    [255, "0904800700ff"],
    [Infinity, "090140"],
    [-Infinity, "090141"],
    [Number.MAX_VALUE, "090a8103ff1fffffffffffff"],
    [NaN, "090481040003"],
    [5e-324, "090a81fc0110000000000001"],
  ])("%d is %s, as peers write it", (real, hex) => {
    expect(encode(new Value().setReal(real))).toBe(hex);
    expect(decode(readReal, hex)).toBe(real);
  });

  test.each([
    ["09038007ff", 255],
    ["0904c1040001", -Infinity],
    ["090142", NaN],
    ["090143", -0],
    ["0904c1fc0101", -0],
    ["0903800000", 0],
    ["0903033135", "refused"],
    ["0903900001", "refused"],
    ["09028000", "refused"],
  ])("%s reads as %s", (hex, real) => {
    expect(decode(readReal, hex)).toBe(real);
  });

  test("-0 is sent as 0", () => {
    expect(encode(new Value().setReal(-0))).toBe("0900");
  });

  test("every double comes back exactly", () => {
    const comesBack = (real) => decode(readReal, encode(new Value().setReal(real))) === real;
    fc.assert(fc.property(fc.double({ noNaN: true }), comesBack), { numRuns: 5000 });
    for (let exponent = -1074; exponent < 1024; exponent++) {
      const power = 2 ** exponent;
      expect([power, power * (1 - 2 ** -53), power * (1 + 2 ** -52)].every(comesBack)).toBe(true);
    }
  });
});

describe("RELATIVE-OID", () => {
  const read = (hex, room = 8) => {
    const numbers = new Int32Array(room);
    const count = readOid(fromHex(hex), 0, hex.length / 2, numbers);
    return count < 0 ? "refused" : [...numbers.subarray(0, count)];
  };

  test("{8571 3 2} is the example of X.690", () => {
    expect(written((writer) => writer.oid(0xa0, [8571, 3, 2], 3))).toBe("a0060d04c27b0302");
    expect(read("c27b0302")).toEqual([8571, 3, 2]);
  });

  test("numbers have 31 bits", () => {
    expect(read("87ffffff7f")).toEqual([2 ** 31 - 1]);
    expect(read("8880808000")).toBe("refused");
  });

  test("an unfinished number and a list too long are refused", () => {
    expect(read("0181")).toBe("refused");
    expect(read("010203", 2)).toBe("refused");
  });
});

describe("containers", () => {
  const holding = (count, definite) =>
    written((writer) => {
      writer.begin(0xa1, 0x31, definite);
      writer.value(0xa0, new Value().setOctets(new Uint8Array(count).fill(7), 0, count));
      writer.end();
    });

  test("an indefinite one ends both of its TLVs with zeros", () => {
    expect(holding(1, false)).toBe("a1803180a00304010700000000");
  });

  test("a definite one gets the shortest lengths", () => {
    expect(holding(1, true)).toBe("a1073105a003040107");
    expect(holding(122, true)).toBe(`a18180317ea07c047a${"07".repeat(122)}`);
    expect(holding(300, true)).toBe(`a182013831820134a08201300482012c${"07".repeat(300)}`);
  });

  test("one whose start has been sent stays indefinite", () => {
    const rest = written((writer) => {
      writer.begin(0xa1, 0x31, true);
      writer.consume(3);
      writer.end();
    });
    expect(rest).toBe("8000000000");
  });
});

describe("the reader", () => {
  function tokens(hex, step = Infinity) {
    const bytes = fromHex(hex);
    const reader = new BerReader(8, 2);
    const seen = [];
    for (let at = 0; at < bytes.length;) {
      at += reader.write(bytes, at, Math.min(bytes.length, at + step));
      for (let token = reader.next(); token !== Token.more; token = reader.next()) {
        const tags = toHex([reader.tag, reader.type]);
        if (token === Token.fault) return [...seen, [reader.fault, reader.offset]];
        if (token === Token.end) seen.push("end");
        else if (token === Token.begin) seen.push(`begin ${tags}`);
        else if (token === Token.unreadable) seen.push(`long ${tags}`);
        else seen.push(`${tags} ${toHex(reader.bytes.subarray(reader.start, reader.end))}`);
      }
    }
    return seen;
  }

  test.each([1, 2, 7, Infinity])("takes padded tags and lengths, in pieces of %d", (step) => {
    const padded = "bf0184000000 0d 3180 bf8002 8103 020105 0000";
    expect(tokens(padded.replaceAll(" ", ""), step)).toEqual(["begin a131", "a202 05", "end"]);
  });

  test.each([1, 5, Infinity])("passes over a value too long, in pieces of %d", (step) => {
    const hex = `a1803180a0420440${"00".repeat(64)}a20302010500000000`;
    expect(tokens(hex, step)).toEqual(["begin a131", "long a004", "a202 05", "end"]);
  });

  test("takes an end of contents that closes a definite container", () => {
    expect(tokens("a10431020000", 1)).toEqual(["begin a131", "end"]);
  });

  test.each([
    ["an item longer than its container", "a1053103020501", Fault.overrun, 4],
    ["an indefinite container that outlasts a definite one", "a10231800000", Fault.overrun, 6],
    ["an indefinite primitive", "a0800280", Fault.encoding, 2],
    ["an end in the midst of a definite container", "a106310400000500", Fault.encoding, 4],
    ["an end with nothing open", "0000", Fault.encoding, 0],
    ["a length of 127 bytes", "a0ff", Fault.encoding, 0],
    ["a length past 2 GiB", "a085ffffffffff", Fault.overrun, 0],
    ["an endless tag", `bf${"80".repeat(20)}`, Fault.encoding, 0],
    ["nesting past the limit", "a0803080".repeat(3), Fault.tooDeep, 10],
  ])("reports %s, with its offset", (_, hex, fault, offset) => {
    expect(tokens(hex).at(-1)).toEqual([fault, offset]);
    expect(tokens(hex, 1).at(-1)).toEqual([fault, offset]);
  });
});
