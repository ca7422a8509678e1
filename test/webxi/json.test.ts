import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Value } from "../../src/bytes/value.ts";
import { parseJson } from "../../src/webxi/codec/json/parse.ts";
import { stringifyJson } from "../../src/webxi/codec/json/plain.ts";
import { TextWriter } from "../../src/webxi/codec/json/text-writer.ts";

const parse = (text, limits = {}) => parseJson(text, { depth: 99, values: 1e6, ...limits });

describe("parsing", () => {
  test("agrees with JSON.parse", () => {
    fc.assert(
      fc.property(fc.jsonValue(), fc.nat(2), (value, indent) => {
        const text = JSON.stringify(value, null, indent);
        expect(JSON.parse(stringifyJson(parse(text)))).toEqual(JSON.parse(text));
      }),
    );
  });

  test("refuses exactly what JSON.parse refuses", () => {
    const token = fc.constantFrom(...'[]{},:" \\-.e01', '"a"', "null", '"a":');
    const succeeds = (action) => {
      try {
        action();
        return true;
      } catch (error) {
        expect(error).toBeInstanceOf(SyntaxError);
        return false;
      }
    };
    fc.assert(
      fc.property(fc.string({ unit: token, maxLength: 6 }), (text) => {
        expect(succeeds(() => parse(text))).toBe(succeeds(() => JSON.parse(text)));
      }),
      { numRuns: 5000 },
    );
  });

  test("keeps every digit of 64-bit integers, there and back", () => {
    const text = "[6373872058723467264,-9223372036854775808,18446744073709551615,9007199254740991]";
    expect(parse(text)).toEqual([6373872058723467264n, -(2n ** 63n), 2n ** 64n - 1n, 2 ** 53 - 1]);
    expect(stringifyJson(parse(text))).toBe(text);
  });

  test("skips a byte-order mark", () => expect(parse("\ufeff 1\r\n")).toBe(1));

  test("holds to its limits", () => {
    expect(parse("[[1]]", { depth: 2, values: 3 })).toEqual([[1]]);
    expect(() => parse("[".repeat(1e5), { depth: 2 })).toThrow("More than 2 levels");
    expect(() => parse("[1,2,3]", { values: 3 })).toThrow("More than 3 values");
  });

  test("says where a mistake is without quoting the text", () => {
    expect(() => parse('{"Password": secret}')).toThrow(
      /^Expected a value at character 14 of the JSON$/,
    );
  });
});

describe("the fixed-buffer writer", () => {
  function write(value) {
    const writer = new TextWriter(new Uint8Array(4096));
    writer.value(value);
    return Buffer.from(writer.bytes.subarray(0, writer.end)).toString();
  }

  test.each([0, -6.5, 0.1, 15, -127.99, 0.000125])("writes %d as people do", (real) => {
    expect(write(new Value().setReal(real))).toBe(String(real));
  });

  test("writes any real so that it reads back the same", () => {
    const anyReal = fc.double({ noNaN: true, noDefaultInfinity: true });
    const everyday = fc.integer().map((integer) => integer / 7919);
    fc.assert(
      fc.property(fc.oneof(anyReal, everyday), (real) => {
        expect(JSON.parse(write(new Value().setReal(real))) + 0).toBe(real + 0);
      }),
      { numRuns: 5000, examples: [[5e-324], [Number.MAX_VALUE], [1e23], [9.999999999999999e22]] },
    );
  });

  test("writes null for what JSON cannot say", () => {
    expect(write(new Value().setReal(NaN))).toBe("null");
  });

  test("writes every digit of an integer", () => {
    fc.assert(
      fc.property(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), (integer) => {
        expect(write(new Value().setBigInt(integer))).toBe(String(integer));
      }),
      { examples: [[-(2n ** 63n)], [-(2n ** 32n)], [1000000n], [0n]] },
    );
  });

  test("escapes strings", () => {
    fc.assert(
      fc.property(fc.string({ unit: "binary-ascii" }), (ascii) => {
        const utf8 = Buffer.from(`${ascii}æ😀`);
        expect(JSON.parse(write(new Value().setString(utf8, 0, utf8.length)))).toBe(`${ascii}æ😀`);
      }),
    );
  });

  test("reports text that does not fit", () => {
    const writer = new TextWriter(new Uint8Array(4));
    writer.value(new Value().setBoolean(true));
    expect(writer.overflowed).toBe(false);
    writer.digits(1);
    expect(writer.overflowed).toBe(true);
  });

  test("writes octets that just fit, and no digit of those that cannot", () => {
    const written = (count) => {
      const writer = new TextWriter(new Uint8Array(5));
      writer.value(new Value().setOctets(new Uint8Array(count), 0, count));
      return [writer.overflowed, Buffer.from(writer.bytes).toString()];
    };
    expect(written(2)).toEqual([false, "[0,0]"]);
    expect(written(3)).toEqual([true, "\0\0\0\0\0"]);
  });
});
