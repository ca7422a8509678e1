import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { integer, matrix } from "../../src/index.ts";
import { bench, BOX } from "../webxi/bench.ts";
import { servedBox } from "../webxi/settings-bench.ts";
import { SAMPLE, TREE } from "./file-device.ts";

const sample = readFileSync(SAMPLE, "utf8");
const kept = { access: "readWrite", persist: true } as const;

function box(options = {}) {
  const served = servedBox({ tree: TREE, ...options });
  const { http } = served.host;
  const send = (body) => http.request("PUT", "/settings", { body });
  return {
    ...served,
    send,
    take: (settings) => JSON.parse(send(JSON.stringify({ version: 1, settings })).text),
    exported: () => http.request("GET", "/settings").text,
  };
}

const pathsIn = (text) => Object.keys(JSON.parse(text).settings);

describe("a file of version 1", () => {
  test("opens, and gives each kind of setting its value", () => {
    const { send, get, web } = box();
    expect(JSON.parse(send(sample).text)).toEqual({ applied: 21, skipped: [] });
    const paths = ["onAir", "gain", "floor", "limit", "frames", "mode", "label", "key"];
    expect(paths.map(get)).toEqual([
      ...[true, -12.5, -Infinity, null, 2n ** 63n - 1n, 1, 'Bühne "1"\n'],
      Uint8Array.of(0, 0xc1, 0xde),
    ]);
    expect(web.get(`${BOX}/router`)).toEqual({ 1: [], 5: [0, 2] });
  });

  test("is what the box then exports, byte for byte, also after a power cut", () => {
    const first = box();
    first.send(sample);
    first.wait(5);
    expect([first.link.address, first.call("settings/network/confirm")]).toEqual([
      "10.0.0.5",
      true,
    ]);
    expect([first.exported(), box({ store: first.store }).exported()]).toEqual([sample, sample]);
  });

  test("may have a byte order mark, other members, and its version last", () => {
    const text = '\ufeff{ "note": "spare", "settings": { "gain": -1 },\r\n"version": 1 }';
    expect(JSON.parse(box().send(text).text)).toEqual({ applied: 1, skipped: [] });
  });
});

describe("an export", () => {
  test("has the Wi-Fi network on a wireless board, without its password", () => {
    const { exported } = box({ link: { networks: {}, builtIn: { ssid: "a", password: "b" } } });
    const wifi = pathsIn(exported()).filter((path) => /wifi|password/.test(path));
    expect(wifi).toEqual(["settings/network/wifi/name"]);
  });

  test("has nothing of the network on a computer", () => {
    const own = pathsIn(box({ link: null }).exported()).filter((it) => it.startsWith("settings"));
    expect(own).toEqual(["settings/name"]);
  });

  test("is whole even where WebXi may write nothing", () => {
    expect(pathsIn(box({ access: { webxi: { readOnly: true } } }).exported())).toEqual(
      pathsIn(sample),
    );
  });

  test("is not found in a device without settings", () => {
    const { send } = bench(TREE);
    expect([send("GET", "/settings").status, send("PUT", "/settings", {}).status]).toEqual([
      404, 404,
    ]);
  });
});

describe("an import skips, and says why", () => {
  test.each([
    ["gone", 1, /no such setting/],
    ["passing", 1, /no such setting/],
    ["hidden", "x", /no such setting/],
    ["settings/password", "password1", /no such setting/],
    ["router/route", [1], /no such setting/],
    ["router/route0x1", [1], /no such setting/],
    ["gain", 1, /out of range/],
    ["gain", "-1", /wrong type/],
    ["gain", null, /wrong type/],
    ["limit", 1.5, /wrong type/],
    ["mode", "Party", /none of the choices/],
    ["label", "é".repeat(9), /too long/],
    ["key", "0g", /wrong type/],
    ["key", "abc", /wrong type/],
    ["router/route1", [3], /no such source/],
    ["router/route1", ["1"], /wrong type/],
    ["settings/name", "two words", /does not allow/],
    ["settings/network/wifi/name", "hall", /offline/],
  ])("%s: %j", (path, value, reason) => {
    const { take, get } = box();
    expect(take({ [path]: value, onAir: true })).toEqual({
      applied: 1,
      skipped: [{ path, reason: expect.stringMatching(reason) }],
    });
    expect(get("onAir")).toBe(true);
  });

  test("what access keeps from WebXi", () => {
    const { take } = box({ access: { webxi: { readOnly: ["settings", "router"] } } });
    const { applied, skipped } = take({ "settings/name": "a", "router/route1": [1], gain: -1 });
    expect([applied, ...skipped.map(({ reason }) => reason)]).toEqual([
      1,
      "It is read-only.",
      "It is read-only.",
    ]);
  });

  test("what needs a licence", () => {
    const { take } = box({ options: { nodes: { gain: { licenses: ["Pro"] } } } });
    expect(take({ gain: -1 }).skipped[0].reason).toBe("This needs the licence Pro.");
  });
});

describe("the order of a file does not matter", () => {
  test("to a veto that looks at another setting", () => {
    const tree = { low: integer(kept), high: integer(kept) };
    const start = ({ low, high }) => low.veto((value) => value > high.get());
    expect(box({ tree, start }).take({ low: 5, high: 9 })).toEqual({ applied: 2, skipped: [] });
  });

  test("to a matrix that has no connection to spare", () => {
    const options = { type: "nToN", targets: 2, sources: 2, maxConnections: 1 } as const;
    const { take } = box({ tree: { mix: matrix({ ...options, persist: true }) } });
    take({ "mix/route1": [0] });
    expect(take({ "mix/route0": [0], "mix/route1": [] })).toEqual({ applied: 2, skipped: [] });
  });
});

describe("nothing changes", () => {
  const after = (rest) => `{"version":1,"settings":{"onAir":true,\n${rest}`;

  test.each([
    ["", /"\{" is missing in line 1/],
    ["[]", /"\{" is missing/],
    ['{"settings":{"onAir":true}}', /without "version"/],
    ['{"version":1}', /without "version" or "settings"/],
    ['{"settings":{"onAir":true},"version":2}', /version 2, from a later release/],
    ['{"version":"1","settings":{"onAir":true}}', /version is wrong/],
    [after("}}"), /name in quotes is missing in line 2/],
    [after('"a":{"b":1}}}'), /value is missing or broken in line 2/],
    [after('"a":01}}'), /broken/],
    [after('"a":"\\x"}}'), /broken/],
    [after('"a":1}}}'), /more text/],
    [after(`"a":"${"x".repeat(1100)}"}}`), /value is too long/],
    [after(`"a":[${Array(300).fill(1)}]}}`), /list is too long/],
    [after(`${'"a":1,'.repeat(150)}"a":1}}`), /too many entries/],
    [after('"a":"b\\"}}'), /never ends/],
    [Buffer.from(after('"a":"ü"}}'), "latin1"), /not UTF-8/],
  ])("for the malformed file %#", (text, message) => {
    const { send, get } = box();
    const reply = send(text);
    expect([reply.status, get("onAir")]).toEqual([400, false]);
    expect(JSON.parse(reply.text).Error).toMatch(message);
  });

  test("for a file that is cut short anywhere", () => {
    const { send, exported } = box();
    const before = exported();
    const bytes = Buffer.from(sample.trimEnd());
    const statuses = new Set(Array.from(bytes, (_, end) => send(bytes.subarray(0, end)).status));
    expect([statuses, exported()]).toEqual([new Set([400]), before]);
  });

  test("for any damage that JSON.parse refuses, and no damage is a fault of the box", () => {
    const { send } = box();
    const damage = [fc.nat(sample.length), fc.nat(3), fc.string({ maxLength: 2 })] as const;
    fc.assert(
      fc.property(...damage, (at, lost, added) => {
        const text = sample.slice(0, at) + added + sample.slice(at + lost);
        const { status } = send(text);
        if (status !== 400) expect([status, typeof JSON.parse(text)]).toEqual([200, "object"]);
      }),
      { numRuns: 500 },
    );
  });

  test("for a file of more than 8 KiB on a board, unless requestBytes allows it", () => {
    const padded = (size) => after('"gain":0}}').padEnd(size);
    expect([8193, 8192].map((size) => box().send(padded(size)).status)).toEqual([413, 200]);
    const roomier = box({ options: { limits: { requestBytes: 9000 } } });
    expect(roomier.send(padded(9000)).status).toBe(200);
  });
});

test("a second import waits until the first has been answered, or has gone", () => {
  const { host, send } = box();
  const request = { method: "PUT", target: "/settings", header: () => undefined };
  const begin = () => (host.http as any).server.onRequest(request);
  const gone = begin();
  expect(send(sample).status).toBe(503);
  gone.abort();
  const slow = begin();
  slow.receive(Buffer.from(sample), 0, Buffer.byteLength(sample));
  const { body } = slow.reply();
  expect(send(sample).status).toBe(503);
  body.return();
  expect(send(sample).status).toBe(200);
});
