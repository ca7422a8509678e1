import { describe, expect, test } from "vitest";
import { cli } from "../../support/cli.ts";
import { corpusFile, corpusNames, requireCorpus } from "../../support/corpus.ts";
import { scratchFolder } from "../../support/folder.ts";
import { fromHex } from "../../support/hex.ts";
import { ember, printed, printedJson } from "./bench.ts";

const { write } = scratchFolder();

/** As Lawo's C library sends it. */
const GET_DIRECTORY =
  "fe000e0001c00102320260806b80a0806280a003020120a1030201fddf0000000000000000f7abff";
const OUTLINE = "elements\n  command getDirectory dirFieldMask=all\n";
const KEEP_ALIVE = "fe000e010194e4ff";

test.each([
  ["hex", () => [GET_DIRECTORY]],
  ["hex in words", () => GET_DIRECTORY.replace(/../g, "0x$&, ").trim().split(" ")],
  ["a file of hex", () => [write("a.txt", GET_DIRECTORY.replace(/.{16}/g, "$&\n"))]],
  ["a file of bytes", () => [write("a.bin", fromHex(GET_DIRECTORY))]],
  ["hex without framing", () => ["60806b80a0806280a003020120a1030201ff0000000000000000"]],
])("it reads %s", async (_, input) => {
  expect(await printed("decode", ...input())).toBe(OUTLINE);
});

test("it reads a pipe, with frames of every kind", async () => {
  const input = fromHex(`${KEEP_ALIVE}fe000e0301010086fff80400000004000e0101${GET_DIRECTORY}`);
  expect(await cli(["ember", "decode"], { input })).toEqual({
    status: 0,
    stdout: `keep-alive request\nprovider state active\nkeep-alive request, variant 2\n${OUTLINE}`,
    stderr: "",
  });
});

test("it knows Glow 2.0 by its tag", async () => {
  expect(await printed("decode", "7e0d640ba0096207300560030201 20")).toBe(
    "elements (Glow 2.0)\n  command getDirectory\n",
  );
});

test("--json gives each message with its offset", async () => {
  expect(await printedJson("decode", GET_DIRECTORY)).toEqual({
    type: "message",
    offset: 10,
    elements: [{ kind: "command", number: 32, dirFieldMask: -1 }],
  });
});

describe("a fault has its offset and cause, and exit status 1", () => {
  test.each([
    [`${KEEP_ALIVE}fe000e010194e5ff`, 8, "the frame's CRC is wrong"],
    [`${KEEP_ALIVE}fe000e`, 8, "the frame is cut short"],
    [`${KEEP_ALIVE}5555${KEEP_ALIVE}`, 8, "2 bytes lie outside any frame"],
    ["60806b80a080", 6, "the message ends inside a container"],
    ["60066b04a0056200", 4, "an item reaches past the end of its container"],
    ["7100", 0, "0x71 is not the tag of a Glow root"],
  ])("%s", async (hex, offset, cause) => {
    const { status, stdout, stderr } = await ember("decode", hex);
    expect([status, stderr]).toEqual([1, `cinderwire: 1 fault, at byte ${offset}: ${cause}.\n`]);
    expect(stdout).toContain(`fault at byte ${offset}: ${cause}\n`);
  });

  test("and what follows it is still read", async () => {
    const { stdout } = await ember("decode", `fe0001${GET_DIRECTORY}`);
    expect(stdout).toBe(`fault at byte 0: the frame is cut short\n${OUTLINE}`);
  });
});

test.each([
  ["12345", "an odd number of digits"],
  ["no-such-file", "cannot be read (no such file or folder)"],
  [".", "cannot be read (it is a folder)"],
])("the input %s is turned down", async (input, cause) => {
  const stderr = expect.stringContaining(cause);
  expect(await ember("decode", input)).toMatchObject({ status: 1, stderr });
});

test("Lawo's payloads, one after another, have no fault", async (context) => {
  requireCorpus(context);
  const names = corpusNames().filter((name) => !name.startsWith("Big"));
  const lines = await printed(
    "decode",
    write("all", Buffer.concat(names.map(corpusFile))),
    "--json",
  );
  expect(lines.match(/^{"type":"message"/gm)).toHaveLength(names.length);
});
