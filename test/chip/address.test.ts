import { once } from "node:events";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFailed, test } from "vitest";
import { EmberClient } from "../../hosts/node/index.ts";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { Chip, eventually } from "./chip.ts";
import { buildImage, NEEDS, noEmulator } from "./images.ts";
import { CHIP, HOST, ip, startDhcp, startSntp, TAP, useNetwork } from "./network.ts";

const MOVED = "10.77.0.60";
const ELSEWHERE = "192.168.9.9";

/** Each step has a connection of its own, since a change of address ends them all. */
async function at(host, step) {
  ip(`neighbour flush dev ${TAP} nud all`);
  // Each write to flash stalls the emulator.
  const client = await EmberClient.connect({ host }, { timeout: 20_000 });
  const path = (name) => `node/settings/${name}`;
  try {
    return await step({
      get: (name) => client.get(path(name)),
      set: (name, value) => client.set(path(name), value),
      call: (name, ...args) => client.invoke(path(name), args),
    });
  } finally {
    client.close();
  }
}

const moveTo = (address) => async (box) => {
  await box.set("network/address", `${address}/24`);
  await box.set("network/mode", 1);
};

describe.skipIf(noEmulator)(`a box's address ${NEEDS}`, () => {
  useNetwork();
  let chip: Chip;
  let dhcp;
  const hasAddress = (address, from = 0) => chip.shows(`address ${address}\n`, from);

  async function powerCycle() {
    await chip.cutPower();
    await chip.powerOn();
  }

  beforeAll(async () => {
    const image = await buildImage("dmx-node-qemu", fromRoot("examples/dmx-node"));
    dhcp = startDhcp();
    chip = await new Chip(image.merged).powerOn();
    await chip.hasAddress();
  });
  beforeEach(() => onTestFailed(() => console.log(chip.log)));
  afterAll(async () => void (await chip?.discard(), await dhcp?.stop()));

  test("a wrong static address is taken back after a minute", async () => {
    const bystander = connect(9000, CHIP).on("error", () => undefined);
    const dropped = new Promise((resolve) => bystander.on("close", resolve));
    await once(bystander, "connect");
    const from = chip.log.length;
    await at(CHIP, moveTo(ELSEWHERE));
    await hasAddress(ELSEWHERE, from);
    await dropped;
    await sleep(45_000);
    expect(chip.log).not.toContain("taken back");
    await chip.shows("taken back", from);
    await chip.hasAddress(from);
    await at(CHIP, async (box) => {
      expect([await box.get("network/mode"), await box.get("network/address")]).toEqual([0, ""]);
    });
    expect(chip.boots).toBe(1);
  });

  test("a power cut takes it back at once", async () => {
    const from = chip.log.length;
    await at(CHIP, moveTo(ELSEWHERE));
    await hasAddress(ELSEWHERE, from);
    await powerCycle();
    await chip.hasAddress();
  });

  test("the time server is asked as soon as it is named, and DHCP is told the name", async () => {
    const server = await startSntp(new Date("2031-05-06T07:08:09Z"));
    try {
      await at(CHIP, async (box) => {
        await box.set("name", "truss-3");
        await box.set("network/timeServer", HOST);
      });
      await eventually(async () => {
        const reply = await fetch(`http://${CHIP}/WebXi/Device/Time`);
        expect(await reply.text()).toContain("2031-05-06");
      });
    } finally {
      server.stop();
    }
    await powerCycle();
    await eventually(() => expect(dhcp.seen.text).toMatch(/DHCPACK.* truss-3/));
    await chip.hasAddress();
  });

  test("one that is confirmed from there outlasts a power cut, with no word to DHCP", async () => {
    const from = chip.log.length;
    await at(CHIP, moveTo(MOVED));
    await hasAddress(MOVED, from);
    await at(MOVED, async (box) => {
      expect(await box.get("network/secondsToConfirm")).toBeGreaterThan(30);
      await box.call("network/confirm");
    });
    const heard = dhcp.seen.text.length;
    await powerCycle();
    await hasAddress(MOVED);
    expect(await at(MOVED, (box) => box.get("network/currentAddress"))).toBe(MOVED);
    expect(dhcp.seen.text.slice(heard)).not.toMatch(/DHCP(DISCOVER|REQUEST)/);
  });

  test("a factory reset takes the password, and the box restarts as it was built", async () => {
    const from = chip.log.length;
    await at(MOVED, async (box) => {
      await box.set("password", "curtain-up");
      await expect(box.call("factoryReset", "wrong")).rejects.toThrow(/fail/);
      await sleep(3000);
      await box.call("factoryReset", "curtain-up");
    });
    await chip.hasAddress(from);
    expect(chip.boots).toBe(2);
    await at(CHIP, async (box) => {
      expect([await box.get("name"), await box.get("hasPassword")]).toEqual(["node", false]);
    });
  });
});
