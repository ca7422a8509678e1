import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { runDevice } from "../../hosts/node/index.ts";
import { bridge } from "../../src/bridge/index.ts";
import { boolean, defineDevice } from "../../src/index.ts";
import { cli } from "../support/cli.ts";
import { ptyCable } from "../support/pty.ts";

const password = "p".repeat(32);
let link, device;
beforeAll(async () => {
  link = await ptyCable();
  const service = bridge({
    udp: false,
    serial: { mode: "messages", path: link.far },
    descriptors: { onAir: 0xa059 },
    regions: { longname: 1000 },
    password,
  });
  const tree = { onAir: boolean({ access: "readWrite" }) };
  ({ device } = await runDevice(defineDevice({ name: "box", tree, services: [service] })));
});
afterAll(async () => {
  device?.close();
  await link?.close();
});

const onLine = (words, ...rest) =>
  cli(["bridge", ...words, link.near, ...rest, "--password", password]);

test("the command line reaches a bridge over a serial line", async () => {
  const result = await onLine(["send"], "{D: onAir} true {D: onAir}", "--crc");
  expect(result).toEqual({ status: 0, stdout: "{D: onAir (1)} 00000001\n", stderr: "" });
});

test("a region crosses the line in records, both ways", async () => {
  const [sent, fetched] = ["sent", "fetched"].map((name) => join(dirname(link.near), name));
  const contents = Buffer.from(Array.from({ length: 1000 }, (_, index) => index * 7));
  writeFileSync(sent, contents);
  await onLine(["admin", "download"], "longname", sent, "--crc");
  await onLine(["admin", "upload"], "longname", fetched, "--crc");
  expect(readFileSync(fetched)).toEqual(contents);
});

test("a new baud rate is acknowledged, and then reaches the port", async () => {
  expect((await onLine(["send"], "{D: Baud Rate} 19200")).status).toBe(0);
  await vi.waitFor(() =>
    expect(String(execFileSync("stty", ["-F", link.far, "speed"]))).toBe("19200\n"),
  );
});
