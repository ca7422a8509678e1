import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SimulatedDevice } from "../../hosts/sim/onewire/device.ts";
import { SimulatedMemory } from "../../hosts/sim/onewire/memory.ts";
import { BAD_RECORD, checkRecord, parseFileName } from "../../src/onewire/codec/tmex.ts";
import { sealRecord } from "../../src/onewire/codec/tmex.ts";
import { FileProgress, FileReader } from "../../src/onewire/engine/file-reader.ts";
import { MemoryPort } from "../../src/onewire/service/memory-port.ts";
import { TmexFiles } from "../../src/onewire/service/tmex-files.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { masterBench, settle } from "./bench.ts";

const text = (string) => new TextEncoder().encode(string);

function inMemory(pageCount = 16, bytes = new Uint8Array(pageCount * 32)) {
  const pages = {
    pageCount,
    bytes,
    writesLeft: Infinity,
    readPage: async (page) => bytes.slice(page * 32, page * 32 + 32),
    async writePage(page, data) {
      if (pages.writesLeft-- <= 0) throw new Error("pulled away");
      bytes.set(data, page * 32);
    },
  };
  return { pages, files: new TmexFiles(pages) };
}

function gather(pages, name, room = 512) {
  const reader = new FileReader(parseFileName(name), new Uint8Array(room));
  reader.begin(pages.pageCount);
  let progress;
  do progress = reader.accept(pages.bytes.subarray(reader.pageNumber * 32));
  while (progress === FileProgress.more);
  return progress === FileProgress.done ? reader.target.slice(0, reader.length) : progress;
}

describe("a record", () => {
  test.each([
    [0, "0671"],
    [1, "07a0"],
  ])("of Test on page %d ends in %s", (page, crc) => {
    const bytes = Uint8Array.of(0, ...text("Test"), 0, 0, 0);
    expect(sealRecord(bytes, 0, 4, 0, page)).toBe(8);
    expect(toHex(bytes)).toBe(`055465737400${crc}`);
    expect(checkRecord(bytes, 0, 8, page)).toBe(4);
  });

  test("is refused on another page, cut short, or blank", () => {
    expect(checkRecord(fromHex("05 54657374 00 0671"), 0, 8, 1)).toBe(BAD_RECORD);
    expect(checkRecord(fromHex("05 54657374 00 0671"), 0, 7, 0)).toBe(BAD_RECORD);
    expect(checkRecord(new Uint8Array(32), 0, 32, 0)).toBe(BAD_RECORD);
    expect(checkRecord(new Uint8Array(32).fill(0xff), 0, 32, 0)).toBe(BAD_RECORD);
  });
});

describe("files", () => {
  test("have the TMEX layout", async () => {
    const { pages, files } = inMemory();
    await files.format();
    expect(toHex(pages.bytes, 0, 9)).toBe("08aa00800100000000");
    await files.write("demo.12", text("Test"));
    expect(toHex(pages.bytes, 0, 16)).toBe("0faa00800300000044454d4f0c010100");
    expect(toHex(pages.bytes, 32, 40)).toBe("05546573740007a0");
  });

  test("agree with a map over any run of writes and removals, and leak no page", async () => {
    const name = fc.constantFrom(..."ABCDEFGHI").map((letter) => `${letter}.1`);
    const change = fc.tuple(name, fc.option(fc.uint8Array({ maxLength: 84, size: "max" })));
    await fc.assert(
      fc.asyncProperty(fc.array(change, { maxLength: 40, size: "max" }), async (changes) => {
        const { pages, files } = inMemory(64);
        const model = new Map();
        await files.format();
        for (const [file, data] of changes) {
          try {
            await (data ? files.write(file, data) : files.remove(file));
            if (data) model.set(file, data);
            else model.delete(file);
          } catch (error) {
            expect(error.message).toContain("too few free pages");
          }
        }
        expect(await files.list()).toEqual([...model.keys()]);
        for (const [file, data] of model) {
          expect([await files.read(file), gather(pages, file)]).toEqual([data, data]);
          await files.remove(file);
        }
        expect(toHex(pages.bytes, 0, 9)).toBe("08aa00800100000000");
      }),
      { numRuns: 50 },
    );
  });

  test("are old or new when the button is pulled away after any write", async () => {
    const outcomes = new Set();
    for (let writes = 0; writes <= 5; writes++) {
      const { pages, files } = inMemory();
      await files.format();
      for (const name of ["A.1", "B.1", "C.1", "D.1"]) await files.write(name, text("old"));
      pages.writesLeft = writes;
      await files.write("D.1", text("new".repeat(20))).catch(() => undefined);
      outcomes.add(Buffer.from(await files.read("D.1")).toString());
    }
    expect([...outcomes]).toEqual(["old", "new".repeat(20)]);
  });

  test("that do not fit, or have no directory or no legal name, say so", async () => {
    const { files } = inMemory(4);
    await expect(files.list()).rejects.toThrow("unformatted");
    await files.format();
    await expect(files.write("BIG.1", new Uint8Array(85))).rejects.toThrow("too few free pages");
    await expect(files.read("README.TXT")).rejects.toThrow("DOOR.1");
    expect(await files.read("NONE.1")).toBeUndefined();
  });

  test("whose chain runs in a circle are reported as damaged", async () => {
    const { pages, files } = inMemory();
    await files.format();
    await files.write("LOOP.1", new Uint8Array(0));
    sealRecord(pages.bytes, 32, 0, 1, 1);
    await expect(files.read("LOOP.1")).rejects.toThrow("damaged");
    expect(gather(pages, "LOOP.1")).toBe(FileProgress.damaged);
    expect(gather(pages, "NONE.1")).toBe(FileProgress.missing);
  });
});

describe("a memory iButton on a bus", () => {
  const start = () => {
    const button = new SimulatedMemory("06.000000000001");
    const bench = masterBench([button, new SimulatedDevice("01.000000000002")]);
    return { button, pages: new MemoryPort(bench.master).pages(button.rom), ...bench };
  };
  const pattern = Uint8Array.from({ length: 32 }, (_, index) => index * 7);

  test("holds files", async () => {
    const { button, pages, clock } = start();
    const files = new TmexFiles(pages);
    await settle(clock, files.format());
    await settle(clock, files.write("DEMO.12", text("Test")));
    expect(toHex(button.memory, 32, 40)).toBe("05546573740007a0");
    expect(await settle(clock, files.read("DEMO.12"))).toEqual(text("Test"));
  });

  test.each(["unplugAfter", "shortAfter", "glitchAfter"])(
    "is read and written right or not at all with %s anywhere",
    async (fault) => {
      const outcomes = new Set();
      for (let slot = 0; slot < 2400; slot += 13) {
        const { button, pages, clock, bus } = start();
        button.memory.set(pattern, 64);
        (fault === "unplugAfter" ? button : bus)[fault] = slot;
        const failed = () => "failed";
        outcomes.add(await settle(clock, pages.readPage(2).then(toHex, failed)));
        const written = () => toHex(button.memory, 96, 128);
        outcomes.add(await settle(clock, pages.writePage(3, pattern).then(written, failed)));
        expect([toHex(pattern), "00".repeat(32)]).toContain(written());
      }
      expect(outcomes).toEqual(new Set(["failed", toHex(pattern)]));
    },
  );
});

describe("a directory that is false", () => {
  /** Two files on pages 1 and 2, after which the root's record has `byte` at `at`. */
  async function altered(at, byte) {
    const { pages, files } = inMemory();
    await files.format();
    for (const name of ["A.1", "B.1"]) await files.write(name, text(name));
    pages.bytes[1 + at] = byte;
    sealRecord(pages.bytes, 0, 21, 0, 0);
    return files;
  }

  test("about which pages are free costs no file its contents", async () => {
    const files = await altered(3, 0);
    await files.write("C.1", text("new"));
    expect([await files.read("A.1"), await files.read("B.1")]).toEqual([text("A.1"), text("B.1")]);
  });

  test("in giving two files one page keeps it for the one that stays", async () => {
    const files = await altered(7 + 5, 2);
    await files.remove("A.1");
    await files.write("C.1", text("new".repeat(20)));
    expect(await files.read("B.1")).toEqual(text("B.1"));
  });

  test("in giving a file the directory's own page is damaged", async () => {
    await expect((await altered(7 + 5, 0)).read("A.1")).rejects.toThrow("damaged");
  });

  test("in putting a control code in a name lists plain text", async () => {
    expect(await (await altered(7, 0x1b)).list()).toEqual(["?.1", "B.1"]);
  });
});
