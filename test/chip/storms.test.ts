import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFailed, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { connectSofie } from "../support/ember-peers.ts";
import { fromHex } from "../support/hex.ts";
import { framesOf } from "../support/s101.ts";
import { Chip, eventually, valueAt } from "./chip.ts";
import { buildImage, NEEDS, noEmulator } from "./images.ts";
import { CHIP, ip, startDhcp, sysctl, TAP, useNetwork } from "./network.ts";

const ROUNDS = 20;

const GET_ALL = `GET /WebXi?Recursive&Metadata=All HTTP/1.1\r\nHost: ${CHIP}\r\n\r\n`;
const GET_VALUES = `GET /WebXi?Recursive HTTP/1.1\r\nHost: ${CHIP}\r\n\r\n`;
const PUT_HEAD = "PUT /WebXi/Applications/studio/gain HTTP/1.1\r\nContent-Length: 1\r\n\r\n";
/** GetDirectory on the demo's root node. */
const [GET_DIRECTORY] = framesOf(fromHex("60186b16a0146a12a0030d0101a20b6409a0076205a003020120"));

/** The chip can send to this address, and nothing answers, not even ARP. */
const UNREACHABLE = "10.77.0.2";
/** The address of peers that vanish, which is taken away under them. */
const VANISHING = "10.77.0.3";

const range = (count) => Array.from({ length: count }, (_, index) => index);
const portFor = (index) => (index % 2 === 0 ? 9000 : 80);

const sockets = new Set<Socket>();

function open(port, localAddress?) {
  const socket = connect({ host: CHIP, port, localAddress }).on("error", () => undefined);
  sockets.add(socket);
  return socket;
}

/** Resolves once it is connected or has failed, or after a second. */
const settled = (socket) => Promise.race([once(socket, "connect").catch(() => 0), sleep(1000)]);

function closeAll() {
  for (const socket of sockets) socket.destroy();
  sockets.clear();
}

/** Peers that ask for much and read none of it, and handshakes that are never finished. */
async function startNuisances() {
  const readers = [open(9000).pause(), open(80).pause()];
  await Promise.all(readers.map(settled));
  readers[0].write(Buffer.concat(range(200).map(() => GET_DIRECTORY)));
  readers[1].write(GET_ALL);
  for (const index of range(4)) open(portFor(index), UNREACHABLE);
}

/** Two peers in the middle of a reply go without a word, as when their computer loses power. */
async function vanish() {
  ip(`address add ${VANISHING}/32 dev ${TAP}`);
  const peers = [open(9000, VANISHING), open(80, VANISHING)];
  await Promise.all(peers.map(settled));
  peers[0].write(GET_DIRECTORY);
  peers[1].write(GET_ALL);
  await sleep(20);
  ip(`address delete ${VANISHING}/32 dev ${TAP}`);
}

async function isAnswered(socket, request) {
  socket.setTimeout(5000, () => socket.destroy()).write(request);
  const reply = await socket.toArray().then(Buffer.concat, () => Buffer.alloc(0));
  return reply.includes("HTTP/1.1 200");
}

const STORMS = {
  async "twelve connections at once"() {
    await Promise.all(range(12).map((index) => settled(open(portFor(index)))));
    await sleep(200);
  },
  async "75 connections, each reset within 16 ms"() {
    const resets = range(75).map(async (index) => {
      await sleep(2 * index);
      const socket = open(portFor(index));
      await sleep(index % 17);
      if (socket.connecting || socket.destroyed) socket.destroy();
      else socket.resetAndDestroy();
    });
    await Promise.all(resets);
  },
  async "six recursive GETs at once"() {
    await Promise.all(range(6).map(() => isAnswered(open(80), GET_VALUES)));
  },
};

async function nextClientIsServed(frames) {
  const consumer = await connectSofie(9000, CHIP);
  try {
    expect(await consumer.set("frames", frames)).toBe(frames);
  } finally {
    await consumer.close();
  }
  expect(await valueAt("studio/frames")).toBe(frames);
}

/** A peer whose reset was lost keeps one of the four sessions until it is probed, after 4 s. */
const PROBE_TIME = 5000;

describe.skipIf(noEmulator)(`the demo in bad weather ${NEEDS}`, () => {
  useNetwork();
  let chip: Chip, dhcp, before;
  beforeAll(async () => {
    // With a small buffer, a reader that pauses soon closes its window.
    sysctl("ipv4/tcp_rmem", "4096 4096 4096");
    sysctl(`ipv4/conf/${TAP}/arp_ignore`, "1");
    sysctl(`ipv4/conf/${TAP}/arp_announce`, "2");
    ip(`address add ${UNREACHABLE}/32 dev lo`);
    dhcp = startDhcp();
    chip = new Chip((await buildImage("studio-qemu", fromRoot("examples/studio"))).merged);
    await chip.powerOn();
    await chip.hasAddress();
    await nextClientIsServed(1);
    await sleep(13_000);
    before = await valueAt("studio/diagnostics");
  });
  afterAll(async () => {
    closeAll();
    sysctl("ipv4/tcp_rmem", "4096 131072 6291456");
    ip(`address delete ${UNREACHABLE}/32 dev lo`);
    await chip?.discard();
    await dhcp?.stop();
  });

  test.each(Object.entries(STORMS))(
    `%s, ${ROUNDS} times among slow and half-open peers, with a cable that drops`,
    async (_, storm) => {
      onTestFailed(() => console.log(chip.log));
      let secondTries = 0;
      for (const round of range(ROUNDS)) {
        await startNuisances();
        if (round % 10 === 2) await vanish();
        const stormy = storm();
        const dropsCable = round % 10 === 7;
        if (dropsCable) await chip.plugCable(false);
        await stormy;
        closeAll();
        if (dropsCable) await chip.plugCable(true);
        await sleep(1000);
        await nextClientIsServed(round).catch(async () => {
          secondTries++;
          await sleep(PROBE_TIME);
          await nextClientIsServed(round);
        });
      }
      console.log(`${secondTries} of ${ROUNDS} next clients had to wait for a probe`);
      expect(chip.boots).toBe(1);
    },
  );

  test("of six requests at once, four are answered and two counted as refused", async () => {
    await sleep(11_000);
    const refused = () => valueAt("studio/diagnostics/refusedConnections");
    const earlier = await refused();
    const clients: Socket[] = [];
    while (clients.length < 6) {
      clients.push(open(80));
      clients.at(-1)!.write(PUT_HEAD);
      await sleep(300);
    }
    const answers = clients.map((client) => isAnswered(client, "1"));
    expect(await Promise.all(answers)).toEqual([true, true, true, true, false, false]);
    await eventually(async () => expect(await refused()).toBe(earlier + 2));
  });

  test("afterwards all memory has come back, and nothing has failed", async () => {
    await sleep(45_000);
    const after = await valueAt("studio/diagnostics");
    console.log({ before, after });
    expect(after).toMatchObject({ freeMemory: before.freeMemory, warnings: 0 });
    expect(chip.log).not.toMatch(/failed|abort/i);
  });
});
