import { describe, expect, test, vi } from "vitest";
import { ember, follow } from "../../src/ember/index.ts";
import { defineDevice, diagnostics, integer, matrix, node, string } from "../../src/index.ts";
import { onewire } from "../../src/onewire/index.ts";
import { settings } from "../../src/settings/index.ts";
import { plainBox, startBox } from "./box.ts";

const PASSWORD = "curtain-up";

test("listing the service moves no element, wherever it stands in the list", () => {
  const numbers = (services) =>
    defineDevice({ name: "box", tree: { level: integer() }, services })
      .model.root.children.filter(({ name }) => name !== "settings")
      .map(({ name, number }) => [name, number]);
  const others = [onewire(), ember(), diagnostics()];
  expect(numbers([settings(), ...others])).toEqual(numbers(others));
});

test("a user's own node named settings stays an ordinary node without the service", () => {
  const tree = { settings: node({ name: string({ access: "readWrite" }) }) };
  const box = startBox(defineDevice({ name: "box", tree }) as any, { link: null });
  expect(box.set("settings/name", "any text!")).toBe(true);
  expect(() => plainBox({}, { tree })).toThrow(/two elements have this name/);
});

test("a service cannot take the place of one of the box's own settings", () => {
  const services = [follow({ name: "network", host: "desk", bindings: { level: "desk/level" } })];
  expect(() => plainBox({}, { tree: { level: integer() }, services })).toThrow(/Rename this/);
});

describe("the name", () => {
  test("is the device's, made fit for a network, until another is given", () => {
    const box = startBox(plainBox({}, { name: "Studio_2 (left)" }), { link: null });
    expect(box.get("settings/name")).toBe("Studio-2-left");
  });

  test("reaches the link and outlasts a restart", () => {
    const box = startBox();
    box.set("settings/name", "Truss-3");
    box.wait(3);
    expect(box.link.settings?.hostName).toBe("Truss-3");
    expect(startBox(plainBox(), { store: box.store }).link.settings?.hostName).toBe("Truss-3");
  });

  test.each(["", "-a", "a-", "a b", "a.b", "bühne", "a".repeat(33)])("cannot be %j", (name) => {
    expect(startBox().set("settings/name", name)).toBe(false);
  });
});

describe("the password", () => {
  function lockedBox() {
    const box = startBox();
    expect(box.set("settings/password", PASSWORD)).toBe(true);
    return box;
  }

  test("has 8 bytes or more, and a peer can write only the first", () => {
    const box = startBox();
    expect([box.set("settings/password", "7 bytes"), box.get("settings/hasPassword")]).toEqual([
      false,
      false,
    ]);
    expect(box.set("settings/password", PASSWORD)).toBe(true);
    expect(box.get("settings/hasPassword")).toBe(true);
    box.wait(2);
    const again = startBox(plainBox(), { store: box.store });
    expect(again.get("settings/hasPassword")).toBe(true);
    expect(["another-one", ""].map((it) => again.set("settings/password", it))).toEqual([
      false,
      false,
    ]);
  });

  test("is changed or removed by whoever knows it", () => {
    const box = lockedBox();
    expect(box.call("settings/changePassword", PASSWORD, "short")).toBe(false);
    expect(box.call("settings/changePassword", PASSWORD, "house-lights")).toBe(true);
    expect(box.call("settings/changePassword", "house-lights", "")).toBe(true);
    expect(box.get("settings/hasPassword")).toBe(false);
  });

  test("after a wrong guess, none is judged for a second", () => {
    const box = lockedBox();
    expect(box.call("settings/changePassword", `${PASSWORD}\0`, "house-lights")).toBe(false);
    expect(box.call("settings/factoryReset", PASSWORD)).toBe(false);
    box.wait(1);
    expect(box.call("settings/factoryReset", PASSWORD)).toBe(true);
  });
});

describe("a factory reset", () => {
  const tree = {
    level: integer({ default: 5, access: "readWrite", persist: true }),
    router: matrix({ targets: 2, sources: 2, persist: true }),
  };
  const keeper = { name: "keeper", records: ["kept"], prepare: () => keeper, start: () => idle };
  const idle = { counters: {}, close() {} };
  const definition = (options = {}) => plainBox(options, { tree, services: [{ ...keeper }] });

  function usedBox(options = {}) {
    const restart = vi.fn();
    const box = startBox(definition(options), { system: { restart } });
    box.store.write("kept", Uint8Array.of(1));
    box.store.write("sacn-cid", Uint8Array.of(2));
    (box.device.tree as any).router.connect(0, 1);
    const writes = { level: 9, "settings/name": "foyer", "settings/password": PASSWORD };
    const network = { "settings/network/address": "10.0.0.77/24", "settings/network/mode": 1 };
    for (const [path, value] of Object.entries({ ...writes, ...network })) box.set(path, value);
    box.wait(3);
    expect(box.call("settings/network/confirm")).toBe(true);
    return { ...box, restart };
  }

  const stateOf = (box) => [
    ...["level", "settings/name", "settings/hasPassword"].map(box.get),
    box.link.address,
    box.device.tree.router.isConnected(0, 1),
  ];
  const AS_NEW = [5, "box", false, "10.0.0.1", false];

  test("takes the password, restores every default but the CID, and restarts the board", () => {
    const box = usedBox();
    expect(box.call("settings/factoryReset", "wrong")).toBe(false);
    box.wait(2);
    expect(stateOf(box)).toEqual([9, "foyer", true, "10.0.0.77", true]);

    expect(box.call("settings/factoryReset", PASSWORD)).toBe(true);
    expect(stateOf(startBox(definition(), { store: box.store }))).toEqual(AS_NEW);
    expect(box.restart).not.toHaveBeenCalled();
    box.wait(100);
    expect(box.restart).toHaveBeenCalledOnce();
    expect(stateOf(box)).toEqual(AS_NEW);
    const lengths = ["kept", "network", "sacn-cid"].map((key) => box.store.read(key)?.length);
    expect(lengths).toEqual([undefined, undefined, 1]);
  });

  test("leaves nothing stored, so that a later firmware's defaults apply", () => {
    const box = usedBox();
    box.call("settings/factoryReset", PASSWORD);
    box.wait(5);
    const later = plainBox({}, { tree: { level: integer({ default: 6, persist: true }) } });
    const again = startBox(later, { store: box.store, link: { builtIn: { hostName: "later" } } });
    expect(["level", "settings/name"].map(again.get)).toEqual([6, "later"]);
  });

  test("by the button needs no password, and five seconds without a break", () => {
    const box = usedBox({ resetButton: { pin: 4 } });
    for (const seconds of [4.9, 4.9]) {
      box.host.pins.drive(4, 0);
      box.wait(seconds);
      box.host.pins.drive(4, 1);
      box.wait(0.01);
    }
    expect(box.get("level")).toBe(9);
    box.host.pins.drive(4, 0);
    box.wait(10);
    expect(stateOf(box)).toEqual(AS_NEW);
  });

  test("a button that is stuck from the start resets nothing", () => {
    const { store } = usedBox();
    const pins = { open: () => ({ read: () => 0, close() {} }) };
    const box = startBox(definition({ resetButton: { pin: 4 } }), { store, pins });
    box.wait(100);
    expect(box.get("level")).toBe(9);
  });

  test.each([{ pin: -1 }, { pin: 4, holdTime: 5 }, { pin: 4, pull: "down" }])(
    "the button %j is refused",
    (resetButton) => expect(() => plainBox({ resetButton })).toThrow(/^settings: .*resetButton/),
  );
});
