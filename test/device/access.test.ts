import { describe, expect, onTestFinished, test } from "vitest";
import { simHost } from "../../hosts/sim/host.ts";
import { AddressList } from "../../src/device/access/address-list.ts";
import { ember } from "../../src/ember/index.ts";
import { boolean, defineDevice, func, integer, matrix, node } from "../../src/index.ts";
import { startDevice } from "../../src/index.ts";
import { parseEndpoint } from "../../src/ports/endpoint-text.ts";
import { sacn } from "../../src/sacn/index.ts";
import { stringifyJson } from "../../src/webxi/codec/json/plain.ts";
import { webxi } from "../../src/webxi/index.ts";
import { command, ScriptedConsumer } from "../support/ember-provider.ts";

const BOX = "/WebXi/Applications/box";
const tree = {
  onAir: boolean({ access: "readWrite" }),
  lights: node({ house: integer({ min: 0, max: 255, access: "readWrite" }) }),
  router: matrix({ targets: 2, sources: 2, labels: {} }),
  reboot: func({}),
};

function serve(access, services: any = [ember(), webxi()]) {
  const host = simHost();
  const running = startDevice(defineDevice({ name: "box", tree, services, access }), host);
  onTestFinished(() => running.close());
  const connect = (from?) =>
    new ScriptedConsumer(host.tcp.connect({ host: "box", port: 9000 }, from), host.clock);
  const put = (path, value) => host.http.request("PUT", `${BOX}/${path}`, { body: `${value}` });
  return { ...host, running, box: running.tree, connect, put };
}

describe("read-only for one service", () => {
  const setHouse = { kind: "parameter", path: [1, 2, 1], contents: { value: 9n } };
  const setOnAir = { kind: "parameter", path: [1, 1], contents: { value: true } };

  test("binds that service under that path, and nothing else", () => {
    const { box, connect, put, running } = serve({ ember: { readOnly: ["lights"] } });
    connect().send([setHouse, setOnAir]);
    expect([box.lights.house.get(), box.onAir.get()]).toEqual([0, true]);
    expect(running.counters().device.refusedWrites).toBe(1);
    expect([put("lights/house", 7).status, box.lights.house.get()]).toEqual([200, 7]);
  });

  test("is shown to its peers, who still hear of changes", () => {
    const { box, connect } = serve({ ember: { readOnly: ["lights"] } });
    const consumer = connect();
    const heard = () => stringifyJson(consumer.receive());
    consumer.send([{ kind: "node", path: [1, 2], children: [command(32)] }]);
    expect(heard()).toContain('"access":1');
    box.lights.house.set(7);
    expect(heard()).toContain('"value":7');
  });

  test.each([
    [false, [1, "A", 1]],
    [true, [undefined, "", 0]],
    [
      ["router", "reboot"],
      [undefined, "", 0],
    ],
  ])("covers routes, labels and calls (%j)", (readOnly, expected) => {
    const { box, connect } = serve({ ember: { readOnly } });
    let calls = 0;
    box.reboot.onInvoke(() => calls++);
    connect().send([
      { kind: "matrix", path: [1, 3], connections: [{ target: 0, sources: [1] }] },
      { kind: "parameter", path: [1, 10_003, 1, 0], contents: { value: "A" } },
      { kind: "function", path: [1, 4], children: [command(33, { invocation: { id: 1 } })] },
    ]);
    expect([box.router.sourceOf(0), box.router.labels[0].targets.get(0), calls]).toEqual(expected);
  });

  test("leaves WebXi reading, while Ember+ writes and the application listens", () => {
    const { box, connect, http, put } = serve({ webxi: { readOnly: true } });
    const heard: number[] = [];
    box.lights.house.onChange((level) => heard.push(level));
    expect(put("lights/house", 7).status).toBe(405);
    connect().send([setHouse]);
    expect([http.request("GET", `${BOX}/lights/house`).text.trim(), heard]).toEqual(["9", [9]]);
  });
});

describe("a list of addresses", () => {
  test.each([
    ["10.0.0.7", ["10.0.0.7", "::ffff:10.0.0.7"], ["10.0.0.6", "138.0.0.7", "::a00:7", "", "x"]],
    ["192.168.1.64/26", ["192.168.1.64", "192.168.1.127"], ["192.168.1.63", "192.168.1.128"]],
    ["0.0.0.0/0", ["255.1.2.3"], ["::1"]],
    ["128.0.0.0/1", ["200.0.0.1"], ["127.0.0.1"]],
    ["fd00:0:8000::/33", ["fd00:0:ffff::1"], ["fd00:0:7fff::1", "fd01:0:8000::"]],
    ["fe80::1", ["fe80::1%eth0"], ["fe80::2%eth0", undefined]],
  ])("%s", (network, inside, outside) => {
    const list = new AddressList([network], "test");
    expect([...inside, ...outside].filter((text) => list.hasText(text))).toEqual(inside);
  });

  test("closes other connections before the service sees them", () => {
    const { connect, running, clock, put } = serve({ ember: { allow: ["10.0.0.0/24"] } });
    const consumers = [connect("10.0.0.9"), connect("10.0.1.9")];
    clock.advance();
    expect(consumers.map(({ stream }) => stream.closed)).toEqual([false, true]);
    expect(running.counters()).toMatchObject({
      device: { refusedPeers: 1 },
      ember: { connections: 1 },
    });
    expect(put("onAir", true).status).toBe(200);
  });

  test("answers other requests and WebSockets with 403", () => {
    const { put, http, box } = serve({ webxi: { allow: ["10.0.0.9"] } });
    expect([put("onAir", true).status, box.onAir.get()]).toEqual([403, false]);
    expect(http.upgrade("/WebXi/Streams/1")).toMatchObject({ status: 403 });
    expect(serve({ webxi: { allow: ["127.0.0.1"] } }).put("onAir", true).status).toBe(200);
  });

  test("drops other datagrams", () => {
    const inputs = { "lights/house": { universe: 1, slot: 1 } };
    const { network, clock, running } = serve({ sacn: { allow: ["10.0.0.2"] } }, [
      sacn({ inputs }),
    ]);
    for (const address of ["10.0.0.2", "10.0.0.3", "10.0.0.4"]) {
      const socket = network.station(address).open({ service: "desk", port: 0, onDatagram() {} });
      socket.send(new Uint8Array(40), 0, 40, parseEndpoint("10.0.0.1", 5568));
    }
    clock.advance(10);
    expect(running.counters()).toMatchObject({
      device: { refusedPeers: 2 },
      sacn: { malformed: 1 },
    });
  });
});

test.each([
  [{ embr: {} }, /"embr" is not among the services: ember, webxi/],
  [{ ember: { readonly: true } }, /"readonly" is no rule/],
  [{ ember: { readOnly: "onAir" } }, /list of paths/],
  [{ ember: { readOnly: ["gain"] } }, /access of ember: "gain" is not in the tree/],
  [{ ember: { allow: "10.0.0.1" } }, /list of addresses/],
  ...["desk", "10.0.0.0/33", "10.0.0.0/", "10.0.0.0/8x", "10.0.0.1:9000"].map((text) => [
    { ember: { allow: [text] } },
    /is no address or network/,
  ]),
])("%j is refused", (access, message) => {
  expect(() => serve(access)).toThrow(message as RegExp);
});
