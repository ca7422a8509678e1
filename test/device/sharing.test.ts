import { expect, test } from "vitest";
import { simHost } from "../../hosts/sim/host.ts";
import { boolean, defineDevice, func, integer, integer64, matrix } from "../../src/index.ts";
import { node, pool, real, startDevice, string } from "../../src/index.ts";

test("equal parts of two shapes are one object", () => {
  const channel = () => node({ gain: real({ min: -60, max: 12, default: -6 }) });
  const { model } = defineDevice({ name: "box", tree: { a: channel(), b: channel() } });
  const [a, b] = ["a/gain", "b/gain"].map((path) => model.parameterAt(path, "test"));
  for (const part of ["identifier", "min", "max", "initial", "children", "childrenByNumber"]) {
    expect(a[part], part).toBe(b[part]);
  }
});

test("defaults that are nearly equal stay apart", () => {
  const defaults = [0, -0, 2n ** 62n, 2n ** 62n + 1n, "a", "b", false];
  const kinds = { number: real, bigint: integer64, string, boolean };
  const tree = Object.fromEntries(
    defaults.map((it, index) => [`p${index}`, kinds[typeof it]({ default: it })]),
  );
  const device = startDevice(defineDevice({ name: "box", tree }), simHost());
  expect(Object.values<any>(device.tree).map((each) => each.get())).toEqual(defaults);
});

test("no link leads out of a read-only service's tables, and the device's stay writable", () => {
  const level = integer({ access: "readWrite" });
  const tree = {
    router: matrix({ targets: 2, sources: 2, labels: {}, connection: { level } }),
    guests: pool({ level }, { size: 2 }),
    echo: func({ args: { level }, result: { level } }),
  };
  const reached = new Set<any>();
  const probe = { name: "probe", prepare: (given) => void reached.add(given) };
  const access = { probe: { readOnly: true } };
  const { model } = defineDevice({ name: "box", tree, services: [probe as any], access });
  expect(reached.size).toBe(1);
  for (const object of reached) {
    for (const key in object) if (typeof object[key] === "object") reached.add(object[key]);
  }
  expect(model.shapes.filter((shape) => reached.has(shape) || shape.barred)).toEqual([]);
  expect([...reached].filter((it) => it?.writable && !it.internal)).toEqual([]);
});
