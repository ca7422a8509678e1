// What clients that are careless, slow or unwelcome can do to the others.

import { once } from "node:events";
import { statSync, writeFileSync } from "node:fs";
import { Agent, request } from "node:http";
import { connect } from "node:net";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { nodeFiles } from "../../hosts/node/files.ts";
import { NodeHttp } from "../../hosts/node/http.ts";
import { simHost } from "../../hosts/sim/index.ts";
import { defineDevice, integer, node, real, sequence, startDevice } from "../../src/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { scratchFolder } from "../support/folder.ts";
import { xsHttpOn } from "../support/xs-http.ts";
import { bench, BOX, clientOf } from "./bench.ts";

const TREE = {
  gain: integer({ access: "readWrite" }),
  rack: node({ level: integer() }),
  load: sequence({ id: 1, type: "Int16", period: 1, maxBytes: 8 }),
  meter: real({ stream: true }),
};
const WATCH = { MessageTypes: ["Node", "Sync", "Debug"] };
const SOCKET = { ConnectionType: "WebSocket" };
const [DESK, GUEST, LOGGER] = ["10.0.0.2", "10.0.0.3", "10.0.0.4"];
const flag = (path, setting) => `${path}?Action=SetFlag&Argument=${setting}`;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

function start(host, options = {}, readOnly?) {
  const services = [webxi(options)];
  const access = readOnly && { webxi: { readOnly } };
  const running = startDevice(defineDevice({ name: "box", tree: TREE, services, access }), host);
  onTestFinished(() => running.close());
  return { device: running.tree as any, counters: () => running.counters().webxi };
}

/** A device on a virtual clock. `from` gives a client at an address. */
function shared(options: any = {}, readOnly?) {
  const host = simHost();
  let server;
  const started = start(
    { ...host, http: { listen: (it) => ((server = it), { close() {} }) } },
    options,
    readOnly,
  );
  function from(address) {
    const { http } = simHost();
    Object.assign(http, { clock: host.clock }).listen({
      ...server,
      onRequest: (asked) => server.onRequest({ ...asked, address }),
      onUpgrade: (asked) => server.onUpgrade({ ...asked, address }),
    });
    return { http, ...clientOf({ http, clock: host.clock }, options.password) };
  }
  return { ...started, clock: host.clock, from };
}

describe("a read-only client", () => {
  test.each([
    [true, BOX],
    [["rack"], BOX],
    [["rack"], `${BOX}/rack/level`],
  ])("barred from %j cannot stop the reports of %s", (readOnly, path) => {
    const { device, from } = shared({}, readOnly);
    const { take } = from(DESK).stream(WATCH);
    const { status } = from(GUEST).put(flag(path, "ReportChange=false"));
    device.rack.level.set(7);
    expect(take()).toMatchObject([{ path: `${BOX}/rack/level`, value: 7 }]);
    expect(status).toBe(403);
  });

  test.each(["/WebXi/Applications", `${BOX}/rack`, "/WebXi/Sequences"])(
    "cannot hide %s from a recursive GET",
    (path) => {
      const { from } = shared({}, true);
      from(GUEST).put(flag(path, "RecursionExcluded=true"));
      expect(from(DESK).get("/WebXi?Recursive")).toMatchObject({
        Applications: { box: { rack: { level: 0 } } },
        Sequences: { box: { Main: { 1: { Name: "load" } } } },
      });
    },
  );

  test("may ask for a flag that is set already, and flag what is not barred", () => {
    const { put } = shared({}, ["rack"]).from(GUEST);
    const asked = [flag(BOX, "ReportChange=true"), flag(`${BOX}/gain`, "ReportChange=false")];
    expect(asked.map((target) => put(target).status)).toEqual([200, 200]);
  });

  test.each([
    [DESK, GUEST],
    ["127.0.0.1", "127.0.0.1"],
  ])("cannot delete or change the stream of %s from %s", (owner, other) => {
    const { device, from } = shared({}, true);
    const { uri, link, take } = from(owner).stream({ ...WATCH, Sequences: [1] });
    const { put, send } = from(other);
    const replies = [
      put(uri, { MessageTypes: [] }),
      put(`${uri}/Sequences`, []),
      send("DELETE", uri),
    ];
    device.gain.set(1);
    expect([link.closed, device.load.wanted, take().length]).toEqual([false, true, 1]);
    expect(replies.map(({ status }) => status)).toEqual([403, 403, 403]);
  });

  test("can change and delete its own stream", () => {
    const { put, send, stream } = shared({}, true).from(GUEST);
    const { uri, link } = stream(WATCH);
    expect([put(`${uri}/Sequences`, [1]).status, send("DELETE", uri).status]).toEqual([200, 200]);
    expect(link.closed).toBe(true);
  });

  test("cannot connect to a stream that another has just made", () => {
    const { from } = shared({}, true);
    const [uri] = from(DESK).send("POST", "/WebXi/Streams", SOCKET).json.URI;
    const statuses = [GUEST, DESK].map((it) => (from(it).http.upgrade(uri) as any).status ?? 101);
    expect(statuses).toEqual([403, 101]);
  });

  test("cannot write to the log, and its Sync reaches only its own streams", () => {
    const { from } = shared({}, true);
    const [theirs, own] = [DESK, GUEST].map((address) => from(address).stream(WATCH));
    from(GUEST).put("/WebXi?Action=Log&Argument=Fire");
    from(GUEST).get(`${BOX}?Sync=5`);
    expect(from(DESK).send("GET", "/WebXi/Device/Log").text).toBe("");
    expect([theirs.take(), own.take()]).toMatchObject([[], [{ type: "sync" }]]);
  });

  test("that holds every stream has to share them", () => {
    const { from } = shared({}, true);
    const held = times(4, () => from(GUEST).stream(WATCH));
    const post = (address) => from(address).send("POST", "/WebXi/Streams", SOCKET).status;
    expect([DESK, GUEST, LOGGER, DESK].map(post)).toEqual([201, 503, 201, 503]);
    expect(held.map(({ link }) => link.closed)).toEqual([false, false, true, true]);
  });

  test("cannot push out another's quiet stream by making more of its own", () => {
    const { from, clock } = shared({}, true);
    const quiet = from(DESK).stream(WATCH);
    clock.advance(30_000);
    times(9, () => from(GUEST).send("POST", "/WebXi/Streams", SOCKET));
    expect(quiet.link.closed).toBe(false);
  });
});

describe("a monitor", () => {
  test("sees and hears everything, whatever a client that may write does", () => {
    const { device, from } = shared({ nodes: { gain: { reportChange: false } } });
    const [monitor, plain] = [true, false].map((Monitor) =>
      from(DESK).stream({ ...WATCH, Monitor }),
    );
    const { put } = from(GUEST);
    put(flag(BOX, "ReportChange=false"));
    put(flag(`${BOX}/rack`, "RecursionExcluded=true"));
    put(monitor.uri, { MessageTypes: [] });
    for (const parameter of [device.gain, device.rack.level, device.meter]) parameter.set(7);
    expect(monitor.take().map(({ path }) => path)).toEqual([`${BOX}/gain`, `${BOX}/rack/level`]);
    expect(plain.take()).toEqual([]);
    const racks = ["&Monitor", ""].map((it) => from(DESK).get(`${BOX}?Recursive${it}`).rack);
    expect(racks).toEqual([{ level: 7 }, {}]);
  });
});

/** A device on Node's HTTP server, whose deadlines follow a virtual clock. */
async function onNode(options = {}, ports = {}) {
  const host = simHost();
  let opening;
  const http = new NodeHttp({ onOpening: (endpoint) => (opening = endpoint) });
  const started = start({ ...host, ...ports, http }, { port: 0, ...options });
  const { port } = await opening;
  const statusOf = (path, agent: any = false) =>
    new Promise((resolve) => {
      const asking = request({ host: "127.0.0.1", port, path, agent }, (reply) =>
        reply.resume().on("end", () => resolve(reply.statusCode)),
      );
      asking.on("error", () => resolve("closed")).end();
    });
  async function open(text) {
    const socket = connect(port, "127.0.0.1").on("error", () => {});
    onTestFinished(() => void socket.destroy());
    await once(socket, "connect");
    socket.write(text);
    return socket;
  }
  return { ...started, clock: host.clock, statusOf, open };
}

describe("wrong passwords", () => {
  const password = "right";
  const guess = (client, text) => client.send("GET", `/WebXi?Password=${text}`);

  test.each<[string, any]>([
    ["a GET", (client, key) => client.send("GET", `/WebXi?${key}`)],
    ["a PUT", (client, key) => client.put(`${BOX}/gain?${key}`, 1)],
    ["a new stream", (client, key) => client.send("POST", `/WebXi/Streams?${key}`, SOCKET)],
    ["a WebSocket", (client, key) => client.http.upgrade(`/WebXi/Streams/1?${key}`)],
    ["a change", (client, key) => client.put(`/WebXi/Device/Access/Password?${key}`, "new")],
  ])("in %s are judged five at once, and then one a second", (_route, ask) => {
    const { from, clock, counters } = shared({ password });
    const guest = from(GUEST);
    const burst = (name) => times(100, (index) => ask(guest, `Password=${name}${index}`).status);
    expect(burst("a")).toEqual([...Array(5).fill(401), ...Array(95).fill(429)]);
    expect(ask(guest, "Password=right")).toMatchObject({
      status: 429,
      headers: { "retry-after": "1" },
    });
    clock.advance(1000);
    expect(burst("b")).toEqual([401, ...Array(99).fill(429)]);
    expect(counters().wrongPasswords).toBe(6);
  });

  test("from ever new addresses are slowed too, but a client that is in stays in", () => {
    const { device, from, counters } = shared({ password });
    const desk = from(DESK);
    const { take } = desk.stream(WATCH);
    times(100, (index) => guess(from(`10.0.1.${index}`), index));
    expect(counters().wrongPasswords).toBe(6);
    const statuses = times(20, (index) => desk.put(`${BOX}/gain?Password=right`, index).status);
    expect(statuses).toEqual(Array(20).fill(200));
    expect([device.gain.get(), take()]).toMatchObject([19, [{ value: 19 }]]);
  });

  test("from one address leave room for a newcomer from another", () => {
    const { from } = shared({ password });
    times(100, (index) => guess(from(GUEST), index));
    expect([GUEST, DESK].map((it) => guess(from(it), password).status)).toEqual([429, 200]);
  });

  test("are not made free by a client that logs in from the same address", () => {
    const { from, counters } = shared({ password });
    times(100, (index) => [password, index].map((text) => guess(from(DESK), text)));
    expect(counters().wrongPasswords).toBe(5);
  });

  test("do not hold up a connection that is in, even at the guesser's address", async () => {
    const { statusOf } = await onNode({ password });
    const agent = new Agent({ keepAlive: true, maxSockets: 1 });
    onTestFinished(() => agent.destroy());
    const ask = (text, by?) => statusOf(`/WebXi?Password=${text}`, by);
    await ask(password, agent);
    for (let index = 0; index < 5; index++) await ask(index);
    expect([await ask(password), await ask(password, agent)]).toEqual([429, 200]);
    expect([await ask("slip", agent), await ask("again", agent)]).toEqual([401, 429]);
  });
});

const GET = "GET /WebXi HTTP/1.1\r\nHost: box\r\n\r\n";
const SLOW_PUT = `PUT ${BOX}/gain HTTP/1.1\r\nHost: box\r\nContent-Length: 2000\r\n\r\n`;
const DOWNLOAD = "GET /WebXi/Files/Takes/take HTTP/1.1\r\nHost: box\r\nConnection: close\r\n\r\n";
const upload = (size) =>
  `POST /WebXi/Files/Takes HTTP/1.1\r\nHost: box\r\nContent-Length: ${size}\r\n\r\n`;

describe("slow clients", () => {
  const { folder } = scratchFolder();
  const files = { directories: { Takes: { path: ".", access: "readWrite", maxBytes: 2 ** 27 } } };

  describe("on XS", () => {
    function onXs() {
      const host = simHost({ linkBytes: 512 });
      start({ ...host, files: nodeFiles(folder), http: xsHttpOn(host.tcp) }, files);
      function open(text, address = GUEST) {
        const link = host.tcp.connect({ host: "box", port: 80 }, address);
        const write = (more) => (
          link.write(Buffer.from(more), 0, more.length),
          host.clock.advance()
        );
        const read = (most = 512) => {
          const bytes = Buffer.alloc(most);
          const count = link.read(bytes, 0, most);
          host.clock.advance();
          return bytes.toString("latin1", 0, count);
        };
        write(text);
        return { link, write, read };
      }
      writeFileSync(join(folder, "take"), Buffer.alloc(100_000));
      return {
        clock: host.clock,
        open,
        isServed: (from?) => open(GET, from).read().includes(" 200 "),
      };
    }
    const TRICKLES: [string, string, any][] = [
      ["head", "GET /WebXi HTTP/1.1\r\nA: ", (client) => client.write("a")],
      ["body", SLOW_PUT, (client) => client.write(" ")],
      ["reply", DOWNLOAD, (client) => client.read(1)],
    ];

    test.each(TRICKLES)("a %s that moves a byte every 4 s is ended", (_part, text, trickle) => {
      const { clock, open } = onXs();
      const client = open(text);
      times(4, () => (clock.advance(4000), trickle(client)));
      client.read();
      expect(client.link.closed).toBe(true);
    });

    test.each(TRICKLES)(
      "a newcomer is served while each place trickles a %s",
      (_, text, trickle) => {
        const { clock, open, isServed } = onXs();
        const clients = times(4, () => open(text));
        clock.advance(4000);
        clients.forEach(trickle);
        expect(isServed()).toBe(true);
      },
    );

    test("a burst buys no time for trickling", () => {
      const { clock, open } = onXs();
      const client = open(upload(100_000));
      times(100, () => client.write("a".repeat(500)));
      times(4, () => (clock.advance(4000), client.write("a")));
      expect(client.link.closed).toBe(true);
    });

    test("an address with every place gives one to another, however new they are", () => {
      const { open, isServed } = onXs();
      times(4, () => open(SLOW_PUT));
      expect([isServed(GUEST), isServed(DESK)]).toEqual([false, true]);
    });

    test("100 KB go each way at 500 bytes a second, while tricklers come and go", () => {
      const { clock, open } = onXs();
      const [up, down] = [open(upload(100_000), DESK), open(DOWNLOAD, LOGGER)];
      let received = "";
      for (let second = 0; second < 202; second++) {
        if (second < 200) up.write("a".repeat(500));
        received += down.read(500);
        clock.advance(1000);
        times(3, () => open(SLOW_PUT));
      }
      expect(up.read()).toMatch(/^HTTP\/1.1 201/);
      expect(received.split("\r\n\r\n")[1]).toHaveLength(100_000);
    });
  });

  describe("on Node", () => {
    const PATIENT = { timeout: 8000 };
    const withFiles = () => onNode(files, { files: nodeFiles(folder) });

    test("a newcomer is served while 64 bodies trickle a byte every 4 s", async () => {
      const { clock, counters, open, statusOf } = await onNode();
      const sockets: any[] = [];
      for (let count = 0; count < 64; count++) sockets.push((await open(SLOW_PUT)).resume());
      await expect.poll(() => counters().requests, PATIENT).toBe(64);
      for (let round = 0; round < 2; round++) {
        clock.advance(4000);
        for (const socket of sockets) socket.write(" ");
        expect(await statusOf("/WebXi")).toBe(200);
      }
      expect(sockets.filter(({ destroyed }) => !destroyed).length).toBeGreaterThan(60);
      clock.advance(4000);
      await expect.poll(() => sockets.every(({ destroyed }) => destroyed), PATIENT).toBe(true);
    });

    test("an upload may take ten minutes at 500 bytes a second", async () => {
      const { clock, open } = await withFiles();
      const socket = await open(upload(300_000));
      const stored = () => statSync(join(folder, ".upload")).size;
      for (let sent = 2000; sent < 300_000; sent += 2000) {
        socket.write("a".repeat(2000));
        await vi.waitFor(() => expect(stored()).toBe(sent), { ...PATIENT, interval: 1 });
        clock.advance(4000);
      }
      socket.write("a".repeat(2000));
      expect(String(await once(socket, "data"))).toMatch(/^HTTP\/1.1 201/);
    });

    test.each([
      [50_000, true],
      [61_000, false],
    ])("a download whose client pauses for %i ms completes: %s", async (pause, completes) => {
      // More than the system's buffers hold.
      const size = 2 ** 25;
      writeFileSync(join(folder, "take"), Buffer.alloc(size));
      const { clock, open } = await withFiles();
      const socket = await open(DOWNLOAD);
      await once(socket, "readable");
      clock.advance(pause);
      let received = 0;
      socket.on("data", (bytes) => (received += bytes.length)).resume();
      await new Promise((resolve) => socket.on("close", resolve));
      expect(received > size).toBe(completes);
    });
  });
});

describe("the times of a sequence with a period", () => {
  const SECOND = 2n ** 32n;

  /** Sends after each delay, and gives the ticks from each block to the next. */
  function steps(delays, send: any = (load) => load.send(1)) {
    const { device, clock, stream } = bench(TREE);
    const { take } = stream({ Sequences: [1] });
    delays.forEach((delay, index) => (clock.advance(delay), send(device.load, index)));
    const ticks = take().map((event) => event.ticks);
    return ticks.slice(1).map((tick, index) => tick - ticks[index]);
  }

  test("follow the count of values, and not the moments of sending", () => {
    expect(steps([0.3, 1004.7, 991, 1300, 704])).toEqual(Array(4).fill(SECOND));
    expect(steps([0, 3010, 2985], (load) => load.sendAll([1, 2, 3]))).toEqual([
      3n * SECOND,
      3n * SECOND,
    ]);
  });

  test("show missed values as a gap of whole periods", () => {
    expect(steps([0, 1003, 2990, 1010])).toEqual([SECOND, 3n * SECOND, SECOND]);
  });

  test("start afresh when the source resumes out of step", () => {
    expect(steps([0, 7500, 1010])).toEqual([7n * SECOND + SECOND / 2n, SECOND]);
  });

  test.each([
    ["fast", 990],
    ["slow", 1010],
  ])("stay near the clock, and never go back, for a source that runs %s", (_pace, interval) => {
    const { device, clock, stream, get } = bench(TREE);
    const { take } = stream({ Sequences: [1] });
    const begun = get("/WebXi/Device/StartTime");
    const stamps = times(500, () => {
      device.load.send(1);
      const sent = clock.now();
      const stamp = (1000 * Number(take(interval)[0].ticks - begun)) / 2 ** 32;
      expect(stamp - sent).toBeGreaterThanOrEqual(-501);
      expect(stamp - sent).toBeLessThanOrEqual(2001);
      return stamp;
    });
    expect(stamps.every((stamp, at) => at === 0 || stamp - stamps[at - 1] > 900)).toBe(true);
  });

  test("step once when the calendar is set forward, with no request, and never step back", () => {
    vi.useFakeTimers({ toFake: ["Date"], now: 0 });
    onTestFinished(() => void vi.useRealTimers());
    const calendars = [0, 1000, 3_602_000, 3_603_000, 4000];
    const send = (load, index) => (vi.setSystemTime(calendars[index]), load.send(1));
    expect(steps([0, 1000, 1000, 1000, 1000], send)).toEqual([
      SECOND,
      3601n * SECOND,
      SECOND,
      SECOND,
    ]);
  });

  test("and its PeriodTime follow setPeriod", () => {
    const { device, get } = bench(TREE);
    expect([0, NaN, 5].map((seconds) => device.load.setPeriod?.(seconds))).toEqual([
      false,
      false,
      true,
    ]);
    expect(get("/WebXi/Sequences/box/Main/1/PeriodTime")).toBe(5 * 2 ** 32);
    expect(steps([0, 5020], (load) => load.setPeriod(5) && load.send(1))).toEqual([5n * SECOND]);
  });
});
