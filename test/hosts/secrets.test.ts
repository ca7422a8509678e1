import { expect, test } from "vitest";
import { readSecretsFrom, secret } from "../../hosts/secrets/secrets.ts";
import { scratchFolder } from "../support/folder.ts";

const { folder, write } = scratchFolder();
let count = 0;

/** A warning is given once for a name, so each case has its own in place of KEY. */
function read(text, save = (it): Buffer => Buffer.from(it)) {
  const name = `KEY${++count}`;
  const warnings: string[] = [];
  write("secrets.env", save(text.replaceAll("KEY", name)));
  readSecretsFrom(folder, (message) =>
    warnings.push(message.replace(/.*secrets\.env|KEY\d+ /g, "")),
  );
  return { value: secret(name), warnings };
}

test.each([
  ["KEY=stage#door99", "stage#door99"],
  ["KEY=#door", "#door"],
  ["KEY=a=b$HOME${c}\\n\\", "a=b$HOME${c}\\n\\"],
  ["KEY=two words", "two words"],
  ['KEY=it\'s "so"', 'it\'s "so"'],
  ["KEY=door # of the stage", "door"],
  ["KEY=   # to be filled in", ""],
  ["  export  KEY\t=\tdoor\t", "door"],
  ["$env:KEY='door'", "door"],
  ['KEY=" a # b "', " a # b "],
  ['KEY="door" # the "stage" one', "door"],
  ['KEY="door"#comment', "door"],
  ['KEY="door";', "door"],
  ['KEY="a\\"b"', 'a"b'],
  ['KEY="a"#b"', 'a"#b'],
  ['KEY="a\\\\b\\"', "a\\\\b\\"],
  ["KEY='it's \\new'", "it's \\new"],
  ["KEY='it'\\''s'", "it's"],
  ["KEY=`a 'b'`", "a 'b'"],
  ['KEY="one\nA=two"', "one\nA=two"],
  ['OTHER="open\nKEY="door"', "door"],
  ["Stage left\nKEY=door", "door"],
  ["# KEY=old\nKEY=\nKEY=door", "door"],
])("%j gives %j", (text, value) => {
  expect(read(text)).toEqual({ value, warnings: [] });
});

test.each([
  ["KEY=Studio #2", "Studio", ':1: ends before " #"'],
  ['KEY="a\\nb"', "a\nb", ":1: has a line break"],
  ["KEY=“door”", "“door”", ":1: keeps its quotes"],
  ['KEY="do"or', '"do"or', ":1: keeps its quotes"],
  ["KEY='door' left", "door", ":1: ends at its closing quote"],
  ["KEY=a\u00a0b", "a\u00a0b", ":1: holds a no-break space"],
  ["KEY=old\nKEY=door", "door", ":2: is set in line 1 too"],
])("%j gives %j, and says that it could be otherwise", (text, value, warning) => {
  expect(read(text)).toEqual({ value, warnings: [expect.stringContaining(warning)] });
});

const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["with a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["with old Mac line ends", (text) => Buffer.from(`A=1\r${text}\rB=2`)],
  ["as UTF-16", (text) => utf16(`\ufeff${text}\r\n`)],
  ["as UTF-16, big-endian", (text) => utf16(`\ufeff${text}\r\n`).swap16()],
  ["by PowerShell's >>", (text) => Buffer.concat([Buffer.from("# A\n"), utf16(`${text}\r\n`)])],
  ["under a comment in a code page", (text) => Buffer.from([35, 0xe9, 10, ...Buffer.from(text)])],
])("a value is the same when it is saved %s", (_, save) => {
  expect(read("KEY=Tür€", save)).toEqual({ value: "Tür€", warnings: [] });
});

test("a guess at the code page is told without the value", () => {
  expect(read("KEY=Tür", (text) => Buffer.from(text, "latin1"))).toEqual({
    value: "Tür",
    warnings: [":1: is not UTF-8, and was read as Windows-1252. Save the file as UTF-8."],
  });
});

test.each(["\n# KEY=door", "\nKEY: door"])("for %j the message gives the line", (text) => {
  expect(() => read(text)).toThrow(/is missing\. Write .*secrets\.env:2 as KEY\d+=/);
});
