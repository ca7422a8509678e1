import fc from "fast-check";
import { expect, test } from "vitest";
import { compileFormula } from "../../../src/ember/codec/display/formula.ts";

const evaluate = (expression, input: bigint | number = 7n) => compileFormula(expression)!(input);

test.each([
  ["5*", 35n],
  ["(5 * $)", 35n],
  ["5 * $", 35n],
  ["$/2", 3.5],
  ["", 7n],
  ["$", 7n],
  ["10-5*", -15n],
  ["-1*", -7n],
  ["2 -3 * +", 1n],
  ["2 + sqrt", 3],
  ["$ *", 49n],
  ["(1.5+2)", 3.5],
  ["(1+2*3)", 7n],
  ["($+1)*($-1)", 48n],
  ["(10-3-2)", 5n],
  ["(2^3^2)", 64],
  ["(-2^2)", -4],
  ["(2^-1)", 0.5],
  ["(2*-$)", -14n],
  ["(6/3)", 2],
  ["(7.9\\2.9)", 3n],
  ["(-7\\2)", -3n],
  ["(7.9%2.9)", 1n],
  ["(1\\0)", NaN],
  ["(1/0)", Infinity],
  ["(1e3 + .5)", 1000.5],
  ["(PI)", Math.PI],
  ["(pi * e)", Math.PI * Math.E],
  ["(log(E))", 1],
  ["(ln(e))", 1],
  ["(log(1000, 10))", 3],
  ["(log(8, 1 + 1))", 3],
  ["(atan(1))", Math.PI / 4],
  ["(atan(1, 0))", Math.PI / 2],
  ["(round(-2.5))", -3n],
  ["(ceil(2.1))", 3n],
  ["(int(-2.9))", -2n],
  ["(float($))", 7],
  ["(abs(-$))", 7n],
  ["(sgn(-0.1))", -1n],
  ["(int(1/0))", Infinity],
])("%j of 7 is %s", (expression, result) => {
  expect(evaluate(expression)).toBe(result);
});

test.each("sin cos tan sinh cosh tanh asin acos sqrt exp".split(" "))("%s is known", (name) => {
  expect(evaluate(`(${name}($))`, 0.5)).toBe(Math[name](0.5));
  expect(evaluate(name.toUpperCase(), 0.5)).toBe(Math[name](0.5));
});

test("integers keep all 64 bits, and wrap", () => {
  expect(evaluate("1+", 2n ** 62n)).toBe(2n ** 62n + 1n);
  expect(evaluate("($ + 1)", 2n ** 63n - 1n)).toBe(-(2n ** 63n));
});

test.each([
  "(1+)",
  "(1",
  "1)",
  "()",
  "(1 2)",
  "(1,2)",
  "(sin(1,2))",
  "(log(1,2,3))",
  "(constructor($))",
  "(process.exit())",
  "* *",
  "1 2",
])("%j is refused", (expression) => {
  expect(compileFormula(expression)).toBeUndefined();
});

test("nesting of any depth needs no call stack", () => {
  expect(evaluate(`${"(-".repeat(50_000)}$${")".repeat(50_000)}`)).toBe(7n);
});

test("any text either is refused or gives a number", () => {
  const token = fc.constantFrom(..."()+-*/\\%^,$ 0", "2.5", "log", "int", "1e999", "e");
  fc.assert(
    fc.property(fc.array(token, { maxLength: 8 }), (tokens) => {
      const result = compileFormula(tokens.join(""))?.(3n);
      expect(["undefined", "number", "bigint"]).toContain(typeof result);
    }),
    { numRuns: 5000 },
  );
});
