import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { PEER_PROVIDERS } from "../../support/ember-providers.ts";
import { scratchFolder } from "../../support/folder.ts";
import { ember, eventually, printed, printedJson, startEmber } from "./bench.ts";

const { folder } = scratchFolder();

const TREE = `desk/  [1]
  product = "Desk"  (string, read)  [1.1]
  onAir = false  (boolean, readWrite)  [1.2]
  gain = -6.5  (real, readWrite)  [1.3]
  label = "Régie"  (string, readWrite)  [1.4]
  mode = Off  (enum, readWrite, Off|Rehearsal|Live)  [1.5]
  router  (matrix, 1:N, 3 targets, 3 sources)  [1.6]
              0 Host  1 Guest  2 Tone
    0 Main    X       .        .
    1 Backup  X       .        .
    2 Record  X       .        .
  add(a: integer, b: integer) -> (sum: integer)  [1.7]
  empty/  [1.8]
  labels/  [1.20]
    targets/  [1.20.1]
`;

describe.each(PEER_PROVIDERS)("against the provider of %s", (_, start) => {
  let provider, target;
  beforeEach(async () => {
    provider = await start();
    target = `127.0.0.1:${provider.port}`;
  });
  afterEach(() => provider.stop());

  test("tree shows every kind of element, and the matrix as a labelled grid", async () => {
    expect((await printed("tree", target)).slice(0, TREE.length)).toBe(TREE);
  });

  test.each([
    ["desk/gain", "-20.1", "-20.1"],
    ["1.3", "-6.5", "-6.5"],
    ["desk/onAir", "on", "true"],
    ["desk/label", "Ü 1", "Ü 1"],
    ["desk/mode", "live", "Live"],
  ])("set %s to %s is confirmed, and get agrees", async (path, text, value) => {
    expect(await printed("set", target, path, text)).toBe(`${value}\n`);
    expect(await printed("get", target, path)).toBe(`${value}\n`);
  });

  test("a refused set gives its cause", async () => {
    expect(await ember("set", target, "desk/product", "x")).toEqual({
      status: 1,
      stdout: "",
      stderr: 'cinderwire: desk/product refused "x" and stays "Desk". It is read-only.\n',
    });
  });

  test("connect routes several targets, by label or number, and clears one", async () => {
    expect(await printed("connect", target, "desk/router", "Backup=Tone", "2=1", "0=")).toBe(
      "1 Backup <- 2 Tone\n2 Record <- 1 Guest\n0 Main <- nothing\n",
    );
    const { connections } = await printedJson("connect", target, "desk/router");
    expect(connections).toEqual({ 0: [], 1: [2], 2: [1] });
  });

  test("invoke prints the result", async () => {
    expect(await printed("invoke", target, "desk/add", "2", "-3")).toBe("-1\n");
  });

  test("watch prints a change, and outlasts a restart with new numbers", async () => {
    const { output, ended } = startEmber("watch", target, "desk/onAir", "--count", "3");
    await eventually(() => expect(output.stdout).toContain("false"));
    provider.setOnAir(true);
    await eventually(() => expect(output.stdout).toContain("true"));
    await provider.stop();
    provider = await start({ port: provider.port, top: 5 });
    const { status, stdout, stderr } = await ended;
    expect([status, stdout.replace(/^\d\d:\d\d:\d\d\.\d{3} /gm, "")]).toEqual([
      0,
      "desk/onAir = false\ndesk/onAir = true\ndesk/onAir = false\n",
    ]);
    expect(stderr).toMatch(/is gone .* Waiting for it\.\n.* is back\.\n$/);
  });

  test("dump records every element, in a file that decode reads", async () => {
    const file = join(folder, "desk.ember");
    expect(await printed("dump", target, file)).toBe(`18 elements written to ${file}\n`);
    expect(await printed("decode", file)).toContain('parameter 2 identifier="n2" value="Tone"');
  });
});
