import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { boolean, defineDevice, enumeration, func, integer, integer64 } from "../../src/index.ts";
import { matrix, node, octets, pool, real, sequence, setOnline } from "../../src/index.ts";
import { string, trigger } from "../../src/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { bench, BOX } from "./bench.ts";

const access = "readWrite";
const TREE = {
  on: boolean({ access }),
  gain: real({ min: -128, max: 15, unit: "dB", decimals: 1, access }),
  count: integer({ access, nullable: true }),
  frames: integer64({ access }),
  label: string({ access, maxBytes: 16 }),
  blob: octets({ access, maxBytes: 4 }),
  mode: enumeration({ Off: 0, Live: 5 }, { access }),
  secret: string({ access: "write", default: "hidden" }),
  fixed: integer({ default: 7 }),
  group: node({ inner: integer({ min: 0, max: 9, access }) }),
  router: matrix({ targets: 2, sources: [10, 20], labels: { targets: ["A"] } }),
};

describe("values", () => {
  test.each([
    ["on", "true"],
    ["gain", "-12.5"],
    ["count", "null"],
    ["frames", "9223372036854775807"],
    ["frames", "-9007199254740993"],
    ["label", '"é \\"😀\\"\\n"'],
    ["blob", "[0,255]"],
    ["mode", "5"],
    ["router/1", "[20]"],
    ["routerLabels/sources/s20", '"Mic"'],
  ])("%s takes %s and gives it back", (path, body) => {
    const { http } = bench(TREE);
    expect(http.request("PUT", `${BOX}/${path}`, { body }).status).toBe(200);
    expect(http.request("GET", `${BOX}/${path}`).text).toBe(body);
  });

  test.each([
    ["gain", "15.1", 400],
    ["gain", "1e999", 400],
    ["gain", '"1"', 400],
    ["gain", "", 400],
    ["gain", "{", 400],
    ["on", "1", 400],
    ["count", "1.5", 400],
    ["frames", "9223372036854775808", 400],
    ["frames", "1e18", 400],
    ["label", '"seventeen letters"', 400],
    ["blob", "[256]", 400],
    ["mode", "1", 400],
    ["group", "5", 400],
    ["router/0", "[11]", 400],
    ["router/0", "[10,20]", 409],
    ["fixed", "1", 405],
    ["State", '"Running"', 405],
    ["nothing", "1", 404],
  ])("%s refuses %j with %i, and nothing changes", (path, body, status) => {
    const { http, get } = bench(TREE);
    const before = get(`${BOX}?Recursive`);
    const reply = http.request("PUT", `${BOX}/${path}`, { body });
    expect([reply.status, typeof JSON.parse(reply.text).Error]).toEqual([status, "string"]);
    expect(get(`${BOX}?Recursive`)).toEqual(before);
  });

  test("a write-only value is null, with and without metadata", () => {
    const { get } = bench(TREE);
    expect([get(BOX).secret, get(`${BOX}/secret?Metadata=Value`)]).toEqual([
      null,
      { Metadata: { Value: null } },
    ]);
  });

  test("of two names that differ in case, the exact one is found", () => {
    const { get } = bench({ level: integer({ default: 1 }), Level: integer({ default: 2 }) });
    expect(["level", "Level", "LEVEL"].map((name) => get(`${BOX}/${name}`))).toEqual([1, 2, 1]);
  });

  test("members of a pool come and go", () => {
    const { device, get } = bench({ sensors: pool({ value: integer() }, { size: 2 }) });
    device.sensors.add("rack é").value.set(21);
    expect(get(`${BOX}/sensors?Recursive`)).toEqual({ "rack é": { value: 21 } });
    expect(get(`${BOX}/sensors/RACK%20%C3%A9/value`)).toBe(21);
  });

  test("a large tree is written in small pieces", () => {
    const { http } = bench({
      big: matrix({ targets: 64, sources: 64, connection: { gain: real() } }),
    });
    const request = {
      method: "GET",
      target: `${BOX}/big/parameters?Recursive`,
      header: () => undefined,
    };
    const pieces: string[] = [...(http as any).server.onRequest(request).reply().body];
    expect(Math.max(...pieces.map((piece) => piece.length))).toBeLessThan(512);
    expect(JSON.parse(pieces.join("")).connections.t63.s63).toEqual({ gain: 0 });
  });
});

describe("a compound PUT", () => {
  test.each([
    [{ group: { inner: 10 } }, 400, "group/inner"],
    [{ router: { 0: [10, 20] } }, 409, "router/0"],
    [{ fixed: 1 }, 405, "fixed"],
    [{ group: { other: 1 } }, 404, "group/other"],
  ])("with %j changes nothing, and names the node", (last, status, path) => {
    const { device, put } = bench(TREE);
    expect(put(BOX, { gain: -3, ...last })).toMatchObject({
      status,
      json: { Partial: false, URI: `${BOX}/${path}`, Error: expect.any(String) },
    });
    expect(device.gain.get()).toBe(0);
  });

  test("is partial if an earlier value makes the application refuse a later one", () => {
    const { device, put } = bench(TREE);
    device.gain.veto(() => device.on.get());
    expect(put(BOX, { on: true, gain: 1 })).toMatchObject({
      status: 409,
      json: { Partial: true, URI: `${BOX}/gain` },
    });
  });

  test("passes over a branch that is null, as a GET gives it", () => {
    const { device, put } = bench(TREE);
    expect(put(BOX, { GROUP: null, mode: "live" }).status).toBe(200);
    expect(device.mode.get()).toBe("Live");
  });
});

describe("403", () => {
  test("for a node that is offline, and a target that is locked", () => {
    const { device, get, put } = bench(TREE);
    setOnline(device.group, false);
    device.router.setLocked(0, true);
    expect([put(`${BOX}/group/inner`, 1).status, put(`${BOX}/router/0`, 10).status]).toEqual([
      403, 403,
    ]);
    expect(get(`${BOX}/group?Metadata`).Metadata.Online).toBe(false);
  });

  test("without a licence from each level that lists any", () => {
    const nodes = { group: { licenses: ["A", "B"] }, "group/inner": { licenses: ["C"] } };
    const status = (...names) => {
      const licenses = Object.fromEntries(
        names.map((name) => [name, { description: name, key: "k" }]),
      );
      return bench(TREE, { nodes, licenses }).put(`${BOX}/group/inner`, 1).status;
    };
    expect([status("B"), status("C"), status("B", "C")]).toEqual([403, 403, 200]);
  });

  test("for a setting that needs the application deactivated", () => {
    const State = enumeration(["Running", "Deactivated"]);
    const { device, put } = bench(
      { ...TREE, State },
      { nodes: { group: { editWhileActivated: false } } },
    );
    expect(put(`${BOX}/group/inner`, 1).status).toBe(403);
    device.State.set("Deactivated");
    expect(put(`${BOX}/group/inner`, 1).status).toBe(200);
  });
});

describe("actions", () => {
  const mix = func({
    args: {
      name: string(),
      level: integer({ max: 9 }),
      mode: enumeration(["a", "b"], { default: "a" }),
    },
    result: { text: string() },
    maxCalls: 1,
  });
  function mixer() {
    const made = bench({ mix, reset: trigger() });
    made.device.mix.onInvoke(({ args, result }) =>
      result.text.set([args.name.get(), args.level.get(), args.mode.get()].join()),
    );
    return made;
  }

  test("take arguments as keywords or as an object, and return their result", () => {
    const { put } = mixer();
    expect(put(`${BOX}?Action=mix&Argument=12&Argument=3&Argument=B`).json).toEqual({
      text: "12,3,b",
    });
    expect(put(`${BOX}?Action=mix`, { LEVEL: 1, name: "x" }).json).toEqual({ text: "x,1,a" });
  });

  test.each([
    ["PUT", "Action=mix&Argument=x", 400],
    ["PUT", "Action=mix&Argument=x&Argument=10", 400],
    ["PUT", "Argument=x", 400],
    ["PUT", "Action=other", 405],
    ["GET", "Action=reset", 405],
    ["PUT", "Sync=0", 400],
    ["PUT", "Action=SetFlag&Argument=ReadOnly=false", 400],
    ["DELETE", "", 405],
    ["POST", "", 405],
  ])("%s ?%s is %i", (method, query, status) => {
    expect(mixer().send(method, `${BOX}?${query}`).status).toBe(status);
  });

  test("a trigger is an action, and not a value", () => {
    const { device, get, put } = mixer();
    let pressed = 0;
    device.reset.onChange(() => pressed++);
    put(`${BOX}?Action=Reset`);
    expect([pressed, get(BOX)]).toEqual([1, { State: "Running" }]);
  });

  test("one that completes later is 202, keeps others out with 503, and reports its end", () => {
    const { device, put, stream } = bench({ slow: func({ maxCalls: 1 }) });
    const { take } = stream({ MessageTypes: ["Status"] });
    let open;
    device.slow.onInvoke((call) => (open = call).defer());
    expect([put(`${BOX}?Action=slow`).status, put(`${BOX}?Action=slow`).status]).toEqual([
      202, 503,
    ]);
    open.finish();
    expect(take()).toMatchObject([{ status: "commandCompleted", value1: 0, text: "slow" }]);
    expect(put(`${BOX}?Action=slow`).status).toBe(202);
  });

  test("one that throws is 403, and leaves a report under Issues", () => {
    const { device, get, put, send } = bench({ bad: func() });
    device.bad.onInvoke(() => JSON.parse("{"));
    expect(put(`${BOX}?Action=bad`).status).toBe(403);
    const { Last, Reports } = get("/WebXi/Device/Issues?Recursive");
    expect(Last).toMatchObject({ Error: "Application", ReportGenerated: true });
    expect(Object.values(Reports)).toEqual([[null]]);
    const report = send("GET", `/WebXi/Device/Issues/Reports/${Object.keys(Reports)[0]}`);
    expect(report.text).toContain("failed at box/bad");
  });

  test("Connect and Disconnect change one crosspoint, and a deferred matrix answers 202", () => {
    const sizes = { targets: 1, sources: 3 };
    const tree = {
      mixer: matrix({ ...sizes, type: "nToN" }),
      slow: matrix({ ...sizes, deferred: true }),
    };
    const { get, put } = bench(tree);
    put(`${BOX}/mixer/0`, [0, 1]);
    put(`${BOX}/mixer/0?Action=Connect&Argument=2`);
    put(`${BOX}/mixer/0?Action=Disconnect&Argument=0`);
    expect(get(`${BOX}/mixer`)).toEqual({ 0: [1, 2] });
    expect(put(`${BOX}/slow/0`, 1).status).toBe(202);
  });
});

describe("metadata", () => {
  test("gives type, domain, flags, local name and licences", () => {
    const gain = { localName: "Forstærkning", licenses: ["A"], changesOtherNodes: true };
    const all = bench(TREE, { nodes: { gain } }).get(`${BOX}?Metadata`);
    expect(all.gain.Metadata).toEqual({
      LocalName: "Forstærkning",
      Licenses: ["A"],
      DataType: "Double",
      Domain: { Interval: { Low: -128, High: 15 } },
      Unit: "dB",
      Decimals: 1,
      Flags: ["ChangesOtherNodes", "EditWhileActivated", "ReportChange"],
    });
    expect(all.mode.Metadata.Domain).toEqual({ List: { Names: ["Off", "Live"], Values: [0, 5] } });
    expect(all.blob.Metadata).toMatchObject({ DataType: "UInt8", IsVector: true });
    expect(all.frames.Metadata.DataType).toBe("Int64");
    expect(Object.keys(all.group)).toEqual(["Metadata"]);
  });

  test("can be chosen by type, and an unknown type is refused", () => {
    const { get, send } = bench(TREE);
    const chosen = { Metadata: { DataType: "Int32", Value: 7 } };
    expect(get(`${BOX}/fixed?Metadata=datatype,Value`)).toEqual(chosen);
    expect(send("GET", `${BOX}?Metadata=Colour`).status).toBe(400);
  });

  test("RecursionExcluded empties a branch from above, on any node, until it is reset", () => {
    const { get, put } = bench(TREE);
    const exclude = (path, on) => put(`${path}?Action=setflag&Argument=recursionexcluded=${on}`);
    exclude(`${BOX}/group`, true);
    exclude("/WebXi/Device", true);
    expect(get("/WebXi?Recursive").Device).toEqual({});
    expect([get(`${BOX}?Recursive`).group, get(`${BOX}/group?Recursive`)]).toEqual([
      {},
      { inner: 0 },
    ]);
    exclude(`${BOX}/group`, false);
    expect(get(`${BOX}?Recursive`).group).toEqual({ inner: 0 });
  });

  test("the meter's dialect has {} for a branch, Flags as text, and Paused", () => {
    const { get } = bench({ ...TREE, State: enumeration(["Pause"]) }, { dialect: "meter" });
    expect(get(BOX)).toMatchObject({ group: {}, State: "Paused" });
    expect(get(`${BOX}/fixed?Metadata`).Metadata.Flags).toBe("ReadOnly, ReportChange");
  });
});

describe("time", () => {
  test("StartTime keeps every digit, in any family, and follows a calendar that is set", () => {
    vi.useFakeTimers({ now: 1_547_108_988_250, toFake: ["Date"] });
    try {
      const { get, send } = bench({}, { timeFamily: (23 << 24) | (1 << 16) | (3 << 8) });
      const ticks = (1_547_108_988_250n * 2n ** 23n * 375n) / 1000n;
      expect(send("GET", "/WebXi/Device/StartTime").text).toBe(String(ticks));
      expect(get("/WebXi/Device/Time")).toBe("2019-01-10T08:29:48Z");
      vi.setSystemTime(0);
      expect(get("/WebXi/Device/Time")).toBe("2019-01-10T08:29:48Z");
      vi.setSystemTime(1_600_000_000_000);
      expect(get("/WebXi/Device/Time")).toBe("2020-09-13T12:26:40Z");
    } finally {
      vi.useRealTimers();
    }
  });
});

test("no request makes the server fail", () => {
  const { http, counters } = bench({
    ...TREE,
    go: func({ args: { n: integer() } }),
    level: sequence(),
  });
  const word = fc.oneof(
    fc.constantFrom(...Object.keys(TREE), "0", "1", "..", "%", "%00", "__proto__", "Metadata"),
    fc.string(),
  );
  const keyword = fc.constantFrom("Action", "Argument", "Metadata", "Sync", "Recursive", "Indent");
  const value = fc.oneof(word, fc.constantFrom("go", "SetFlag", "Log", "Connect", "All,Value"));
  const query = fc.array(
    fc.tuple(keyword, value).map((pair) => pair.join("=")),
    { maxLength: 3 },
  );
  const json = fc.oneof(fc.jsonValue(), fc.dictionary(word, fc.jsonValue()));
  fc.assert(
    fc.property(
      fc.constantFrom("GET", "PUT", "POST", "DELETE", "HEAD"),
      fc.constantFrom(BOX, "/WebXi/Streams", "/WebXi/Device", ""),
      fc.array(word, { maxLength: 2 }),
      query,
      fc.oneof(
        json.map((each) => JSON.stringify(each)),
        fc.uint8Array(),
      ),
      (method, top, names, keywords, body) => {
        const reply = http.request(method, `${[top, ...names].join("/")}?${keywords.join("&")}`, {
          body,
        });
        expect(reply.status).not.toBe(500);
        if (reply.text !== "") JSON.parse(reply.text);
      },
    ),
    { numRuns: 1500 },
  );
  expect(counters()).toMatchObject({ requests: 1500, internalErrors: 0 });
});

test.each<any>([
  [{}, { password: "" }, /password of 1 to 64/],
  [{}, { limits: { streamBytes: 100 } }, /limits.streamBytes is 100/],
  [{}, { timeFamily: 40 << 24 }, /coarser/],
  [{}, { directories: { "..": { path: "x" } } }, /cannot name a directory/],
  [{}, { channels: "none" }, /not in the tree/],
  [{ Metadata: integer() }, {}, /keeps for itself/],
  [{ a: sequence({ id: 1 }), b: sequence({ id: 1 }) }, {}, /repeats sequence id 1/],
  [{ a: integer() }, { statuses: { smoke: "a" } }, /no status type/],
  [{ a: integer() }, { nodes: { a: { editWhileActivated: false } } }, /needs an enumeration/],
])("mistake %# in the options is named", (tree, options, message) => {
  expect(() => defineDevice({ name: "box", tree, services: [webxi(options)] })).toThrow(message);
});
