import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { nodeFiles } from "../../hosts/node/files.ts";
import { MemoryStore } from "../../hosts/sim/store.ts";
import { func, integer, node, sequence, trigger } from "../../src/index.ts";
import { scratchFolder } from "../support/folder.ts";
import { bench, BOX } from "./bench.ts";

const TREE = { gain: integer({ access: "readWrite" }), open: node({ level: integer() }) };
const password = "pä ss&";
const KEY = `Password=${encodeURIComponent(password)}`;
const CHANGE = "/WebXi/Device/Access/Password";

describe("the password", () => {
  test.each(["", "Password", "Password=p", `${KEY}x`, `${KEY}%00`, `Password=${"x".repeat(321)}`])(
    "%j opens nothing",
    (query) => {
      const { device, http, send } = bench(TREE, { password });
      send("POST", `/WebXi/Streams?${KEY}`, { ConnectionType: "WebSocket" });
      const replies: any[] = [
        send("GET", `/WebXi?${query}`),
        send("GET", `/WebXi/Nothing?${query}`),
        send("PUT", `${BOX}/gain?${query}`, 1),
        send("PUT", `/WebXi?Action=Log&${query}`),
        send("POST", `/WebXi/Streams?${query}`, { ConnectionType: "Socket" }),
        send("DELETE", `/WebXi/Streams/1?${query}`),
        http.upgrade(`/WebXi/Streams/1?${query}`),
      ];
      expect(replies.map(({ status }) => status)).toEqual(Array(7).fill(401));
      expect(device.gain.get()).toBe(0);
    },
  );

  test("is not needed to read what is AlwaysVisible, and the way to it", () => {
    const { get, put, send } = bench(TREE, { password, nodes: { open: { alwaysVisible: true } } });
    expect(get("/WebXi?Recursive")).toEqual({ Applications: { box: { open: { level: 0 } } } });
    expect(JSON.stringify(get("/WebXi?Recursive&Metadata"))).not.toContain("gain");
    expect([send("GET", `${BOX}/gain`).status, put(`${BOX}/open`, {}).status]).toEqual([401, 401]);
  });

  test("is never returned or logged", () => {
    const { send, warnings, counters } = bench(TREE, { password: "hunter2" });
    const texts = [
      send("GET", "/WebXi?Recursive&Metadata=All,Value&Password=hunter2"),
      send("GET", "/WebXi/Nothing?Password=hunter2"),
      send("GET", "/WebXi?Password=hunter22"),
      send("PUT", `${CHANGE}?Password=hunter2`, ["hunter2"]),
      send("GET", "/WebXi/Device/Log?Password=hunter2"),
    ].map((reply) => reply.text + JSON.stringify(reply.headers));
    expect([...texts, ...warnings].join()).not.toContain("hunter2");
    expect(send("GET", `${CHANGE}?Password=hunter2`).json).toBe("*****");
    expect(counters().wrongPasswords).toBe(1);
  });

  test("when changed, closes streams and outlasts a restart but not a new definition", () => {
    const ports = { store: new MemoryStore() };
    const { put, stream } = bench(TREE, { password }, { ports });
    const { link } = stream({});
    expect(put(`${CHANGE}?${KEY}`, "new").status).toBe(200);
    expect(link.closed).toBe(true);
    const opens = (defined, guess) =>
      bench(TREE, { password: defined }, { ports }).send("GET", `/WebXi?${guess}`).status;
    expect([opens(password, "Password=new"), opens(password, KEY)]).toEqual([200, 401]);
    expect([opens("other", "Password=new"), opens("other", "Password=other")]).toEqual([401, 200]);
  });

  test("opens from a record of version 1, and a damaged one leaves the defined one", () => {
    const record = readFileSync(new URL("../stored/webxi-password-1.bin", import.meta.url));
    const opens = (guess) => {
      const store = new MemoryStore();
      store.write("webxi-password", new Uint8Array(record));
      const { send, warnings } = bench(TREE, { password: "first" }, { ports: { store } });
      return [send("GET", `/WebXi?Password=${guess}`).status, ...warnings];
    };
    expect([opens("second"), opens("first")]).toEqual([[200], [401]]);
    record[70] ^= 1;
    expect(opens("first")).toEqual([200, expect.stringContaining("WebXi password is damaged")]);
  });

  test("stays as it was, with a 500, if the store fails", () => {
    const store = { read: () => JSON.parse("{"), write: () => JSON.parse("{") };
    const { get, put, warnings } = bench(TREE, { password }, { ports: { store } });
    expect(put(`${CHANGE}?${KEY}`, "new").status).toBe(500);
    expect(get(`/WebXi/Device/Issues/Last/Error?${KEY}`)).toBe("Internal");
    expect(warnings[0]).toContain("stored WebXi password is unreadable");
  });
});

describe("a device's access rule", () => {
  const tree = {
    gain: TREE.gain,
    reboot: func({}),
    flash: trigger(),
    out: sequence({ direction: "ToDevice" }),
  };
  const { folder } = scratchFolder();
  const options = { password, directories: { Takes: { path: ".", access: "readWrite" } } };

  function statuses(readOnly) {
    const setting = { access: { webxi: { readOnly } }, ports: { files: nodeFiles(folder) } };
    const { device, get, put, send } = bench(tree, options, setting);
    device.reboot.onInvoke(() => undefined);
    const inbound = { ConnectionType: "WebSocket", Direction: "ToDevice", Sequences: [1] };
    const actions = get(`${BOX}?Metadata=Actions&${KEY}`).Metadata.Actions ?? [];
    const replies = [
      put(`${BOX}/gain?${KEY}`, 1),
      put(`${BOX}?Action=reboot&${KEY}`),
      put(`${BOX}?Action=flash&${KEY}`),
      send("POST", `/WebXi/Streams?${KEY}`, inbound),
      send("POST", `/WebXi/Files/Takes?${KEY}`, 1),
      put(`${CHANGE}?${KEY}`, "new"),
    ];
    return [actions.map(({ Name }) => Name), replies.map(({ status }) => status)];
  }

  test("bars the actions and sequences that it names, and hides those actions", () => {
    expect(statuses(["reboot", "out"])).toEqual([["flash"], [200, 405, 200, 403, 201, 200]]);
  });

  test("over the whole tree, also bars files and the password", () => {
    expect(statuses(true)).toEqual([[], [405, 405, 405, 403, 405, 405]]);
  });
});

describe("a browser's page", () => {
  test.each([
    ["http://10.0.0.5", "10.0.0.5", 200],
    ["http://[fe80::1]:8080", "[fe80::1]:8080", 200],
    ["http://studio.local", "studio.local", 200],
    ["https://studio.example.org", "studio.example.org", 200],
    ["http://other.example", "10.0.0.5", 403],
    ["http://10.0.0.5:81", "10.0.0.5", 403],
    ["null", "10.0.0.5", 403],
    ["http://rebound.example", "rebound.example", 403],
  ])("from %s, asking for %s, gets %i", (origin, host, status) => {
    const { device, http, send } = bench(TREE, { hostNames: ["Studio.example.org"] });
    const headers = { origin, host };
    send("POST", "/WebXi/Streams", { ConnectionType: "WebSocket" });
    expect(send("PUT", `${BOX}/gain`, 1, headers).status).toBe(status);
    expect(device.gain.get()).toBe(status === 200 ? 1 : 0);
    expect((http.upgrade("/WebXi/Streams/1", { headers }) as any).status ?? 200).toBe(status);
  });
});

describe("limits", () => {
  test("a body that is announced as too large is refused before it is read", () => {
    const { http } = bench(TREE);
    const header = (name) => (name === "content-length" ? "2049" : undefined);
    const exchange = (http as any).server.onRequest({ method: "PUT", target: BOX, header });
    expect([exchange.wantsBody, exchange.reply().status]).toEqual([false, 413]);
  });

  test.each([
    ["a body of unknown length", BOX, " ".repeat(2049), 413, /2048 bytes/],
    ["nesting", BOX, "[".repeat(13), 400, /12 levels/],
    ["values", BOX, JSON.stringify(Array(80).fill(0)), 400, /80 values/],
    ["a URL", `${BOX}?${"x".repeat(1024)}`, "", 400, /1024 characters/],
  ])("%s", (_name, target, body, status, message) => {
    const headers = { "content-length": undefined };
    const reply = bench(TREE).http.request("PUT", target, { body, headers });
    expect(reply).toMatchObject({ status, text: expect.stringMatching(message) });
  });

  test("only one stream at a time has a buffer above streamBytes, until it is idle", () => {
    const tree = { level: sequence(), audio: sequence({ format: "Flac", maxBytes: 5000 }) };
    const { clock, device, put, send, stream } = bench(tree, {}, { linkBytes: 8192 });
    const request = { ConnectionType: "WebSocket", Sequences: [2] };
    const [large, small] = [stream(request), stream({ Sequences: [1] })];
    expect(send("POST", "/WebXi/Streams", request).status).toBe(503);
    expect(put(`${small.uri}/Sequences`, [2]).status).toBe(409);
    device.audio.sendBytes(new Uint8Array(5000), 0, 5000);
    expect(large.take()[0].bytes).toHaveLength(5000);
    clock.advance(30_000);
    expect(send("POST", "/WebXi/Streams", request).status).toBe(201);
  });

  test("the log keeps its last lines, each as one line", () => {
    const { put, send } = bench(TREE);
    for (let line = 0; line < 20; line++) put(`/WebXi?Action=Log&Argument=${line}%0A%1B[2J`);
    const lines = send("GET", "/WebXi/Device/Log").text.trimEnd().split("\n");
    expect([lines.length, lines[7].slice(21)]).toEqual([8, "19  [2J"]);
  });
});
