import { describe, expect, test } from "vitest";
import { EmberClient } from "../../../hosts/node/index.ts";
import { ember } from "../../../src/ember/index.ts";
import { defineDevice, func, integer, matrix, node, pool, real } from "../../../src/index.ts";
import { setOnline, startDevice, string, trigger } from "../../../src/index.ts";
import * as scripted from "./scripted-peer.ts";

/** The real provider, on the virtual clock of a scripted peer that stays unused. */
async function provided() {
  const peer = new scripted.ScriptedPeer();
  const definition = defineDevice({
    name: "box",
    tree: {
      gain: real({ min: -10, max: 10, access: "readWrite" }),
      serial: string({ default: "A1" }),
      secret: integer({ access: "write" }),
      reset: trigger(),
      meter: real({ stream: true }),
      card: node({ level: integer() }),
      cards: pool({ level: integer() }, { size: 2 }),
      router: matrix({
        targets: 2,
        sources: 3,
        labels: { targets: ["L", "R"], sources: ["a", "b", "c"] },
      }),
      add: func({ args: { a: integer(), b: real() }, result: { sum: real() } }),
    },
    services: [ember({ tcp: 9100 })],
    start: (box) =>
      box.add.onInvoke(({ args, result }) => result.sum.set(args.a.get() + args.b.get())),
  });
  const box: any = startDevice(definition, peer.host).tree;
  const client = await peer.settle(
    EmberClient.connect({ host: "box", port: 9100 }, { via: peer.host }),
  );
  return { box, client, settle: peer.settle.bind(peer), pass: peer.pass.bind(peer) };
}

function recorder() {
  const lines: string[] = [];
  const listener = ({ type, element, target }: any) => {
    const state =
      type === "value"
        ? element.value
        : type === "online"
          ? element.isOnline
          : element.connections.get(target);
    lines.push(`${element.path} ${target ?? type} ${state}`);
  };
  return { lines, listener };
}

describe("against the provider", () => {
  test("a set resolves to the confirmed value, in the parameter's type", async () => {
    const { box, client, settle } = await provided();
    expect(await settle(client.set("box/gain", 3))).toBe(3);
    expect(await settle(client.set("box/secret", 7))).toBe(7);
    expect([box.gain.get(), box.secret.get()]).toEqual([3, 7]);
  });

  test("a trigger fires once for each set", async () => {
    const { box, client, settle } = await provided();
    let presses = 0;
    box.reset.onChange(() => presses++);
    await settle(Promise.all([client.set("box/reset", 1), client.set("box/reset", 1)]));
    expect(presses).toBe(2);
  });

  test.each([
    ["box/gain", 11, "refused", "box/gain refused 11 and stays 0. Give at most 10."],
    ["box/serial", "B", "refused", 'box/serial refused "B" and stays "A1". It is read-only.'],
    ["box/gain", "loud", "badValue", 'box/gain cannot take "loud". Give a number.'],
    ["box/card", 1, "wrongKind", "box/card is a node. Give the path of a parameter."],
    ["box/crad/levl", 1, "notFound", "box:9100 has no box/crad/levl. Did you mean box/card/level?"],
    ["gain", 1, "notFound", "box:9100 has no gain. Did you mean box/gain?"],
    ["box/card/xyz", 1, "notFound", "box:9100 has no box/card/xyz. Under box/card there is level."],
  ])("setting %s to %s fails as %s", async (path, value, code, message) => {
    const { client, settle } = await provided();
    await expect(settle(client.set(path, value))).rejects.toMatchObject({ code, message });
  });

  test("several targets are routed at once, and have labels", async () => {
    const { client, settle } = await provided();
    const wishes = [
      { target: 0, sources: [2] },
      { target: 1, sources: [1] },
    ];
    expect([...(await settle(client.route("box/router", wishes)))]).toEqual([
      [0, [2]],
      [1, [1]],
    ]);
    const { targets, sources } = await settle(client.labels("box/router"));
    expect([targets.get(1), sources.get(2)]).toEqual(["R", "c"]);
  });

  test("a locked target and an unknown source are named", async () => {
    const { box, client, settle } = await provided();
    box.router.setLocked(1, true);
    const route = (sources) => settle(client.route("box/router", [{ target: 1, sources }]));
    await expect(route([2])).rejects.toThrow("target 1 is locked");
    await expect(route([3])).rejects.toThrow("has no source 3. Give one from 0 to 2.");
  });

  test("a function gets typed arguments, and a failure rejects", async () => {
    const { client, settle } = await provided();
    expect(await settle(client.invoke("box/add", [1, 2]))).toEqual([3]);
    await expect(settle(client.invoke("box/add", [1]))).rejects.toThrow(
      "It takes (a: integer, b: real).",
    );
  });

  test("a watch gives the state, then values, streams, routes, members and outages", async () => {
    const { box, client, settle, pass } = await provided();
    const { lines, listener } = recorder();
    const watch = await settle(client.watch("box", listener));
    expect(lines.splice(0)).toEqual(
      expect.arrayContaining(["box/serial value A1", "box/router 0 "]),
    );
    box.gain.set(2);
    box.meter.set(-3);
    box.router.connect(1, 2);
    box.cards.add("late").level.set(4);
    setOnline(box.card, false);
    await pass(1000);
    expect(lines.splice(0).sort()).toEqual([
      "box/card online false",
      "box/cards/late/level value 4",
      "box/gain value 2",
      "box/meter value -3",
      "box/router 1 2",
    ]);
    watch.close();
    await pass(100);
    box.meter.set(-4);
    await pass(200);
    expect(lines).toEqual([]);
    expect(await settle(client.find("box/meter"))).toMatchObject({ value: -3 });
  });
});

describe("against a scripted peer", () => {
  const { ScriptedPeer, parameter } = scripted;

  test("a watch outlasts a restart with new numbers, and events tell of it", async () => {
    const peer = new ScriptedPeer();
    const client = await peer.client();
    const { lines, listener } = recorder();
    await peer.settle(client.watch("desk/studio/onAir", listener));
    client.on("down", () => lines.push("down")).on("up", () => lines.push("up"));
    peer.stop();
    await peer.pass(100);
    await expect(client.get("desk/studio/gain")).rejects.toMatchObject({ code: "disconnected" });
    peer.tree = [
      scripted.node(4, "desk", [scripted.node(1, "studio", [parameter(1, "onAir", true)])]),
    ];
    peer.listen();
    await peer.pass(1000);
    peer.change([4, 1, 1], false);
    await peer.pass(10);
    const value = (flag) => `desk/studio/onAir value ${flag}`;
    expect(lines).toEqual([value(false), "down", "up", value(true), value(false)]);
  });

  test("a watch notices a renumbering that came without a drop", async () => {
    const peer = new ScriptedPeer();
    const client = await peer.client({ recheck: 2000 });
    const { lines, listener } = recorder();
    await peer.settle(client.watch("desk/studio/onAir", listener));
    peer.at([1, 2]).children = [parameter(5, "mute", false), parameter(6, "onAir", true)];
    await peer.pass(3000);
    expect(lines).toEqual(["desk/studio/onAir value false", "desk/studio/onAir value true"]);
  });

  test("a value brings the nodes above it online, and a listing drops what is gone", async () => {
    const peer = new ScriptedPeer();
    const client = await peer.client();
    await peer.settle(client.walk());
    const gain = await client.find("desk/studio/gain");
    peer.send([{ kind: "node", path: [1, 2], contents: { isOnline: false } }]);
    await peer.pass(10);
    expect(gain.isOnline).toBe(false);
    peer.change([1, 2, 6], 1.5);
    await peer.pass(10);
    expect(gain.isOnline).toBe(true);

    peer.at([1]).children.shift();
    const { top } = await peer.settle(client.walk("desk"));
    expect(top.children.map(({ name }) => name)).toEqual(["empty", "router"]);
  });

  test("a value that the device clamps or keeps in 32 bits is what the set gives", async () => {
    const peer = new ScriptedPeer();
    peer.onSet = (path, value) => (peer.change(path, Math.fround(Math.min(value, 15))), true);
    const client = await peer.client();
    expect(await peer.settle(client.set("desk/studio/gain", 99))).toBe(15);
    expect(await peer.settle(client.set("desk/studio/gain", 0.1))).toBe(Math.fround(0.1));
  });

  test("a pending route is waited for, and several targets share one message", async () => {
    const peer = new ScriptedPeer();
    peer.onRoute = (path, connections) => {
      const tally = (disposition) =>
        peer.tally(
          path,
          connections.map(({ target, sources }) => ({ target, sources, disposition })),
        );
      tally(2);
      peer.later(2000, () => tally(1));
      return true;
    };
    const client = await peer.client();
    const wishes = [1, 2].map((target) => ({ target, sources: [7] }));
    expect((await peer.settle(client.route("desk/router", wishes))).get(2)).toEqual([7]);
    expect(peer.messages.at(-1).elements[0].connections).toHaveLength(2);
  });

  test("a stream without a listed value is sampled once", async () => {
    const peer = new ScriptedPeer([parameter(1, "meter", undefined, { streamIdentifier: 3 })]);
    peer.onCommand = () =>
      peer.later(60, () => peer.send({ streams: [{ streamIdentifier: 3, value: 9n }] }));
    const client = await peer.client();
    expect(await peer.settle(client.get("meter"))).toBe(9);
    expect([peer.commands(30), peer.commands(31)]).toEqual([["1"], ["1"]]);
  });

  test("parameters that a matrix points to are reached although nothing lists them", async () => {
    const peer = new ScriptedPeer([scripted.matrix(1, "router", [], { parametersLocation: [2] })]);
    peer.onDirectory = (path) => {
      const children = path.length === 3 ? [parameter(1, "gain", 4n)] : [];
      return path[0] === 2 && (peer.send(peer.listing(path, children)), true);
    };
    expect(await peer.settle((await peer.client()).get("2.1.3.1"))).toBe(4);
  });

  test("every call ends with its signal, and the client carries on", async () => {
    const peer = new ScriptedPeer();
    const client = await peer.client();
    await peer.settle(client.walk());
    peer.onDirectory = peer.onSet = peer.onRoute = () => true;
    const controller = new AbortController();
    const { signal } = controller;
    const calls = Promise.allSettled([
      client.walk("", { signal }),
      client.get("desk/studio/gain", { signal }),
      client.set("desk/studio/gain", 1, { signal }),
      client.route("desk/router", [{ target: 1, sources: [1] }], { signal }),
      client.watch("desk", () => undefined, { signal }),
    ]);
    await peer.pass(50);
    controller.abort("enough");
    expect(await calls).toEqual(Array(5).fill({ status: "rejected", reason: "enough" }));
    peer.onSet = undefined;
    expect(await peer.settle(client.set("desk/studio/gain", 2))).toBe(2);
  });

  test("a refused connection and a mute peer each reject with cause and remedy", async () => {
    const peer = new ScriptedPeer();
    peer.onDirectory = () => true;
    await expect(peer.client()).rejects.toThrow("desk:9000 does not answer. Check the address");
    peer.stop();
    await expect(peer.client()).rejects.toThrow(
      "desk:9000 cannot be reached (connection refused).",
    );
  });

  test("on a serial line, a board that restarts when the port opens is asked again", async () => {
    const peer = new ScriptedPeer();
    peer.onDirectory = () => peer.messages.length === 1;
    const serial = { open: () => peer.host.tcp.connect({ host: "desk", port: 9000 }) };
    const via = { ...peer.host, serial };
    const client = await peer.settle(EmberClient.connect({ path: "/dev/ttyUSB0" }, { via }));
    expect(await peer.settle(client.get("desk/studio/gain"))).toBe(0.5);
  });

  test("closing rejects what is under way, and dials no more", async () => {
    const peer = new ScriptedPeer();
    const client = await peer.client();
    peer.onDirectory = () => true;
    const walking = client.walk();
    await peer.pass(20);
    client.close();
    await expect(walking).rejects.toMatchObject({ code: "disconnected" });
    await peer.pass(1000);
    expect(peer.connections).toBe(1);
  });
});
