import { mkdirSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { FileStore } from "../../../hosts/node/store.ts";

let root;
beforeEach(() => void (root = mkdtempSync(join(tmpdir(), "cinderwire-store-"))));
afterEach(() => rmSync(root, { recursive: true }));

test("a record outlasts its store, in a folder that did not exist", () => {
  const folder = join(root, "a", "b");
  expect(new FileStore(folder).read("cid")).toBeUndefined();
  new FileStore(folder).write("cid", Uint8Array.of(1, 2, 3));
  new FileStore(folder).write("cid", Uint8Array.of(4));
  expect(new FileStore(folder).read("cid")).toEqual(Uint8Array.of(4));
  expect(readdirSync(folder)).toEqual(["cid.bin"]);
});

test("a write that fails leaves the old record", () => {
  const store = new FileStore(root);
  store.write("cid", Uint8Array.of(1));
  mkdirSync(join(root, "cid.bin.new"));
  expect(() => store.write("cid", Uint8Array.of(2))).toThrow();
  expect(store.read("cid")).toEqual(Uint8Array.of(1));
});

test.each(["", "../cid", "Cid", "sixteen-letters-"])("the key %j is refused", (key) => {
  expect(() => new FileStore(root).write(key, Uint8Array.of(1))).toThrow("is no key");
});
