import { expect, test } from "vitest";
import { withArrowFunctions, withStartDetached } from "../../tools/firmware/functions.ts";

const load = (code) => import(`data:text/javascript,${encodeURIComponent(code)}`);

test("a function that is only called becomes an arrow, which code above it can call", async () => {
  const code = await withArrowFunctions(`
    export const result = ["🎚", sum(3)];
    function sum(n, { step = 1 } = {}) { return n === 0 ? 0 : n + sum(n - step); }`);
  expect(code).not.toContain("function");
  expect((await load(code)).result).toEqual(["🎚", 6]);
});

test.each([
  ["a constructor", "function F() {} export const result = typeof new F();"],
  ["one that is passed on", "function F() {} export const result = ((G) => typeof new G())(F);"],
  ["a base class", "function F() {} class G extends F {} export const result = typeof new G();"],
  ["a prototype", "function f() {} export const result = typeof f.prototype;"],
  ["an assignment", "function f() {} f = () => 2; export const result = f();"],
  ["arguments", "function f() { return arguments.length; } export const result = f(1, 2);"],
  ["new.target", "function f() { return typeof new.target; } export const result = f();"],
  ["a generator", "function* f() { yield 1; } export const result = [...f()];"],
  ["an await", "async function f() { return await 1; } export const result = await f();"],
])("%s keeps its declaration", async (_, source) => {
  expect(await withArrowFunctions(source)).toBe(source);
});

test("a method named start becomes a function, and means the same", async () => {
  const code = await withStartDetached(`export const result = await {
    n: "é",
    async start(m) { return { start() { return m; } }.start() + this.n; },
  }.start("a");`);
  expect(code.match(/start: (async )?function/g)).toHaveLength(2);
  expect((await load(code)).result).toBe("aé");
});

test.each([
  "const a = { start() { return super.toString(); } };",
  "class A { start() {} }",
  "const a = { get start() { return 1; }, [start]() {}, stop() {} };",
])("%s stays as it is", async (source) => {
  expect(await withStartDetached(source)).toBe(source);
});
