import { createSocket } from "node:dgram";
import { once } from "node:events";
import { describe, expect, test, vi } from "vitest";
import { gridLines } from "../../tools/cli/sacn/grid.ts";
import { formatList, parseLevels } from "../../tools/cli/sacn/notation.ts";
import { Observer } from "../../tools/cli/sacn/snapshot.ts";
import { discoveryPacket, fieldsOf, range } from "../sacn/packets.ts";
import { NO_WAITING, stage } from "../sacn/stage.ts";
import { cli, spawnCli } from "../support/cli.ts";

async function loopbackSocket() {
  const socket = createSocket("udp4").bind(0, "127.0.0.1");
  await once(socket, "listening");
  return { socket, port: socket.address().port };
}

/** Starts a command that listens, on a port that was free a moment ago. */
async function listening(...args) {
  const { socket, port } = await loopbackSocket();
  socket.close();
  const running = spawnCli(["sacn", ...args, "--port", String(port)]);
  await vi.waitUntil(() => running.output.stderr.includes("loopback only"), 30_000);
  return { ...running, port };
}

test("levels are slots, ranges and lists, in steps or percent", () => {
  const levels = parseLevels(["1-3=255,5=1", "2,512=50%"]);
  expect(Object.fromEntries(levels)).toEqual({ 1: 255, 2: 128, 3: 255, 5: 1, 512: 128 });
  for (const term of ["0=1", "513=1", "1=256", "1=101%", "3-1=1", "1", "=1", "1=", "1=-1"]) {
    expect(() => parseLevels([term])).toThrow(/sets no level/);
  }
  expect(formatList([1, 2, 3, 7, 9, 10])).toBe("1-3,7,9-10");
});

test("the grid shows sources, priority, rate and each slot's winner, and names stay text", () => {
  const { clock, data, receiver } = stage();
  const observer = new Observer(receiver(NO_WAITING).universe);
  let snapshot;
  for (const step of range(200)) {
    data({ id: 1, name: "Main\x1b[2J", priority: 120, slots: [255] });
    if (step % 4 === 0) data({ id: 2, sync: 9, slots: [1, 0, 7] });
    snapshot = observer.snapshot(clock.now());
    clock.advance(25);
  }
  expect(gridLines(snapshot, [1, 2, 3, 4], 20)).toEqual([
    "Universe 1: live",
    "A  priority 120  40/s  10.0.0.9  Main\\u001b[2J",
    "B  priority 100  10/s  10.0.0.9  Desk 2  unsynchronized on 9",
    "",
    "  1: 255A   0B   7B",
    "  4:   .",
  ]);
});

describe.concurrent("on loopback", () => {
  test("send plays a chase over fixed levels, then terminates", async () => {
    const { socket, port } = await loopbackSocket();
    const packets: any[] = [];
    socket.on("message", (bytes) => packets.push(fieldsOf(bytes)));
    const flags = `4=9 --chase 1-2 --step 60 -u 7 -p 150 --per-slot --sync 8 --json --port ${port}`;
    const { stop } = spawnCli(["sacn", "send", ...flags.split(" ")]);
    const looks = () =>
      packets.filter(({ startCode }) => startCode === 0).map(({ slots }) => slots.slice(0, 4));
    await vi.waitFor(() => expect(looks()).toContainEqual([0, 255, 0, 9]), 30_000);
    const { status, stdout } = await stop();
    await vi.waitFor(() => expect(packets.length).toBe(JSON.parse(stdout).sent), 30_000);
    socket.close();

    expect([status, looks()[0]]).toEqual([0, [255, 0, 0, 9]]);
    expect(packets[0]).toMatchObject({ universe: 7, priority: 150, sync: 8, startCode: 0xdd });
    expect(packets[0].slots.slice(0, 5)).toEqual([150, 150, 0, 150, 0]);
    expect(packets.filter(({ options }) => options === 0x40).length).toBe(3);
  });

  test("monitor reports what send sends, and its end", async () => {
    const monitor = await listening("monitor", "--json");
    const sender = spawnCli([
      "sacn",
      "send",
      "512=77",
      "--name",
      "Desk",
      "--to",
      `127.0.0.1:${monitor.port}`,
    ]);
    const last = () => JSON.parse(monitor.output.stdout.split("\n").at(-2) ?? "{}");
    await vi.waitUntil(() => last().state === "live", 30_000);
    expect(last().sources).toMatchObject([{ key: "A", name: "Desk", address: "127.0.0.1" }]);
    expect([last().levels[511], last().winners[511]]).toEqual([77, "A"]);
    await sender.stop();
    await vi.waitUntil(() => last().state === "idle", 30_000);
    expect((await monitor.stop()).status).toBe(0);
  });

  test("discover lists what is announced", async () => {
    const { port, ended } = await listening("discover", "--duration", "2");
    const { socket } = await loopbackSocket();
    socket.send(discoveryPacket({ universes: [1, 2, 3, 9] }), port, "127.0.0.1", () =>
      socket.close(),
    );
    expect(await ended).toMatchObject({
      status: 0,
      stdout: "c1c1c1c1-c1c1-c1c1-c1c1-c1c1c1c1c101  127.0.0.1  Desk 1  universes: 1-3,9\n",
    });
  });

  test.each([
    ["send", /nothing to send/],
    ["send 1=1 --cid x", /is no CID/],
    ["send 1=1 --bind 127.0.0.1", /has no multicast/],
    ["monitor -u 0", /from 1 to 63999/],
  ])("sacn %s is wrong usage, in one line", async (line, message) => {
    const { status, stderr } = await cli(["sacn", ...line.split(" ")]);
    expect([status, stderr.trim().split("\n")]).toEqual([2, [expect.stringMatching(message)]]);
  });
});
