import { expect, test } from "vitest";
import * as cw from "../../src/index.ts";

const define = (tree, services: any = []) => cw.defineDevice({ name: "box", tree, services });

test("numbers follow declaration order, and go on from a pinned one", () => {
  const added = { name: "extra", elements: { status: cw.boolean() }, prepare: () => ({}) };
  const { model } = define(
    {
      a: cw.boolean(),
      router: cw.matrix({ targets: 1, sources: 1, labels: {} }),
      b: cw.boolean({ number: 10 }),
      c: cw.boolean(),
    },
    [added],
  );
  expect(Object.fromEntries(model.root.children.map((each) => [each.name, each.number]))).toEqual({
    a: 1,
    router: 2,
    routerLabels: 10_002,
    b: 10,
    c: 11,
    status: 1000,
  });
});

test("a parameter on each of a million crosspoints takes one table entry", () => {
  const connection = { gain: cw.real() };
  const { model } = define({ m: cw.matrix({ targets: 1000, sources: 1000, connection }) });
  expect(model.size.cells).toBe(1_000_000);
  expect(model.shapes).toHaveLength(10);
});

test.each([
  [{ "2nd": cw.boolean() }, "box/2nd: rename this element"],
  [{ a: cw.boolean(), b: cw.boolean({ number: 1 }) }, "box/b: box/a has number 1 too"],
  [{ a: cw.boolean({ number: -1 }) }, "box/a: number is -1"],
  [{ a: cw.node({ b: true as any }) }, "box/a/b: this is no element"],
  [{ a: cw.integer({ min: 2, max: 1 }) }, "min must not lie above max"],
  [{ a: cw.integer({ max: 0.5 }) }, "Use real() or integer64()"],
  [{ a: cw.integer({ max: 9, default: 10 }) }, '"10" is refused (outOfRange)'],
  [{ a: cw.string({ maxBytes: 2, default: "abc" }) }, '"abc" is refused (tooLong)'],
  [{ a: cw.real({ access: "rw" as any }) }, "access must be one of"],
  [{ a: cw.real({ factor: 10, formula: ["$", "$"] }) }, "a factor or a formula"],
  [{ a: cw.string({ stream: true } as any) }, "only a number can be a stream"],
  [{ a: cw.enumeration(["x", "x"]) }, "repeats a name or a number"],
  [{ a: cw.matrix({ targets: [2, 1], sources: 1 }) }, "in rising order"],
  [{ a: cw.matrix({ targets: 1, sources: 1, maxConnections: 1 }) }, 'need type "nToN"'],
  [{ a: cw.matrix({ targets: 1, sources: 1, labels: { targets: ["", ""] } }) }, "more labels"],
  [{ a: cw.pool({ m: cw.matrix({ targets: 1, sources: 1 }) }, { size: 1 }) }, "in a pool"],
  [{ a: cw.instance(cw.template(cw.boolean())) }, "put its template in the tree"],
])("mistake %# names its place and remedy", (tree, message) => {
  expect(() => define(tree)).toThrow(cw.DefinitionError);
  expect(() => define(tree)).toThrow(message);
});

test("a service's path must be in the tree", () => {
  const service = { name: "sacn", paths: ["lights/hose"] };
  expect(() => define({}, [service])).toThrow('sacn: "lights/hose" is not in the tree');
});
