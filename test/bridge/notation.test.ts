import fc from "fast-check";
import { expect, test } from "vitest";
import { Dictionary, formatMessage, NotationError, parseMessage } from "../../src/bridge/index.ts";
import { fromHex, toHex } from "../support/hex.ts";

test.each([
  ["{D: 0x9010 (2)} 0A 0B", "1090 02 0a0b"],
  ["{D: Door Codes (4)} 03 B5 F7 66", "3172 04 03b5f766"],
  ["{D: Door Number (4)} 1234", "2271 04 d2040000"],
  ['{D: Door Name (6)} "É\\"\\x1B\\\\\\xFF"', "2373 06 c389 22 1b 5c ff"],
  ["{D: Serial Number (8)} 02 1C B8 01 00 00 00 A2", "3401 08 021cb801000000a2"],
  ["{D: 0x9005 (4)} 02 1C B8 01", "0590 04 021cb801"],
  ["{D: Report Address (4)} 10.0.0.7", "2642 04 0a000007"],
  ["{D: 0x9007 (6)} 00:60:35:00:AB:CD", "0790 06 00603500abcd"],
  ["{D: Time/Date (4)} 1997-01-02T12:34:00Z", "0876 04 38abcb32"],
  ["{D: Line Control (1)} 01001101", "6904 01 4d"],
  ["{D: Report Port (2)} 19970", "2b43 02 4e02"],
  ["{D: Temperature (4)} -101250  # -10.125", "520d 04 7e74feff"],
  ["{D: Depth (0)}", "6202 00"],
  ["{G: Reply} [\n    {G: 0x01FE} [\n    ]\n]", "8005 fe01 ff ff"],
])("%s is read and printed", (text, hex) => {
  expect(toHex(parseMessage(text))).toBe(toHex(fromHex(hex)));
  expect(formatMessage(fromHex(hex))).toBe(text);
});

test.each([
  ["{D: depth} 0x41", "6202 01 41"],
  ["{D: Door Number} 1234 # a remark", "2271 02 d204"],
  ["{D: Granted} true {D: Depth}", "5977 01 01 6202 00"],
  ["{D: Serial Number} 02.1CB801000000", "3401 08 021cb801000000a2"],
  ["{D: 0x9005} 02.1CB801000000", "0590 04 021cb801"],
  ["{D: Time/Date} 12:34PM 1/2/97", "0876 04 38abcb32"],
  ["{D: Time/Date} 12:00AM 1/1/70", "0876 04 00000000"],
  ['{D: Serial Data} "A]#\\r"', "0120 04 415d230d"],
  ['{D: Location} ""', "2341 01 00"],
  ["{G: Ack}[\r\n]\r\n", "8003 ff"],
])("%j is also understood", (text, hex) => {
  expect(toHex(parseMessage(text))).toBe(toHex(fromHex(hex)));
});

test("a password is printed as stars", () => {
  expect(formatMessage(parseMessage('{D: Password} "abc"'))).toBe("{D: Password (3)} ***");
});

test.each([
  ["{G: Reply} [\n  {D: Dept (1)} 6\n]", 2, 7, 'no data object is named "Dept"'],
  ["{D: Depth (1)} 256", 1, 16, "fits in 1 byte"],
  ["{D: Depth (1)} six", 1, 16, "a whole number"],
  ["{D: Depth (1)}", 1, 15, "the length is 1, but the value has 0"],
  ["{D: Depth (0)} 1", 1, 16, "a length of 0 asks"],
  ["{D: Depth (256)} 1", 1, 11, "within 255 bytes"],
  ["{D: Temperature (1)} -1", 1, 22, "full length, 4"],
  ['{D: Door Name (3)} "South"', 1, 20, "the length is 3, but the value has 5"],
  ['{D: Door Name} "South', 1, 16, "close this text"],
  ["{D: Time/Date} 1997-02-30T00:00:00Z", 1, 16, "a time in UTC"],
  ["{D: 0x0180} 1", 1, 5, "from 01 to 7F"],
  ["{G: 0x01FF} []", 1, 5, "from 80 to FE"],
  ["\n\n {G: Reply} [", 3, 2, "close this group"],
  ["{G: Reply} ]", 1, 11, 'write "["'],
  ["]", 1, 1, "closes no group"],
  ["Reply", 1, 1, "write"],
])("%j is wrong at line %d, column %d", (text, line, column, problem) => {
  expect(() => parseMessage(text)).toThrow(`line ${line}, column ${column}: `);
  expect(() => parseMessage(text)).toThrow(problem);
});

test("any message without a password reads back from its text, which has no control code", () => {
  const low = fc.integer({ min: 1, max: 0x7f }).filter((byte) => (byte & 15) !== 10);
  const data = fc
    .tuple(low, fc.nat(255), fc.uint8Array({ maxLength: 12 }))
    .map(([first, second, bytes]) => [first, second, bytes.length, ...bytes]);
  const group = fc
    .tuple(fc.integer({ min: 0x80, max: 0xfe }), fc.nat(255), fc.array(data))
    .map(([first, second, inner]) => [first, second, ...inner.flat(), 0xff]);
  fc.assert(
    fc.property(fc.array(fc.oneof(data, group), { maxLength: 6 }), (objects) => {
      const message = Uint8Array.from(objects.flat());
      const text = formatMessage(message);
      expect(text.replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
      expect(parseMessage(text)).toEqual(message);
    }),
  );
});

test("any text gives bytes or a NotationError", () => {
  const words = [
    "{D:",
    "{G:",
    "}",
    "[",
    "]",
    "(1)",
    "Depth",
    "Clock",
    "Reply",
    '"',
    "\\",
    "-",
    "9",
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...words, " ", "\n")), (parts) => {
      try {
        expect(parseMessage(parts.join(""))).toBeInstanceOf(Uint8Array);
      } catch (error) {
        expect(error).toBeInstanceOf(NotationError);
      }
    }),
  );
});

test.each(["a\x1b[2J", "a} 1 {D: b", "Depth"])(
  "the name %j from a peer shows as a code",
  (name) => {
    const dictionary = new Dictionary([{ descriptor: 0xa002, name }]);
    expect(formatMessage(fromHex("02a000"), dictionary)).toBe("{D: 0xA002 (0)}");
  },
);

test("a peer names a descriptor once, however often it tries", () => {
  const dictionary = new Dictionary();
  for (const name of ["first", "second"]) {
    dictionary.learn(parseMessage(`{G: Definition} [ {D: Descriptor} 02 A0 {D: Name} "${name}" ]`));
  }
  const found = ["first", "second"].map((name) => dictionary.find(name, "data"));
  expect(found).toEqual([0xa002, undefined]);
});

test("neither a peer's length nor a run of digits makes a number larger than an object", () => {
  const dictionary = new Dictionary([{ descriptor: 0xa002, name: "n", length: 2 ** 28 }]);
  expect(() => parseMessage("{D: n} -1", dictionary)).toThrow("up to 255 bytes");
  expect(() => parseMessage(`{D: Depth} ${"9".repeat(1e6)}`)).toThrow("fits in 255 bytes");
});

test("a text of megabytes is a mistake like any other", () => {
  expect(() => parseMessage(`{D: Name} "${"a".repeat(2e7)}"`)).toThrow(NotationError);
});
