import { readFileSync } from "node:fs";
import { join } from "node:path";
import { berDecode } from "emberplus-connection";
import { EmberClient as EvsClient } from "node-emberplus";
import { describe, expect, onTestFinished, test } from "vitest";
import { fromRoot } from "../../../tools/setup/sources.mjs";
import { startCli } from "../../support/cli.ts";
import { corpusFile, requireCorpus } from "../../support/corpus.ts";
import { connectSofie } from "../../support/ember-peers.ts";
import { scratchFolder } from "../../support/folder.ts";
import { ember, eventually, printed } from "./bench.ts";

const { folder, write } = scratchFolder();
/** Dumps of the demo, less the nodes that its services add. They must never be made anew. */
const STORED = fromRoot("test/stored/ember-tree-1");

async function serve(file) {
  const server = await startCli(["ember", "serve", file, "--port", "0"]);
  onTestFinished(async () => expect(await server.stop()).toMatchObject({ status: 0, stderr: "" }));
  expect(server.output.stdout).toMatch(/^ember +tcp:\/\/127\.0\.0\.1:\d+\nready\n$/);
  const port = server.portOf("ember");
  return { port, target: `127.0.0.1:${port}` };
}

/** A line for each element of a peer's tree: its numbers, identifier and value. */
function listing(elements, childrenOf, above = ""): string[] {
  return elements.flatMap((element) => {
    const path = `${above}.${element.getNumber?.() ?? element.number}`;
    const { identifier = "", value = "" } = element.contents ?? {};
    return [`${path} ${identifier} ${value}`, ...listing(childrenOf(element), childrenOf, path)];
  });
}
const ofSofie = (tree) => listing(Object.values(tree), (it) => Object.values(it.children ?? {}));

describe.each([
  ["sapphire.ember", 31, 0],
  ["BigPayload.ember", 1210, 398],
])("%s", (name, count, nameless) => {
  test("is walked by emberplus-connection, and dump, serve, dump keeps it", async (context) => {
    requireCorpus(context);
    const bytes = Buffer.from(corpusFile(name));
    const held = ofSofie(berDecode(bytes).value);
    expect([held.length, held.filter((line) => line.endsWith("  ")).length]).toEqual([
      count,
      nameless,
    ]);

    const original = await serve(write(name, bytes));
    const { client, close } = await connectSofie(original.port);
    await client.expand(client.tree).finally(close);
    expect(ofSofie(client.tree)).toEqual(held);

    const [first, second] = [join(folder, "first.ember"), join(folder, "second.ember")];
    await printed("dump", original.target, first);
    await printed("dump", (await serve(first)).target, second);
    expect(ofSofie(berDecode(readFileSync(first)).value)).toEqual(held);
    expect(readFileSync(second).equals(readFileSync(first))).toBe(true);
  });
});

test("sapphire.ember is walked by node-emberplus", async (context) => {
  requireCorpus(context);
  const bytes = Buffer.from(corpusFile("sapphire.ember"));
  const { port } = await serve(write("sapphire.ember", bytes));
  const client: any = new EvsClient({ host: "127.0.0.1", port, timeoutValue: 5000 });
  await client.connectAsync();
  await client.expandAsync().finally(() => client.disconnectAsync());
  const walked = listing(client.root.getChildren(), (it) => it.getChildren() ?? []);
  expect(walked).toEqual(ofSofie(berDecode(bytes).value));
});

describe("the demo, as version 1 of each format has stored it", () => {
  test("is served from the binary file, and dumped as the JSON file", async () => {
    const dumped = await printed("dump", (await serve(`${STORED}.ember`)).target);
    expect(JSON.parse(dumped)).toEqual(JSON.parse(readFileSync(`${STORED}.json`, "utf8")));
  });

  test("is served from JSON with working values, matrices, functions and streams", async () => {
    const { port, target } = await serve(`${STORED}.json`);
    const peer = await connectSofie(port);
    onTestFinished(peer.close);
    const [gain, router] = [await peer.find("gain"), await peer.find("router")];
    await (
      await peer.client.getDirectory(router)
    ).response;

    expect(await printed("set", target, "studio/gain", "-3")).toBe("-3\n");
    expect((await ember("set", target, "studio/gain", "16")).stderr).toContain("stays -3");
    expect(await printed("connect", target, "studio/router", "Main=Tone")).toBe(
      "0 Main <- 6 Tone\n",
    );
    expect(await printed("invoke", target, "studio/identify", "5")).toBe("false\n");
    await eventually(() => expect(gain.contents.value).toBe(-3));
    await eventually(() => expect(router.contents.connections[0].sources).toEqual([6]));

    expect(await peer.set("label", "Régie")).toBe("Régie");
    expect(await printed("get", target, "studio/label", "--glow2")).toBe("Régie\n");
    const meter = await peer.find("meter");
    const recorded = Math.fround(meter.contents.value);
    const level = new Promise((done) => peer.client.once("streamUpdate", (_, it) => done(it)));
    await peer.client.subscribe(meter);
    expect(await level).toBe(recorded);
  });
});

const json = (rest) => JSON.stringify({ format: "cinderwire-ember-tree", version: 1, ...rest });

test.each([
  ["hello", "at byte 0, 0x68 is not the tag of a Glow root"],
  ['{"a": 1}', 'its format is not "cinderwire-ember-tree"'],
  [json({ version: 2 }), "it has version 2, and this program reads 1"],
  [json({ elements: [] }), "it has no elements"],
])("the file %s is turned down", async (contents, cause) => {
  const file = write("bad", contents);
  const stderr = `cinderwire: ${file} is no Ember+ tree: ${cause}. Make one with ember dump.\n`;
  expect(await ember("serve", file, "--port", "0")).toEqual({ status: 1, stdout: "", stderr });
});

test("a field that is wrong is turned down with its place", async () => {
  const file = write("bad", json({ elements: [{ kind: "node", number: "x" }] }));
  const stderr = expect.stringContaining(`${file}:1:83: elements[0].number cannot be "x".`);
  expect(await ember("serve", file, "--port", "0")).toEqual({ status: 1, stdout: "", stderr });
});
