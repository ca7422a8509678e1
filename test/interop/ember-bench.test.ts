import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { ANY_PORTS, cli, spawnCli, startCli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";
import { ptyCable } from "../support/pty.ts";

const { folder } = scratchFolder();
const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });

async function printed(...args: string[]) {
  const { status, stdout, stderr } = await cli(["ember", ...args]);
  expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
  return stdout;
}

describe("the bench commands, against the demo over a pseudo-terminal", () => {
  let cable, demo, line, tcp;
  beforeAll(async () => {
    cable = await ptyCable();
    demo = await startCli(["run", "--serial", cable.near, ...ANY_PORTS]);
    [line, tcp] = [`${cable.far}:115200`, `127.0.0.1:${demo.portOf("ember")}`];
  });
  afterAll(async () => {
    await demo.stop();
    await cable.close();
  });

  test("tree", async () => {
    const tree = await printed("tree", line);
    expect(tree).toContain('    product = "Cinderwire demo"  (string, read)  [1.1.1]\n');
    expect(tree).toMatch(/^ {4}1 Backup +\. +X +\./m);
    expect(tree).toContain('s7 = "Silence"');
  });

  test.each([
    ["studio/gain", "-20.1", []],
    ["studio/frames", "9223372036854775807", []],
    ["studio/label", "Régie ü", []],
    ["studio/label", "Régie 2.0", ["--glow2"]],
  ])("set and get %s %s %j", async (path, value, flags) => {
    expect(await printed("set", line, path, value, ...flags)).toBe(`${value}\n`);
    expect(await printed("get", line, path, ...flags)).toBe(`${value}\n`);
    expect(await printed("get", tcp, path)).toBe(`${value}\n`);
  });

  test("connect and invoke", async () => {
    expect(await printed("connect", line, "studio/router", "Main=Tone", "7=0")).toBe(
      "0 Main <- 6 Tone\n7 Spare <- 0 Host\n",
    );
    expect(await printed("invoke", line, "studio/identify", "1")).toBe("true\n");
  });

  test("watch stops the stream that it has started", async () => {
    const lines = await printed("watch", line, "studio/meter", "--count", "5");
    expect(lines.match(/studio\/meter = -\d+\.\d dBFS\n/g)).toHaveLength(5);
    const { stderr } = await cli(["ember", "tree", line, "studio/lights", "--trace"]);
    expect(stderr).toContain("< elements");
    expect(stderr).not.toContain("< streams");
  });

  test("dump gives what it gives over TCP", async () => {
    const dump = (target) => printed("dump", target, "--path", "studio/routerLabels");
    expect(await dump(line)).toBe(await dump(tcp));
    expect(await printed("dump", line, join(folder, "demo.ember"))).toMatch(/^\d+ elements/);
  });

  test("watch outlasts an unplug, and catches up on what it missed", async () => {
    const { output, stop } = spawnCli(["ember", "watch", line, "studio/mode"]);
    onTestFinished(async () => expect((await stop()).status).toBe(0));
    await eventually(() => expect(output.stdout).toContain("studio/mode = Off"));
    await cable.unplug();
    await printed("set", tcp, "studio/mode", "Live");
    await cable.plug();
    await eventually(() => expect(output.stdout).toContain("studio/mode = Live"));
  });
});

test("serve answers on a serial line, and a line with nobody on it is one error", async () => {
  const cable = await ptyCable();
  onTestFinished(cable.close);
  const remedy = "Check the cable, the baud rate and the dialect.";
  expect(await cli(["ember", "get", cable.far, "studio/label", "--timeout", "200"])).toEqual({
    status: 1,
    stdout: "",
    stderr: `cinderwire: ${cable.far} does not answer. ${remedy}\n`,
  });
  const file = fromRoot("test/stored/ember-tree-1.ember");
  const server = await startCli(["ember", "serve", file, "--port", "0", "--serial", cable.near]);
  onTestFinished(async () => expect((await server.stop()).status).toBe(0));
  expect(await printed("get", cable.far, "studio/label")).toBe("Studio A\n");
});
