import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { nodeFiles } from "../../hosts/node/files.ts";
import { integer, node, sequence, string } from "../../src/index.ts";
import { parsePlainJson } from "../../src/webxi/codec/json/plain.ts";
import { block } from "../fuzz/messages/webxi.ts";
import { converse } from "../support/converse.ts";
import { scratchFolder } from "../support/folder.ts";
import { bench, BOX } from "../webxi/bench.ts";

const TREE = { gain: integer({ access: "readWrite" }) };

describe.each([
  { host: "a board", roomy: false, streams: 4, buffer: 1024, body: [2048, 80, 12] },
  { host: "a computer", roomy: true, streams: 32, buffer: 65_536, body: [262_144, 16_384, 32] },
])("on $host", ({ roomy, streams, buffer, body: [bytes, values, depth] }) => {
  const start = (tree) => bench(tree, {}, { ports: { roomy } });

  test.each([
    [`${bytes} bytes`, bytes, (size) => "1".padEnd(size)],
    [`${values} values`, values, (count) => JSON.stringify(Array(count - 1).fill(0))],
    [`${depth} levels`, depth, (levels) => "[".repeat(levels) + "]".repeat(levels)],
  ])("a body may have %s, and no more", (limit, most, bodyOf) => {
    const put = (size) => start(TREE).http.request("PUT", `${BOX}/gain`, { body: bodyOf(size) });
    expect(put(most).text).not.toContain(limit);
    expect(put(most + 1).text).toContain(limit);
  });

  test(`there are ${streams} streams, and no more`, () => {
    const { send } = start(TREE);
    const post = () => send("POST", "/WebXi/Streams", { ConnectionType: "WebSocket" }).status;
    expect(Array.from({ length: streams + 1 }, post).indexOf(503)).toBe(streams);
  });

  test(`a message to the device may have ${buffer} bytes, and a longer one is passed over`, () => {
    const tree = { out: sequence({ id: 1, type: "UInt8", direction: "ToDevice", maxBytes: 1 }) };
    const { stream, clock, counters } = start(tree);
    const { link } = stream({ Direction: "ToDevice", Sequences: [1] });
    for (const size of [buffer, buffer + 1, buffer]) {
      const message = Buffer.alloc(size);
      message.set(block(1, [7]));
      message.writeUInt32LE(size - 24, 20);
      converse(link, clock, message);
    }
    expect(counters()).toMatchObject({ blocksReceived: 2, badMessages: 1 });
  });

  const change = roomy ? 2560 : 512;
  test(`a Node message holds ${change} bytes of path and value, or else no value`, () => {
    const { stream, device } = start({ text: string({ maxBytes: 3000 }) });
    const { take } = stream({ MessageTypes: ["Node"] });
    const room = change - `${BOX}/text""`.length;
    const lengths = [room, room + 1].map((size) => {
      device.text.set("x".repeat(size));
      return take()[0].value?.length;
    });
    expect(lengths).toEqual([room, undefined]);
  });
});

test.each([
  ["1,024 characters", 1024, (size) => `${BOX}?`.padEnd(size, "x")],
  ["32 keywords", 32, (count) => `${BOX}?${Array(count).fill("a").join("&")}`],
])("a URL may have %s, and no more", (_, most, targetOf) => {
  const { send } = bench(TREE);
  expect([most, most + 1].map((size) => send("GET", targetOf(size)).status)).toEqual([200, 400]);
});

test("a stream's name may have 64 characters, and no more", () => {
  const { send } = bench(TREE);
  const post = (size) =>
    send("POST", "/WebXi/Streams", { ConnectionType: "Socket", Name: "x".repeat(size) }).status;
  expect([64, 65].map(post)).toEqual([201, 400]);
});

test("a password may have 64 bytes, and no more", () => {
  const { put } = bench(TREE, { password: "old" });
  const change = (size) => put("/WebXi/Device/Access/Password?Password=old", "x".repeat(size));
  expect([65, 64].map((size) => change(size).status)).toEqual([400, 200]);
});

test("32 nodes may have changed flags, and no more", () => {
  const names = Array.from({ length: 33 }, (_, index) => `n${index}`);
  const { put } = bench(Object.fromEntries(names.map((name) => [name, node({})])));
  const flag = (name) => put(`${BOX}/${name}?Action=SetFlag&Argument=RecursionExcluded=true`);
  expect(names.map((name) => flag(name).status).indexOf(503)).toBe(32);
});

test("a line of the log keeps 120 characters", () => {
  const { put, send } = bench(TREE);
  put(`/WebXi?Action=Log&Argument=${"x".repeat(121)}`);
  expect(send("GET", "/WebXi/Device/Log").text).toMatch(/ x{120}\n$/);
});

test("a client reads JSON of 128 levels, and no deeper", () => {
  const nested = (levels) => parsePlainJson("[".repeat(levels) + "]".repeat(levels));
  expect(nested(128)).toHaveLength(1);
  expect(() => nested(129)).toThrow("128 levels");
});

describe("a directory", () => {
  const { folder } = scratchFolder();
  function start(path) {
    const directories = { logs: { path, access: "readWrite" } };
    const { http } = bench({}, { directories }, { ports: { files: nodeFiles(folder) } });
    return (target, size = 0) =>
      http.request("POST", `/WebXi/Files/logs${target}`, { body: new Uint8Array(size) }).status;
  }

  test.each([
    ["names of 64 bytes", 64, (size) => `?Name=${"x".repeat(size)}`],
    ["6 levels", 6, (levels) => "/a".repeat(levels)],
  ])("takes %s, and no more", (path, most, targetOf) => {
    const post = start(path);
    expect([post(targetOf(most)), post(targetOf(most + 1))]).toEqual([201, 400]);
  });

  test("takes 1 MiB, and no more", () => {
    const post = start("bytes");
    expect([post("", 2 ** 20), post("", 1)]).toEqual([201, 413]);
  });

  test("takes 128 entries, and no more", () => {
    mkdirSync(join(folder, "entries"));
    for (let count = 0; count < 127; count++)
      writeFileSync(join(folder, "entries", `${count}`), "");
    const post = start("entries");
    expect([post(""), post("")]).toEqual([201, 413]);
  });
});
