import { execFileSync } from "node:child_process";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { noSdk, projectFor, startSimulator } from "../simulator.ts";

const PORT = 6001;
const PATIENCE = { timeout: 10_000 };

async function bound(type, port = 0) {
  const socket = createSocket(type).bind(port);
  await once(socket, "listening");
  onTestFinished(() => void socket.close());
  return socket;
}

async function ask(...command) {
  const socket = await bound("udp4");
  socket.send(JSON.stringify(command), 6000, "127.0.0.1");
  const [answer] = await once(socket, "message");
  return JSON.parse(answer);
}

async function send(address, length, fill) {
  const socket = await bound(address.includes(":") ? "udp6" : "udp4");
  await new Promise((sent) => socket.send(Buffer.alloc(length, fill), PORT, address, sent));
}

const hears = (datagrams) => expect.poll(() => ask("heard"), PATIENCE).toEqual(datagrams);

/** Loopback carries no multicast. Both ends of this cable stay in the tests' network namespace. */
async function plugIn() {
  if (!process.env.CINDERWIRE_IN_NAMESPACE) throw new Error("Run this with npm run test:sdk.");
  const ip = (line) => execFileSync("ip", line.split(" "), { encoding: "utf8" });
  ip("link add stage type veth peer name wings");
  onTestFinished(() => void ip("link delete stage"));
  ip("address add 10.77.0.1/24 dev stage");
  ip("address add fd77::1/64 dev stage nodad");
  for (const name of ["stage", "wings"]) ip(`link set ${name} up`);
  ip("route add 239.0.0.0/8 dev stage");
  ip("route add multicast ff18::/16 dev stage table local");
  await expect.poll(() => ip("link show stage"), PATIENCE).toContain("state UP");
}

describe.skipIf(noSdk)("the native UDP socket (needs the Moddable SDK)", () => {
  let simulator;
  beforeAll(async () => {
    simulator = await startSimulator(await projectFor("test/sdk/udp/firmware.ts"));
  });
  afterAll(() => simulator?.stop());
  beforeEach(async () => void (await ask("forget")));

  test("a full ring drops and counts what comes next, and keeps what it has", async () => {
    // With its header each takes 728 bytes, so four fit. Later rounds wrap around the ring's end.
    for (let round = 1; round <= 3; round++) {
      const dropped = ask("stallUntilDropped", 6 * round);
      await expect.poll(() => simulator.seen.text.match(/stalled/g)?.length, PATIENCE).toBe(round);
      for (let fill = 1; fill <= 10; fill++) await send("127.0.0.1", 700, fill);
      expect(await dropped).toBe(6 * round);
      await hears([1, 2, 3, 4].map((fill) => [4, 700, fill, fill]));
      await ask("forget");
    }
  });

  test("a datagram of 1,472 bytes arrives, and a longer one is dropped whole", async () => {
    const before = await ask("dropped");
    await send("127.0.0.1", 1473, 1);
    await send("127.0.0.1", 1472, 2);
    await hears([[4, 1472, 2, 2]]);
    expect(await ask("dropped")).toBe(before + 1);
  });

  test("a join fails while there is no network, and works once there is", async () => {
    expect(await ask("join", "239.255.0.9")).toBe(false);
    await plugIn();
    expect(await ask("join", "239.255.0.9")).toBe(true);
    await ask("leave", "239.255.0.9");
  });

  test.each([
    [4, "239.255.0.1", "127.0.0.1"],
    [6, "ff18::8300:1", "::1"],
  ])("an IPv%d group is heard between join and leave", async (version, group, unicast) => {
    await plugIn();
    await send(group, 1, 1);
    expect(await ask("join", group)).toBe(true);
    await send(group, 2, 2);
    await hears([[version, 2, 2, 2]]);
    await ask("leave", group);
    await ask("forget");
    await send(group, 3, 3);
    await sleep(100);
    await send(unicast, 4, 4);
    await hears([[version, 4, 4, 4]]);
  });

  test("a range of bytes is sent to an IPv6 group", async () => {
    await plugIn();
    const listener = await bound("udp6", 6002);
    listener.addMembership("ff18::8300:2");
    const arrival = once(listener, "message");
    expect(await ask("send", "[ff18::8300:2]:6002")).toBe(true);
    expect([...(await arrival)[0]]).toEqual([2, 3]);
  });

  test("a port that is taken is refused with a remedy", async () => {
    expect(await ask("openTaken")).toMatch(/UDP port 6000 is in use. Choose another/);
  });
});
