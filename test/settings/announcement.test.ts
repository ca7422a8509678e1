import { expect, test } from "vitest";
import { webxi } from "../../src/webxi/index.ts";
import { plainBox, startBox } from "./box.ts";

const build = { version: "1.2.0", id: "5f3a9c01d", hardware: "" };

function announcing(options = {}, services: any[] = [], ports = {}) {
  const open = new Set<any>();
  const names: string[] = [];
  const discovery = {
    setName: (name) => void names.push(name),
    announce: (what) => (open.add(what), { close: () => void open.delete(what) }),
  };
  const definition = plainBox({ announce: undefined, ...options }, { services });
  return { ...startBox(definition, { discovery, build, ...ports }), open, names };
}

test("a box announces itself, with its build and the port of its page", () => {
  const text = { device: "box", version: "1.2.0", build: "5f3a9c01d", path: "/" };
  expect([...announcing({}, [webxi({ port: 8080 })]).open]).toEqual([
    { service: "webxi", type: "_cinderwire._tcp", name: "box", port: 8080, text, uptime: 0 },
  ]);
});

test("one without a page names none, and one in safe mode says so", () => {
  const [{ port, text }] = announcing({}, [], { safeMode: true }).open;
  expect([port, text.path, text.safe]).toEqual([9, undefined, "1"]);
});

test("a new name replaces the announcement at once, and the uptime goes on", () => {
  const { set, wait, open, names } = announcing();
  wait(59);
  set("settings/name", "foh");
  wait(0);
  expect([...open]).toMatchObject([{ name: "foh", uptime: 60 }]);
  expect(names.at(-1)).toBe("foh");
});

test("a stored name is the only one that the network hears", () => {
  const first = announcing();
  first.set("settings/name", "foh");
  first.device.close();
  expect(first.open.size).toBe(0);
  expect(new Set(announcing({}, [], { store: first.store }).names)).toEqual(new Set(["foh"]));
});

test("with announce: false only its other services announce, under its name", () => {
  const { open, names } = announcing({ announce: false }, [webxi({ announce: true })]);
  expect([...open].map(({ type }) => type)).toEqual(["_web-xi._tcp"]);
  expect(names[0]).toBe("box");
});
