// The demo as `cinderwire run` serves it, with the WebXi commands and an Ember+ consumer as peers.

import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { WebXiClient } from "../../hosts/node/webxi/client.ts";
import { real, sequence } from "../../src/index.ts";
import { ANY_PORTS, cli, startCli } from "../support/cli.ts";
import { connectSofie } from "../support/ember-peers.ts";
import { served } from "../webxi/served.ts";

const STUDIO = "Applications/studio";
const PATIENCE = { timeout: 20_000 };

let demo, port;
beforeAll(async () => {
  demo = await startCli(["run", ...ANY_PORTS]);
  port = demo.portOf("webxi");
});
afterAll(() => demo?.stop());

const webxi = (command, ...args) => cli(["webxi", command, `127.0.0.1:${port}`, ...args]);

describe("beside an Ember+ consumer", () => {
  const GAIN = `/WebXi/${STUDIO}/gain`;
  const put = (body) => fetch(`http://127.0.0.1:${port}${GAIN}`, { method: "PUT", body });

  async function consumer() {
    const sofie = await connectSofie(demo.portOf("ember"));
    onTestFinished(sofie.close);
    return { ...sofie, gain: await sofie.find("gain") };
  }

  test("it sees a PUT, and one out of range gives 400 and changes nothing", async () => {
    const { gain } = await consumer();
    expect((await put("-12.5")).status).toBe(200);
    await expect.poll(() => gain.contents.value, PATIENCE).toBe(-12.5);
    expect((await put("15.1")).status).toBe(400);
    expect((await consumer()).gain.contents.value).toBe(-12.5);
  });

  test("what the consumer sets arrives as a Node message", async () => {
    const client = new WebXiClient({ host: "127.0.0.1", port, ...PATIENCE });
    const stream = await client.stream({ messageTypes: ["Node"] });
    await (await consumer()).set("gain", -3.25);
    let change;
    for await (change of stream) if (change.path === GAIN) break;
    expect(change).toMatchObject({ type: "node", flags: 1, value: -3.25 });
  });
});

describe("get and put", () => {
  test("put prints what the device then holds, with text as typed and every digit", async () => {
    const results = await Promise.all([
      webxi("put", `${STUDIO}/gain`, "-6.5"),
      webxi("put", `${STUDIO}/label`, "12\u001b[2J"),
      webxi("put", `${STUDIO}/frames`, "9223372036854775807", "--json"),
      webxi("put", STUDIO, "--action", "identify", "61"),
    ]);
    expect(results.map(({ stdout, stderr }) => stdout + stderr)).toEqual([
      "-6.5\n",
      "12\\u001b[2J\n",
      "9223372036854775807\n",
      "accepted = false\n",
    ]);
  });

  test("get prints a branch as lines, and metadata as JSON", async () => {
    const [branch, metadata] = await Promise.all([
      webxi("get", STUDIO, "--recursive"),
      webxi("get", `${STUDIO}/GAIN`, "--metadata", "--json"),
    ]);
    expect(branch.stdout).toContain("identity/product = Cinderwire demo\n");
    expect(JSON.parse(metadata.stdout).Metadata.Domain.Interval).toEqual({ Low: -128, High: 15 });
  });

  test("a refusal and a mistake each give one line, and their own status", async () => {
    const [refused, mistaken] = await Promise.all([
      webxi("put", `${STUDIO}/gain`, "16"),
      webxi("put", STUDIO, '{"gain": '),
    ]);
    expect(refused).toMatchObject({ status: 1, stderr: expect.stringMatching(/^.*range.*\n$/) });
    expect(mistaken).toMatchObject({ status: 2, stderr: expect.stringMatching(/^.*quotes.*\n$/) });
  });
});

describe("stream", () => {
  test("lists the sequences, and prints a meter as JSON lines over a plain socket", async () => {
    const [list, lines] = await Promise.all([
      webxi("stream"),
      webxi("stream", "meter", "--json", "--socket", "--count", "3"),
    ]);
    expect(list.stdout).toMatch(/^ +1 +meter +Double dBFS\n$/);
    const records = lines.stdout.trimEnd().split("\n");
    const record = { name: "meter", unit: "dBFS", value: expect.toSatisfy((it) => it < -5.99) };
    expect(records.map((line) => JSON.parse(line))).toMatchObject([record, record, record]);
  });

  test("prints scaled values as CSV, in which a device's text is no formula", async () => {
    const bands = sequence({ type: "Int16", scale: 0.01, unit: "=1,2", vectorLength: 2 });
    const box = await served({ gain: real(), bands }, { password: "secret" });
    const env = { ...process.env, CINDERWIRE_PASSWORD: "secret" };
    const args = ["webxi", "stream", `127.0.0.1:${box.port}`, "bands", "--count", "1"];
    const ended = cli(args, { env });
    await expect.poll(() => box.device.bands.wanted, PATIENCE).toBe(true);
    box.device.bands.sendAll([94.07, NaN]);
    expect((await ended).stdout.replace(/^\d{4}-[\dT:.-]+Z/gm, "TIME").split("\n")).toEqual([
      "time,sequence,index,value,unit",
      `TIME,bands,0,94.07,"'=1,2"`,
      `TIME,bands,1,,"'=1,2"`,
      "",
    ]);
  });
});
