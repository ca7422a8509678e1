import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { nodeFiles } from "../../hosts/node/files.ts";
import { readArchive } from "../../src/webxi/index.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { bench } from "./bench.ts";

const TOP = "/WebXi/Files/Examples";

function shared(contents = {}, directory = {}, options = {}) {
  const base = fs.mkdtempSync(join(tmpdir(), "cinderwire-"));
  onTestFinished(() => fs.rmSync(base, { recursive: true }));
  const root = join(base, "shared");
  for (const [path, content] of Object.entries<any>(contents)) {
    fs.mkdirSync(join(root, path, ".."), { recursive: true });
    fs.writeFileSync(join(root, path), content);
  }
  const Examples = { path: "shared", access: "readWrite", ...directory };
  const made = bench(
    {},
    { directories: { Examples }, ...options },
    { ports: { files: nodeFiles(base) } },
  );
  const post = (path, body = "x") => made.http.request("POST", TOP + path, { body });
  const onDisk = () => (fs.readdirSync(base, { recursive: true }) as string[]).sort().slice(1);
  return { ...made, base, root, post, onDisk };
}

test("§7.1: a file gives its content, its parent its size, and ?Metadata=Value gives {}", () => {
  const content = Uint8Array.from({ length: 1234 }, (_, index) => index);
  const { get, send } = shared({ AFileNode: content });
  expect(send("GET", `${TOP}/afilenode`)).toMatchObject({
    bytes: content,
    headers: { "content-length": "1234", "content-type": "application/octet-stream" },
  });
  expect(send("GET", `${TOP}/AFileNode?Metadata=Value`).text).toBe("{}");
  expect(send("GET", `${TOP}/Missing?Metadata=Value`).status).toBe(404);
  expect(get(TOP)).toEqual({ AFileNode: "File: 1234" });
  expect(get(`${TOP}?Metadata=Flags`)).toEqual({
    Metadata: { Flags: ["Post", "Directory"] },
    AFileNode: { Metadata: { Flags: ["Delete", "File"] } },
  });
});

test("§7.2.1: POST makes subdirectories, has a default name, and numbers a taken one", () => {
  const { post, send } = shared();
  const uris = ["/Sub/dir?Name=a%20b.txt", "/sub/DIR?Name=A+b.txt", "", ""].map((path) => {
    const { status, text } = post(path, "hello");
    return [status, JSON.parse(text).URI[0].slice(TOP.length)];
  });
  expect(uris).toEqual([
    [201, "/Sub/dir/a%20b.txt"],
    [201, "/Sub/dir/A%20b1.txt"],
    [201, "/postedfile"],
    [201, "/postedfile1"],
  ]);
  expect(send("GET", TOP + uris[1][1]).text).toBe("hello");
});

test("§7.2.2: GetArchive lays the files out as the document's table does", () => {
  const { put } = shared({ "ADirectoryNode/a": "xyz", "ADirectoryNode/d/b": "q" });
  const { bytes } = put(`${TOP}/ADirectoryNode?Action=GetArchive`);
  const expected = `fb76e172 00000000 02000000
    0100 6100 3800000000000000 0300000000000000
    0300 64002f006200 3b00000000000000 0100000000000000
    78797a 71`;
  expect(toHex(bytes)).toBe(toHex(fromHex(expected)));
  expect(readArchive(bytes)?.map(({ path }) => path)).toEqual(["a", "d/b"]);
  expect(readArchive(bytes.subarray(0, -1))).toBeUndefined();
});

test.each([
  "?Name=..",
  "?Name=../out",
  "?Name=..%5Cout",
  "?Name=%2Fout",
  "?Name=a%00b",
  "?Name=C:out",
  "?Name=NUL.txt",
  "?Name=.hidden",
  "?Name=",
  `?Name=${"a".repeat(65)}`,
  "/..?Name=out",
  "/%2E%2E%2Fx?Name=out",
])("POST %s is refused, and writes nothing", (path) => {
  const { post, onDisk } = shared();
  expect([post(path).status, onDisk()]).toEqual([400, []]);
});

test("neither .. nor a link leads out of the directory", () => {
  const { base, root, send, post } = shared({ "../outside/secret": "s" });
  fs.symlinkSync(join(base, "outside"), join(root, "link"));
  for (const path of ["/../outside/secret", "/..%2Foutside%2Fsecret", "/link/secret"]) {
    expect(send("GET", TOP + path).status).toBe(404);
  }
  expect(post("/link?Name=new").status).toBeGreaterThanOrEqual(400);
  expect(fs.readdirSync(join(base, "outside"))).toEqual(["secret"]);
});

test("an upload goes to storage in pieces, is hidden meanwhile, and leaves nothing if cut", () => {
  const { http, get, post, onDisk, root } = shared();
  const request = { method: "POST", target: TOP, header: () => undefined };
  const exchange = (http as any).server.onRequest(request);
  exchange.receive(new Uint8Array(100), 10, 60);
  expect(fs.statSync(join(root, ".upload")).size).toBe(50);
  expect([get(TOP), post("").status]).toEqual([{}, 503]);
  exchange.abort();
  expect([onDisk(), post("").status]).toEqual([[], 201]);
});

test.each(["6", undefined])("an upload past maxBytes is 413, with content-length %s", (length) => {
  const { http, onDisk } = shared({ old: "12345" }, { maxBytes: 10 });
  const headers = { "content-length": length };
  expect(http.request("POST", TOP, { body: "123456", headers }).status).toBe(413);
  expect(onDisk()).toEqual([join("shared", "old")]);
});

test("DELETE removes a file and an empty directory, and tells those who asked", () => {
  const { send, put, stream } = shared({ "d/a": "1" });
  const { take } = stream({ MessageTypes: ["Node"] });
  put(`${TOP}?Action=SetFlag&Argument=ReportChange=true`);
  const statuses = ["/d", "/d/a", "/d", ""].map((path) => send("DELETE", TOP + path).status);
  expect(statuses).toEqual([409, 200, 200, 405]);
  expect(take().map(({ path, flags }) => [path, flags])).toEqual([
    [`${TOP}/d/a`, 8],
    [`${TOP}/d`, 8],
  ]);
});

test("a directory can be read-only or write-only, and the password guards it", () => {
  const readOnly = shared({ a: "1" }, { access: "read" });
  expect([readOnly.post("").status, readOnly.send("DELETE", `${TOP}/a`).status]).toEqual([
    405, 405,
  ]);
  const writeOnly = shared({ a: "1" }, { access: "write" });
  expect([writeOnly.post("").status, writeOnly.get(TOP)]).toEqual([201, {}]);
  expect(writeOnly.put(`${TOP}?Action=GetArchive`).status).toBe(405);
  const locked = shared({ a: "1" }, {}, { password: "p" });
  expect([locked.post("").status, locked.send("GET", `${TOP}/a`).status]).toEqual([401, 401]);
});
