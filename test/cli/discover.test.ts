import { expect, test } from "vitest";
import { boxOf, listOf } from "../../tools/cli/discover.ts";
import { cli } from "../support/cli.ts";

const heard = (name, text, port = 80) => boxOf({ name, host: "", address: "10.0.0.5", port, text });
const build = { version: "1.2.0", build: "5f3a9c01d" };

test("boxes are listed in columns", () => {
  expect(
    listOf([
      heard("stage-left", { ...build, uptime: "0000273600", path: "/" }),
      heard("rack", { ...build, uptime: "0000000075", path: "/", safe: "1" }, 8080),
      heard("pc", { version: "1.2.0", build: "", uptime: "0000003720" }),
    ]),
  ).toEqual([
    "stage-left  10.0.0.5  1.2.0+5f3a9c01d  up 3 d 4 h     http://10.0.0.5/",
    "rack        10.0.0.5  1.2.0+5f3a9c01d  up 1 min 15 s  http://10.0.0.5:8080/  SAFE MODE",
    "pc          10.0.0.5  1.2.0            up 1 h 2 min",
  ]);
});

test("a stranger's text steers neither the terminal nor the URL", () => {
  const box = heard("a\x1b[2J", { uptime: "soon", path: "@elsewhere" });
  expect(box).toMatchObject({ uptime: null, url: "http://10.0.0.5/" });
  expect(listOf([box])[0]).toMatch(/^a\\u001b\[2J +10\.0\.0\.5/);
});

test.each([[[]], [["--bind", "127.0.0.1"]]])("with %j it asks for a network", async (flags) => {
  const { status, stderr } = await cli(["discover", ...flags]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/^cinderwire: .*--bind.*\n$/)]);
});
