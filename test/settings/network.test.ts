import { describe, expect, test } from "vitest";
import { MemoryStore } from "../../hosts/sim/index.ts";
import { plainBox, startBox } from "./box.ts";

const at = (name) => `settings/network/${name}`;
const STATIC = 1;
const BUILT_IN = { address: "10.1.0.9", mask: "255.255.0.0", gateway: "10.1.0.1" };

function move(box, address = "10.0.0.77/24") {
  expect(box.set(at("address"), address) && box.set(at("mode"), STATIC)).toBe(true);
  box.wait(3);
}

describe("the network's settings", () => {
  test("start as the firmware was built", () => {
    const builtIn = { static: BUILT_IN, hostName: "foyer", timeServer: "time.stage" };
    const box = startBox(plainBox(), { link: { builtIn } });
    const names = ["mode", "address", "gateway", "timeServer", "currentAddress"];
    const values = names.map((name) => box.get(at(name)));
    expect(values).toEqual([STATIC, "10.1.0.9/16", "10.1.0.1", "time.stage", "10.1.0.9"]);
    expect(box.get("settings/name")).toBe("foyer");
    expect(box.link.settings).toEqual(builtIn);
    box.wait(100);
    expect([box.store.read("network"), box.store.read("settings")]).toEqual([undefined, undefined]);
  });

  test("writes within two seconds of each other are one change", () => {
    const box = startBox();
    box.set(at("mode"), STATIC);
    box.wait(1.5);
    box.set(at("address"), "2.0.0.5/8");
    box.wait(1.5);
    box.set(at("gateway"), "2.0.0.1");
    box.wait(1.9);
    expect(box.link.address).toBe("10.0.0.1");
    box.wait(1);
    const expected = { address: "2.0.0.5", mask: "255.0.0.0", gateway: "2.0.0.1" };
    expect(box.link.settings?.static).toEqual(expected);
    expect(box.warnings).toEqual([]);
  });

  test("an address that nobody confirms is taken back after a minute", () => {
    const box = startBox();
    move(box);
    expect([box.get(at("currentAddress")), box.get(at("secondsToConfirm"))]).toEqual([
      "10.0.0.77",
      59,
    ]);
    box.wait(58.9);
    expect([box.link.address, box.get(at("secondsToConfirm"))]).toEqual(["10.0.0.77", 1]);
    box.wait(1);
    const names = ["currentAddress", "mode", "address", "secondsToConfirm"];
    expect(names.map((name) => box.get(at(name)))).toEqual(["10.0.0.1", 0, "", 0]);
    expect(box.warnings).toEqual([expect.stringContaining("taken back")]);
  });

  test("one that is confirmed stays, also over a power cut", () => {
    const box = startBox();
    move(box);
    expect(box.call(at("confirm"))).toBe(true);
    expect(box.get(at("secondsToConfirm"))).toBe(0);
    expect(startBox(plainBox(), { store: box.store }).link.address).toBe("10.0.0.77");
    box.wait(120);
    expect([box.link.address, box.warnings]).toEqual(["10.0.0.77", []]);
  });

  test("a power cut on trial takes it back, though other settings were saved", () => {
    const box = startBox();
    move(box);
    box.set("settings/name", "balcony");
    box.wait(10);
    const again = startBox(plainBox(), { store: box.store });
    expect([again.link.address, again.link.settings?.hostName]).toEqual(["10.0.0.1", "balcony"]);
  });

  test("it cannot be confirmed from the old address, before it is in force", () => {
    const box = startBox();
    box.set(at("address"), "10.0.0.77/24");
    box.set(at("mode"), STATIC);
    expect(box.call(at("confirm"))).toBe(false);
    box.wait(70);
    expect(box.link.address).toBe("10.0.0.1");
  });

  test("a second change on trial has its own minute, and goes back to the confirmed one", () => {
    const box = startBox();
    move(box);
    box.wait(40);
    move(box, "10.0.0.78/24");
    box.wait(50);
    expect(box.link.address).toBe("10.0.0.78");
    box.wait(10);
    expect(box.link.address).toBe("10.0.0.1");
  });

  test("other changes on trial neither confirm nor prolong it", () => {
    const box = startBox();
    move(box);
    box.wait(50);
    box.set(at("timeServer"), "time.stage");
    box.wait(10);
    expect([box.link.address, box.store.read("network")]).toEqual(["10.0.0.1", undefined]);
  });

  test("what cannot lock anybody out needs no confirmation", () => {
    const box = startBox();
    box.set(at("timeServer"), "time.stage");
    box.set(at("address"), "10.0.0.77/24");
    box.wait(3);
    expect([box.link.settings?.timeServer, box.link.address]).toEqual(["time.stage", "10.0.0.1"]);
    expect(box.get(at("secondsToConfirm"))).toBe(0);
    const again = startBox(plainBox(), { store: box.store });
    expect([again.get(at("address")), again.link.settings?.timeServer]).toEqual([
      "10.0.0.77/24",
      "time.stage",
    ]);
  });

  test("a static mode with no address is undone, and the box stays where it is", () => {
    const box = startBox();
    box.set(at("mode"), STATIC);
    box.wait(3);
    expect([box.get(at("mode")), box.link.address]).toEqual([0, "10.0.0.1"]);
    expect(box.warnings).toEqual([expect.stringContaining("none is given")]);
  });

  test.each([
    ...["10.0.0.5", "10.0.0.5/", "10.0.0.5/31", "10.0.0.5/024", "10.0.0.5/24/8", "10.0.0.256/24"],
    ...["10.0.0.0/24", "10.0.0.255/24", "127.0.0.1/8", "239.1.1.1/24", "0.1.1.1/8", "fd00::1/24"],
  ])("%s is refused as an address", (text) => {
    expect(startBox().set(at("address"), text)).toBe(false);
  });

  test.each([
    ["gateway", "router"],
    ["nameServer", "8.8.8"],
    ["timeServer", "time server"],
    ["timeServer", "a..b"],
    ["wifi/password", "short"],
  ])("%s refuses %s", (name, text) => {
    expect(startBox(plainBox(), { link: { networks: {} } }).set(at(name), text)).toBe(false);
  });

  test("a Wi-Fi network with a wrong password cannot be confirmed, and the old one returns", () => {
    const networks = { stage: "curtain-up", foyer: "interval" };
    const builtIn = { ssid: "stage", password: "curtain-up" };
    const box = startBox(plainBox(), { link: { networks, builtIn } });
    box.set(at("wifi/name"), "foyer");
    box.wait(5);
    expect([box.link.address, box.call(at("confirm"))]).toEqual([undefined, false]);
    box.wait(60);
    expect([box.link.settings?.ssid, box.link.address]).toEqual(["stage", "10.0.0.1"]);
  });

  test("Wi-Fi is offline on a wired board, and the whole network on a computer", () => {
    expect(startBox().set(at("wifi/name"), "foyer")).toBe(false);
    const box = startBox(plainBox(), { link: null });
    expect([box.set(at("mode"), STATIC), box.call(at("confirm"))]).toEqual([false, false]);
    expect(box.set("settings/name", "bench")).toBe(true);
  });

  test("a damaged record is set aside, and the box comes up as it was built", () => {
    const store = new MemoryStore();
    store.write("network", Uint8Array.of(1, 2, 3, 4, 5, 6));
    const box = startBox(plainBox(), { store });
    expect([box.link.address, store.read("damaged-1")?.length]).toEqual(["10.0.0.1", 6]);
  });

  test("where the store fails, confirming fails and says that the address will not last", () => {
    const write = () => {
      throw new Error("worn out");
    };
    const box = startBox(plainBox(), { store: { read: () => undefined, write } });
    move(box);
    expect(box.call(at("confirm"))).toBe(false);
    box.wait(100);
    expect(box.link.address).toBe("10.0.0.77");
    expect(box.warnings).toEqual([expect.stringContaining("only until a restart")]);
  });
});
