import { expect, test } from "vitest";
import { NONE } from "../../src/bytes/bit-set.ts";
import { childByNumber, numberOf } from "../../src/device/state/navigation.ts";
import { isOnline, pool, real, setOnline } from "../../src/index.ts";
import { startProbed } from "../support/device.ts";

function start() {
  const sensors = pool({ celsius: real({ nullable: true }) }, { size: 2, maxNameBytes: 8 });
  const { device, state, id } = startProbed({ sensors });
  const byNumber = (number) => childByNumber(state, id("sensors"), number);
  return { sensors: device.sensors, state, byNumber };
}

test("members come and go up to the size, each starting afresh", () => {
  const { sensors } = start();
  const inlet = sensors.add("inlet");
  inlet.celsius.set(21);
  setOnline(inlet, false);
  expect(sensors.add("inlet")).toBe(inlet);
  sensors.add("outlet");
  expect(sensors.add("third")).toBeUndefined();

  expect(sensors.remove("inlet")).toBe(true);
  expect(inlet.celsius.set(22)).toBe(false);
  const third = sensors.add("third");
  expect([third.celsius.get(), isOnline(third)]).toEqual([null, true]);
  expect(sensors.names()).toEqual(["third", "outlet"]);
  expect(sensors.get("inlet")).toBeUndefined();
});

test("a member that returns keeps its number, and a stranger never gets it", () => {
  const { sensors, state, byNumber } = start();
  sensors.add("a");
  sensors.add("b");
  sensors.remove("a");
  sensors.add("a");
  const place = byNumber(1);
  sensors.remove("a");
  sensors.add("c");
  expect(numberOf(state, place)).toBe(3);
  expect(byNumber(1)).toBe(NONE);
});

test("a pinned number is used once", () => {
  const { sensors, byNumber } = start();
  sensors.add("a", 40);
  expect(byNumber(40)).not.toBe(NONE);
  expect(sensors.add("b", 40)).toBeUndefined();
});

test.each(["28.01", "a/b", "", "much too long"])("the name %j is refused with the rule", (name) => {
  expect(() => start().sensors.add(name)).toThrow("starts with an ASCII letter");
});
