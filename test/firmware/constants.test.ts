import { expect, test } from "vitest";
import { inlineConstants } from "../../tools/firmware/constants.ts";

const run = async (code) =>
  (await import(`data:text/javascript,${encodeURIComponent(code)}`)).result;

test("numbers and members of frozen tables take the place of their names", async () => {
  const code = await inlineConstants(`
    const LIMIT = 512, BELOW = -3;
    const Tag = Object.freeze({ set: 17, none: -1 });
    export const result = (n) => [n + LIMIT, n - BELOW, Tag.set, Tag.none];`);
  expect(code).not.toMatch(/LIMIT|BELOW|Tag/);
  expect((await run(code))(1)).toEqual([513, 4, 17, -1]);
});

test.each([
  ["a local of the same name", "const A = 1; export const result = ((A) => A)(2) + A;"],
  ["a shorthand property", "const A = 1; export const result = { A };"],
  ["a method on a number", "const A = -255; export const result = [A.toString(16), A ** 2];"],
  ["a negative zero", "const A = -0; export const result = 1 / A;"],
  ["a table used whole", "const T = Object.freeze({ a: 1 }); export const result = [T, T.a, T.b];"],
  ["a table that is not frozen", "const T = { a: 1 }; T.a++; export const result = T.a;"],
  ["a computed name", "const a = 'b', T = Object.freeze({ [a]: 1 }); export const result = T.a;"],
  ["an infinity", "const T = Object.freeze({ a: 1e999 }); export const result = T.a;"],
  ["text beyond ASCII", "const s = '🎚é', A = 2; export const result = s + A;"],
])("%s keeps its meaning", async (_, source) => {
  expect(await run(await inlineConstants(source))).toEqual(await run(source));
});
