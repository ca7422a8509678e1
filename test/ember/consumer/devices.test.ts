// What devices in the field do. Each behaviour is shown to the promise API and to a bare watch.

import { describe, expect, test } from "vitest";
import { encodeGlow, WatchState } from "../../../src/ember/index.ts";
import { framesOf } from "../../support/s101.ts";
import { matrix, node, parameter, ScriptedPeer } from "./scripted-peer.ts";

const ON_AIR = [1, 2, 5];
const ROUTER = [1, 4];
const isAt = (path, wanted) => path.join() === wanted.join();
const paths = (element) => [element.path, ...element.children.flatMap(paths)];
const WHOLE_DESK = ["", "desk", "desk/studio", "desk/studio/onAir", "desk/studio/gain"].concat([
  "desk/empty",
  "desk/router",
]);

async function connected(tree?, options?) {
  const peer = new ScriptedPeer(tree);
  const client = await peer.client(options);
  const timed = async (promise) => {
    const start = peer.host.clock.now();
    return { result: await peer.settle(promise), took: peer.host.clock.now() - start };
  };
  return { peer, client, timed };
}

describe("an empty node", () => {
  test.each([
    ["its bare path", "60806b80a0806a80a0040d0201030000000000000000"],
    ["an empty child list", [{ kind: "node", path: [1, 3], children: [] }]],
    ["its contents", [{ kind: "node", path: [1, 3], contents: { identifier: "empty" } }]],
    ["nested nodes", [{ kind: "node", number: 1, children: [{ kind: "node", number: 3 }] }]],
  ])("that answers with %s ends the request", async (_, answer) => {
    const { peer, client, timed } = await connected();
    peer.onDirectory = (path) => isAt(path, [1, 3]) && (peer.send(answer), true);
    const { result, took }: any = await timed(client.walk());
    expect(paths(result.top)).toEqual(WHOLE_DESK);
    expect(result.timedOut).toEqual([]);
    expect(took).toBeLessThan(1000);
  });

  test("that never answers is named, and the rest of the walk is kept", async () => {
    const { peer, client } = await connected();
    peer.onDirectory = (path) => isAt(path, [1, 3]);
    const { top, timedOut } = await peer.settle(client.walk());
    expect(paths(top)).toEqual(WHOLE_DESK);
    expect(timedOut.map(({ path }) => path)).toEqual(["desk/empty"]);
  });
});

test("a console that answers only the first GetDirectory of a message is walked", async () => {
  const many = Array.from({ length: 40 }, (_, n) => node(n, `n${n}`, [parameter(1, "p", 1n)]));
  const { peer, client } = await connected([node(1, "desk", many)]);
  const { top } = await peer.settle(client.walk());
  expect(paths(top)).toHaveLength(82);
  expect(peer.messages.map(({ elements }) => elements.length)).toEqual(peer.messages.map(() => 1));
});

describe("an answer in several messages with no end marker", () => {
  const channels = Array.from({ length: 20 }, (_, n) => parameter(n, `ch${n}`, BigInt(n)));
  function inPieces(peer) {
    peer.onDirectory = (path) => {
      if (!isAt(path, [1])) return false;
      channels.forEach((it, n) => peer.later(80 * n, () => peer.send(peer.listing(path, [it]))));
      return true;
    };
  }

  test("is merged, for a directory", async () => {
    const { peer, client } = await connected([node(1, "desk", channels)]);
    inPieces(peer);
    expect((await peer.settle(client.walk("desk"))).top.children).toHaveLength(20);
  });

  test("is waited for by a watch", () => {
    const peer = new ScriptedPeer([node(1, "desk", channels)]);
    inPieces(peer);
    const { states, values } = peer.watch("desk/ch19");
    peer.host.clock.advance(1000);
    expect([states, values]).toEqual([[WatchState.found], [19]]);
  });

  test("is merged, for a matrix, with no count checked", async () => {
    const { peer, client } = await connected([matrix(1, "router", [], { addressingMode: 1 })]);
    peer.onDirectory = (path) => {
      for (let n = 0; n < 4 && path.length > 0; n++) {
        const part = {
          targets: [{ number: 10 * n }],
          connections: [{ target: 10 * n, sources: [n] }],
        };
        peer.later(80 * n, () => peer.send([{ kind: "matrix", path, ...part }]));
      }
      return path.length > 0;
    };
    const { top }: any = await peer.settle(client.walk("router"));
    expect(top.targets).toEqual([0, 10, 20, 30]);
    expect([...top.connections.values()]).toEqual([[0], [1], [2], [3]]);
  });

  test("ends although a meter repeats its whole description", async () => {
    const { peer, client, timed } = await connected();
    const repeat = () => {
      peer.send([
        { kind: "parameter", path: [1, 2, 6], contents: { identifier: "gain", value: 1 } },
      ]);
      peer.later(20, repeat);
    };
    await peer.settle(client.find("desk/studio/gain"));
    repeat();
    expect((await timed(client.walk("desk/studio"))).took).toBeLessThan(1000);
  });

  test("is not mistaken for a change that comes first", async () => {
    const { peer, client } = await connected();
    peer.onDirectory = (path) => {
      if (!isAt(path, [1, 2])) return false;
      peer.change(ON_AIR, true);
      peer.later(1000, () => peer.send(peer.listing(path)));
      return true;
    };
    expect(paths((await peer.settle(client.walk())).top)).toEqual(WHOLE_DESK);
  });
});

describe("frames", () => {
  test("sent never exceed the 1,024 bytes of a small receive buffer", async () => {
    const sent: number[] = [];
    const onTraffic = (direction, bytes) => direction === "sent" && sent.push(...bytes);
    const { peer, client } = await connected([parameter(1, "blob", new Uint8Array(0))], {
      onTraffic,
    });
    const blob = new Uint8Array(5000).fill(0xfe);
    expect(await peer.settle(client.set("blob", blob))).toHaveLength(5000);
    const sizes = Buffer.from(sent)
      .toString("latin1")
      .match(/\xfe[^\xff]*\xff/g)!
      .map((it) => it.length);
    expect(sizes.length).toBeGreaterThan(10);
    expect(Math.max(...sizes)).toBeLessThanOrEqual(1024);
  });

  test("of 1,290 bytes after unescaping are accepted", () => {
    const peer = new ScriptedPeer();
    const { values } = peer.watch("desk/studio/onAir");
    const withText = (length) => {
      const contents = { description: "x".repeat(length), value: true };
      return encodeGlow({ elements: [{ kind: "parameter", path: ON_AIR, contents }] });
    };
    const payload = withText(1000 + 1279 - withText(1000).length);
    const frame = [0x00, 0x0e, 0x00, 0x01, 0xc0, 0x01, 0x02, 0x32, 0x02, ...payload];
    let crc = 0xffff;
    for (const byte of frame) {
      crc ^= byte;
      for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
    }
    frame.push(~crc & 0xff, (~crc >> 8) & 0xff);
    expect(frame).toHaveLength(1290);
    const escaped = frame.flatMap((byte) => (byte >= 0xf8 ? [0xfd, byte ^ 0x20] : byte));
    peer.write(Uint8Array.of(0xfe, ...escaped, 0xff));
    peer.host.clock.advance();
    expect(values).toEqual([false, true]);
  });

  test("that are bad are dropped, even the first, and the connection is kept", () => {
    const peer = new ScriptedPeer();
    peer.onConnect = () => peer.write("fe000e0001c001 fe000e0001c00102320260dead ff 0102");
    const { values, consumer } = peer.watch("desk/studio/onAir");
    expect(values[0]).toBe(false);
    expect(consumer.counters).toMatchObject({ badFrames: 2, drops: 0 });
    expect(peer.connections).toBe(1);
  });

  test("that are lost make a watch read its value again", () => {
    const peer = new ScriptedPeer();
    const { values } = peer.watch("desk/studio/onAir");
    peer.at(ON_AIR).contents.value = true;
    peer.write("fe000e0001c00102320260dead ff");
    peer.host.clock.advance(1000);
    expect(values).toEqual([false, true]);
  });

  test("of provider state, empty last packets and unasked variant 2 are all read", () => {
    const peer = new ScriptedPeer();
    const { values, consumer } = peer.watch("desk/studio/gain");
    const change = (value) => [{ kind: "parameter", path: [1, 2, 6], contents: { value } }];
    peer.write("fe000e0301010086ff");
    peer.send(change(1), 2);
    const [whole] = framesOf(encodeGlow({ elements: change(2) as any }), 2);
    whole[10] = 0x80;
    peer.write(whole);
    peer.write("fe000e00016001023202712bff");
    peer.send(change(3));
    peer.host.clock.advance();
    expect(values).toEqual([0.5, 1, 2, 3]);
    expect(consumer.counters).toMatchObject({ badFrames: 0, badMessages: 0 });
  });
});

describe("keep-alives", () => {
  const probes = (peer) => peer.frames.filter(({ command }) => command === 1);

  test("need no answer from a peer that sends data", () => {
    const peer = new ScriptedPeer();
    peer.answersKeepAlives = false;
    const { consumer } = peer.watch("desk/studio/gain");
    for (let second = 0; second < 50; second++) {
      peer.change([1, 2, 6], second);
      peer.host.clock.advance(1000);
    }
    expect(consumer.counters.drops).toBe(0);
  });

  test("probe after 4 s of silence, and a dead peer is dialled again", () => {
    const peer = new ScriptedPeer();
    peer.answersKeepAlives = false;
    const { states } = peer.watch("desk/studio/gain");
    peer.host.clock.advance(10_000);
    expect(probes(peer).map(({ at }) => at)).toEqual([4000, 8000]);
    expect(states).toEqual([WatchState.found, WatchState.seeking, WatchState.found]);
    expect(peer.connections).toBe(2);
  });

  test("are answered at once", () => {
    const peer = new ScriptedPeer();
    peer.watch("desk/studio/gain");
    peer.write("fe000e010194e4ff");
    peer.host.clock.advance();
    expect(peer.frames.at(-1)).toEqual({ command: 2, variant: 1, at: 1000 });
  });
});

describe("routing", () => {
  test("with connect and disconnect works on a 1:N matrix", async () => {
    const { peer, client } = await connected();
    const route = (operation) =>
      peer.settle(client.route("desk/router", [{ target: 0, sources: [5], operation }]));
    expect(await route("connect")).toEqual(new Map([[0, [5]]]));
    peer.onRoute = () => (peer.tally(ROUTER, [{ target: 0, disposition: 1 }]), true);
    expect(await route("disconnect")).toEqual(new Map([[0, []]]));
    const sent = peer.messages.flatMap(({ elements }) => elements[0].connections ?? []);
    expect(sent.map(({ operation }) => operation)).toEqual([1, 2]);
  });

  function zeroFirst(peer, real) {
    peer.onRoute = () => {
      peer.tally(ROUTER, [{ target: 0, sources: [0], disposition: 1 }]);
      peer.later(60, () => peer.tally(ROUTER, [{ target: 0, sources: [real], disposition: 1 }]));
      return true;
    };
  }

  test("succeeds although source 0 is reported before the real one", async () => {
    const { peer, client } = await connected();
    zeroFirst(peer, 5);
    const made = await peer.settle(client.route("desk/router", [{ target: 0, sources: [5] }]));
    expect(made.get(0)).toEqual([5]);
  });

  test("to source 0 is not taken for made on that first tally", async () => {
    const { peer, client } = await connected();
    zeroFirst(peer, 1);
    const routing = client.route("desk/router", [{ target: 0, sources: [0] }]);
    await expect(peer.settle(routing)).rejects.toThrow("target 0 has source 1");
  });

  test("to the present source does not hang on a silent device", async () => {
    const { peer, client, timed } = await connected();
    peer.onRoute = () => true;
    const { result, took } = await timed(
      client.route("desk/router", [{ target: 0, sources: [1] }]),
    );
    expect(result).toEqual(new Map([[0, [1]]]));
    expect(took).toBeLessThan(1000);
  });
});

describe("a device that stays silent on a set", () => {
  test("to its current value does not hang the call", async () => {
    const { peer, client, timed } = await connected();
    peer.onSet = () => true;
    const { result, took } = await timed(client.set("desk/studio/gain", 0.5));
    expect(result).toBe(0.5);
    expect(took).toBeLessThan(1000);
  });

  test("to another value has refused it", async () => {
    const { peer, client } = await connected();
    peer.onSet = () => true;
    const setting = peer.settle(client.set("desk/studio/gain", 2));
    await expect(setting).rejects.toMatchObject({ code: "refused" });
  });

  test("because it is slow is waited for", async () => {
    const { peer, client } = await connected();
    peer.onSet = (path, value) => (peer.later(2000, () => peer.change(path, value)), true);
    expect(await peer.settle(client.set("desk/studio/gain", 2))).toBe(2);
  });
});

test("a parameter is read by listing its parent", async () => {
  const { peer, client } = await connected();
  expect(await peer.settle(client.get("desk/studio/gain"))).toBe(0.5);
  await peer.pass(500);
  peer.at([1, 2, 6]).contents.value = 0.75;
  expect(await peer.settle(client.get("desk/studio/gain"))).toBe(0.75);
  expect(peer.commands(32)).toEqual(["", "1", "1.2", "1.2"]);
});

test("an enumeration that ends in a line feed keeps its indices", async () => {
  const mode = parameter(1, "mode", 2n, { enumeration: "Off\n\nLive\n" });
  const { peer, client } = await connected([mode]);
  expect((await peer.settle(client.find("mode", { kind: "parameter" }))).display).toBe("Live");
  expect(await peer.settle(client.set("mode", "Off"))).toBe(0);
  expect(await peer.settle(client.set("mode", "Live"))).toBe(2);
});

test("a parameter with neither value nor type is listed, and can be set", async () => {
  const { peer, client } = await connected([parameter(1, "odd", undefined)]);
  expect(await peer.settle(client.find("odd"))).toMatchObject({
    type: "unknown",
    value: undefined,
  });
  expect(await peer.settle(client.set("odd", "text"))).toBe("text");
});

test("64-bit values and 31-bit numbers are kept whole", async () => {
  const numbers = [4096, 1, 15, 4098, 73729, 2 ** 31 - 1];
  const leaf = parameter(numbers[5], "frames", -(2n ** 63n));
  const tree = numbers.slice(0, 5).reduceRight((child, n) => node(n, `n${n}`, [child]), leaf);
  const { peer, client } = await connected([tree]);
  expect(await peer.settle(client.get(numbers.join(".")))).toBe(-(2n ** 63n));
  expect(await peer.settle(client.set(numbers, 2n ** 63n - 1n))).toBe(2n ** 63n - 1n);
  const { values, watch } = peer.watch("n4096/n1/n15/n4098/n73729/frames");
  expect([values, [...watch.numbers]]).toEqual([[2n ** 63n - 1n], numbers]);
});

test("unknown tags, padded lengths, NaN and a value before its identifier are read", () => {
  const peer = new ScriptedPeer();
  // Parameter 7: value NaN, unknown field [25], then the identifier "x" with a long-form length.
  const contents = "a206090481040003 b903020101 a081040c810178";
  const answer = `60806b80a0806180a003020107a1803180 ${contents} ${"00".repeat(12)}`;
  peer.onDirectory = () => (peer.send(answer), true);
  expect(peer.watch("x").values).toEqual([NaN]);
});

test("a mislabelled element is found by its path", async () => {
  const { peer, client } = await connected();
  const router = await peer.settle(client.find("desk/router"));
  const change = { kind: "parameter", number: 6, contents: { value: 9.5 } };
  await peer.settle(client.find("desk/studio/gain"));
  peer.send([
    { kind: "node", path: ROUTER },
    { kind: "parameter", path: [1, 2], children: [change] },
  ]);
  await peer.pass(10);
  expect(router.kind).toBe("matrix");
  expect(await peer.settle(client.find("desk/studio"))).toMatchObject({ kind: "node" });
  expect(await peer.settle(client.find("desk/studio/gain"))).toMatchObject({ value: 9.5 });
});

describe("a tiny provider that sends its tree once and ignores GetDirectory", () => {
  function tiny() {
    const peer = new ScriptedPeer([node(1, "box", [parameter(1, "onAir", true)])]);
    peer.onConnect = () => peer.send(peer.tree);
    peer.onDirectory = () => true;
    return peer;
  }

  test("is walked and read", async () => {
    const peer = tiny();
    const client = await peer.client();
    expect(await peer.settle(client.get("box/onAir"))).toBe(true);
    expect((await peer.settle(client.walk())).timedOut).toEqual([]);
  });

  test("is watched without a break", () => {
    const peer = tiny();
    const { states, values } = peer.watch("box/onAir");
    peer.host.clock.advance(200_000);
    peer.change([1, 1], false);
    peer.host.clock.advance();
    expect([states, values]).toEqual([[WatchState.found], [true, false]]);
  });
});
