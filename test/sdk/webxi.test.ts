import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { open, rm, writeFile } from "node:fs/promises";
import { connect } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { WebXiClient } from "../../hosts/node/webxi/client.ts";
import { HEAP } from "../../tools/firmware/boards.ts";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { lacksChromium, launchChromium, visit } from "../support/browser.ts";
import { connectSofie } from "../support/ember-peers.ts";
import { decodeFlac } from "../support/flac.ts";
import { scratchFolder } from "../support/folder.ts";
import { eventsFrom } from "../webxi/served.ts";
import { startWithHeapProbe } from "./heap-probe.ts";
import { noSdk } from "./simulator.ts";

// Set before the imports, since the simulator gets the environment that they saw.
const ALSA_CONFIG = vi.hoisted(
  () => (process.env.ALSA_CONFIG_PATH = `/tmp/cinderwire-alsa-${process.pid}.conf`),
);
const HOST = "127.0.0.1";
const PATIENCE = { timeout: 20_000, interval: 100 };
const SLOW = { timeout: 300_000 };
const TROUBLE = /abort|(?<!write )failed|memory full|overflow/i;

const { folder, write } = scratchFolder();
const clientWith = (password?) => new WebXiClient({ host: HOST, password, timeout: 20_000 });
const client = clientWith();

describe.skipIf(noSdk)("the demo's WebXi on a board's heap (needs the Moddable SDK)", SLOW, () => {
  const STUDIO = "Applications/studio";
  let simulator;
  beforeAll(async () => {
    simulator = await startWithHeapProbe(fromRoot("examples/studio"), [`files=${folder}`]);
    await simulator.heap();
  });
  afterAll(() => simulator?.stop());

  test("REST gets, puts, refuses and acts", async () => {
    const values = { gain: -6.5, label: "Régie 😀", frames: 2n ** 63n - 1n, mode: 2 };
    await client.put(STUDIO, values);
    await expect(client.put(STUDIO, { mode: 0, gain: 16 })).rejects.toMatchObject({ status: 400 });
    expect(await client.get("", { recursive: true })).toMatchObject({
      Applications: { studio: values },
      Device: { Hostname: "studio", StartTime: expect.any(BigInt) },
    });
    expect(await client.action(STUDIO, "identify", "1")).toEqual({ accepted: true });
  });

  test.each(["WebSocket", "Socket"] as const)(
    "a %s stream carries the meter, and a change made over Ember+",
    async (connectionType) => {
      const messageTypes = ["SequenceData", "Node"] as const;
      const stream = await client.stream({ sequences: ["meter"], messageTypes, connectionType });
      const consumer = await connectSofie(9000);
      onTestFinished(consumer.close);
      const levels = new Set<number>();
      for await (const event of stream) {
        if (event.type === "node" && event.value === connectionType) break;
        if (event.type !== "values" || levels.size === 5) continue;
        levels.add(event.values[0][0] as number);
        if (levels.size === 5) await consumer.set("label", connectionType);
      }
      expect([...levels].filter((level) => level >= -42.01 && level <= -5.99)).toHaveLength(5);
      await expect.poll(() => client.get("Streams"), PATIENCE).toEqual({});
    },
  );

  test("clients that vanish in mid-stream stop nothing, and leave no stream behind", async () => {
    for (let round = 0; round < 12; round++) {
      const stream = await client.stream({ sequences: ["meter"], connectionType: "Socket" });
      await sleep(60 + 7 * round);
      stream.close();
      await expect.poll(() => client.get("Streams"), PATIENCE).toEqual({});
    }
  });

  test.skipIf(lacksChromium)("the page drives and follows it (needs Chromium)", async () => {
    const before = await simulator.heap();
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const { page, link, trouble } = await visit(browser, `http://${HOST}/`);
    await link("Live");
    await page.getByRole("slider", { name: "Gain" }).fill("-20");
    await page.getByRole("button", { name: "Tone to Main" }).click();
    await expect
      .poll(() => client.get(STUDIO, { recursive: true }), PATIENCE)
      .toMatchObject({ gain: -20, router: { 0: [6] } });
    await client.put(`${STUDIO}/gain`, 1.5);
    await expect.poll(() => page.getByLabel("Gain value").inputValue(), PATIENCE).toBe("1.5");
    expect(trouble).toEqual([]);

    const after = await simulator.heap();
    console.log({ before, after });
    expect(after.slots - before.slots).toBeLessThanOrEqual(150);
    expect(after.chunkBytes - before.chunkBytes).toBeLessThanOrEqual(2500);
  });

  test("with all streams open and requests at every limit, the heap holds", async () => {
    await expect.poll(() => client.get("Streams"), PATIENCE).toEqual({});
    for (let count = 0; count < 4; count++) {
      const stream = await client.stream({ sequences: ["meter"], messageTypes: ["Node"] });
      onTestFinished(() => stream.close());
    }
    const head = (line, size) =>
      `${line} HTTP/1.1\r\nContent-Length: ${size}\r\nCookie: ${"a".repeat(2400)}\r\n\r\n`;
    async function statusOf(line, body) {
      const socket = connect(80, HOST);
      socket.write(head(line, body.length) + body);
      const reply = Buffer.concat(await socket.toArray());
      return Number(reply.toString().split(" ")[1]);
    }
    for (let count = 0; count < 3; count++) {
      const unfinished = connect(80, HOST).on("error", () => undefined);
      unfinished.write(`${head("PUT /WebXi", 2048)}{`);
      onTestFinished(() => void unfinished.destroy());
      await once(unfinished, "connect");
    }
    const objects = Array.from({ length: 79 }, (_, index) => `"member${index}":{}`);
    const statuses = [
      await statusOf("PUT /WebXi", `{${objects}}`),
      await statusOf(`PUT /WebXi/${STUDIO}/label`, JSON.stringify("x".repeat(2046))),
      await statusOf("GET /WebXi?Recursive&Indent&Metadata=All,Value", ""),
    ];
    expect(statuses).toEqual([404, 400, 200]);
  });

  test("nothing was left in RAM by the preload, and nothing went wrong", async () => {
    await simulator.heap();
    expect(simulator.warnings).toEqual([]);
    expect(simulator.seen.text).not.toMatch(TROUBLE);
    const stack = Math.max(...simulator.seen.samples.map((sample) => sample["Stack used"])) / 32;
    expect(stack).toBeLessThan(0.85 * HEAP.stackSlots);
  });
});

describe.skipIf(noSdk)("files and the password on XS (needs the Moddable SDK)", SLOW, () => {
  const directories = { Takes: { path: "takes", access: "readWrite" } };
  const services = { webxi: { password: "first", directories } };
  const device = write("box.json", JSON.stringify({ version: 1, name: "box", tree: {}, services }));
  const start = () => startWithHeapProbe(device, [`files=${folder}`]);

  test("files go up and come down, and they and a new password outlast a restart", async () => {
    const content = Buffer.from(Array.from({ length: 100_000 }, (_, index) => index % 251));
    const first = await start();
    try {
      await first.heap();
      const owner = clientWith("first");
      await owner.upload("Files/Takes/day 1", "é.bin", content);
      await owner.delete(await owner.upload("Files/Takes", "spare", content.subarray(0, 9)));
      for (let take = 0; take < 40; take++) {
        await owner.upload("Files/Takes", `take ${take}.wav`, content.subarray(0, 9));
      }
      await owner.put("Device/Access/Password", "second");
    } finally {
      await first.stop();
    }
    expect(readFileSync(join(folder, "takes/day 1/é.bin")).equals(content)).toBe(true);

    const second = await start();
    onTestFinished(second.stop);
    await second.heap();
    await expect(clientWith("first").get("Files")).rejects.toMatchObject({ status: 401 });
    const owner = clientWith("second");
    expect(content.equals(await owner.download("files/takes/DAY 1/é.bin"))).toBe(true);
    const archive = await owner.archive("Files/Takes");
    expect([archive.length, archive.at(-1)!.path]).toEqual([41, "day 1/é.bin"]);
    expect(first.seen.text + second.seen.text).not.toMatch(TROUBLE);
  });
});

describe.skipIf(noSdk)("the sound meter's firmware (needs the Moddable SDK)", SLOW, () => {
  const RATE = 48_000;
  /** The simulator's audio input is ALSA's default, and reads a 32nd of a second at a time. */
  const PIECE = RATE / 32;

  async function alsaInput() {
    const pipe = join(folder, "microphone");
    execFileSync("mkfifo", [pipe]);
    const source = `type file slave.pcm { type null } file "/dev/null" infile "${pipe}"`;
    await writeFile(ALSA_CONFIG, `pcm.default { ${source} }`);
    const handle = await open(pipe, "r+");
    onTestFinished(() => handle.close().then(() => rm(ALSA_CONFIG)));
    return handle;
  }

  test("measures a tone at the audio input, and streams it as FLAC", async () => {
    const input = await alsaInput();
    const simulator = await startWithHeapProbe(fromRoot("examples/sound-meter"), [
      `files=${folder}`,
    ]);
    onTestFinished(simulator.stop);
    await simulator.heap();
    const levels = eventsFrom(await client.stream({ sequences: ["LAeq"] }), 2);
    const frames = eventsFrom(await client.stream({ sequences: ["Audio"] }), 2);
    await expect(client.stream({ sequences: ["Audio"] })).rejects.toMatchObject({ status: 503 });
    await client.action("Applications/SLM", "StartPause");
    console.log("The sound meter with two streams:", await simulator.heap());

    // 94 dB, where full scale is 120 dB.
    const sampleAt = (index) =>
      Math.round(2 ** 15 * 10 ** (-26 / 20) * Math.sin((2 * Math.PI * 1000 * index) / RATE));
    for (let at = 0; at < 2.25 * RATE; at += PIECE) {
      await input.write(Int16Array.from({ length: PIECE }, (_, index) => sampleAt(at + index)));
      await sleep(1000 / 32);
    }
    expect(Math.abs((await levels)[1].values[0][0] - 94)).toBeLessThan(0.1);
    const format = { sampleRate: RATE, bitsPerSample: 24, blockSize: 4096 };
    const [{ bytes }] = await frames;
    const expected = Int32Array.from({ length: 4096 }, (_, index) => sampleAt(index) << 8);
    expect(decodeFlac([bytes], format)).toEqual(expected);
    expect(await client.metadata("", { recursive: true })).toHaveProperty("Applications.SLM.Setup");
    expect(simulator.warnings).toEqual([]);
    expect(simulator.seen.text).not.toMatch(TROUBLE);
  });
});
