// The consumer's picture of a tree whose provider is slow, busy, silent or odd.

import { describe, expect, test } from "vitest";
import { CommandRequest, Command, Part, WatchState } from "../../../src/ember/index.ts";
import { matrix, node, parameter, ScriptedPeer } from "./scripted-peer.ts";

const upTo = (length) => Array.from({ length }, (_, n) => n);
const isAt = (path, wanted) => path.join() === wanted.join();
const all = (element) => [element, ...element.children.flatMap(all)];
const nodes = (count) => upTo(count).map((n) => node(n, `n${n}`, [parameter(1, "p", 1n)]));

async function connected(peer, options?) {
  const client: any = await peer.client(options);
  const timed = async (promise) => {
    const start = peer.host.clock.now();
    return { result: (await peer.settle(promise)) as any, took: peer.host.clock.now() - start };
  };
  return { client, timed };
}

/** Answers the directory of element 1 with one message for each piece. */
function inPieces(peer, pieces, interval) {
  peer.onDirectory = (path) => {
    if (!isAt(path, [1])) return false;
    pieces.forEach((piece, n) => peer.later(interval * n, () => peer.send(piece)));
    return true;
  };
  return peer;
}

describe("an answer is over only when the provider has finished it", () => {
  const OUTSIDE_IN = [0, 59, ...upTo(59).slice(1)];
  const channels = (order) => order.map((n) => parameter(n, `ch${n}`, BigInt(n)));
  const listedIn = (order, interval) => {
    const peer = new ScriptedPeer([node(1, "desk", channels(order))]);
    const pieces = channels(order).map((it) => peer.listing([1], [it]));
    return inPieces(peer, pieces, interval);
  };

  test.each(["targets", "sources"])("a matrix's 60 %s come one to a message", async (side) => {
    const counts = { addressingMode: 1, targetCount: 60, sourceCount: 60 };
    const pieces = upTo(60).map((n) => [
      { kind: "matrix", path: [1], [side]: [{ number: 2 * n }] },
    ]);
    const peer = inPieces(new ScriptedPeer([matrix(1, "m", [], counts)]), pieces, 20);
    const { client } = await connected(peer);
    const { top, timedOut }: any = await peer.settle(client.walk("m"));
    expect([top[side], timedOut]).toEqual([upTo(60).map((n) => 2 * n), []]);
  });

  test.each([
    ["in the order 0, 59, 1, 2", OUTSIDE_IN, 20],
    ["further apart than the quiet period", upTo(60), 250],
    ["with sparse numbers in no order", upTo(60).map((n) => ((n * 37) % 60) * 1024), 20],
  ])("60 children come %s", async (_, order, interval) => {
    const peer = listedIn(order, interval);
    const { client } = await connected(peer);
    expect(((await peer.settle(client.walk("desk"))) as any).top.children).toHaveLength(60);
  });

  test("the last of slow children is found by its name", async () => {
    const peer = listedIn(upTo(10), 250);
    const { client } = await connected(peer);
    expect(await peer.settle(client.get("desk/ch9"))).toBe(9);
  });

  test("a watch does not call a child missing that is still to come", () => {
    const peer = listedIn(OUTSIDE_IN, 40);
    const { states } = peer.watch("desk/ch58");
    peer.host.clock.advance(2000);
    expect(states).toEqual([WatchState.found]);
  });

  test("all that lies under one child comes before the next child", async () => {
    const pieces = [1, 2].flatMap((child) => [
      [{ kind: "node", path: [1, child], contents: { identifier: `n${child}` } }],
      ...upTo(40).map((n) => [{ ...parameter(undefined, `p${n}`, 1n), path: [1, child, n] }]),
    ]);
    const peer = inPieces(new ScriptedPeer([node(1, "desk")]), pieces, 20);
    const { client } = await connected(peer);
    const { top }: any = await peer.settle(client.walk("desk", { depth: 1 }));
    expect(top.children.map(({ name }) => name)).toEqual(["n1", "n2"]);
  });

  /** It answers after `before` ms, and drops all requests until `after` ms beyond that. */
  function busy(tree, before, after) {
    const peer = new ScriptedPeer(tree);
    let freeAt = 0;
    peer.onDirectory = (path) => {
      const now = peer.host.clock.now();
      if (now < freeAt) return true;
      freeAt = now + before + after;
      if (peer.at(path).children.length) peer.later(before, () => peer.send(peer.listing(path)));
      return true;
    };
    return peer;
  }

  test.each([
    [12, 50, 0],
    [12, 0, 80],
    [12, 700, 0],
    [300, 10, 0],
  ])("%i nodes outlast a provider that is busy for %i + %i ms", async (count, before, after) => {
    const peer = busy([node(1, "desk", nodes(count))], before, after);
    const { client } = await connected(peer);
    const { top, timedOut }: any = await peer.settle(client.walk());
    expect([all(top).length, timedOut]).toEqual([2 + 2 * count, []]);
    expect(client.counters.slips).toBeGreaterThan(0);
    expect(peer.commands(32).length).toBeLessThan(2 * count + 50);
  });

  test("the engine asks a busy provider again too", () => {
    const peer = busy([node(1, "desk", nodes(4))], 50, 0);
    const { consumer } = peer.watch("desk");
    const outcomes: number[] = [];
    for (const n of upTo(4)) {
      const request = new CommandRequest({ onDone: ({ outcome }) => outcomes.push(outcome) });
      consumer.submit(request.ask(Command.getDirectory, Part.node).at([1, n], 2));
    }
    peer.host.clock.advance(5000);
    expect(outcomes).toEqual([0, 0, 0, 0]);
  });

  test("a provider that is merely slow is asked nothing twice", async () => {
    const peer = new ScriptedPeer([node(1, "desk", nodes(12))]);
    let freeAt = 0;
    peer.onDirectory = (path) => {
      const now = peer.host.clock.now();
      freeAt = Math.max(freeAt, now) + 1200;
      peer.later(freeAt - now, () => peer.send(peer.listing(path)));
      return true;
    };
    const { client } = await connected(peer);
    expect(((await peer.settle(client.walk())) as any).timedOut).toEqual([]);
    expect(peer.commands(32)).toHaveLength(new Set(peer.commands(32)).size);
  });
});

describe("what a provider reports outranks what it declared and what we remember", () => {
  const gain = () => [node(1, "desk", [parameter(1, "gain", -200n, { factor: 10 })])];

  test.each([
    ["a value", "60166b14a0126910a0040d020101a1083106a2040202ff38"],
    [
      "a name and a value",
      [{ kind: "parameter", path: [1, 1], contents: { identifier: "gain", value: -200n } }],
    ],
  ])("a parameter known only from a change with %s is listed first", async (_, change) => {
    const peer = new ScriptedPeer(gain());
    peer.onConnect = () => peer.send(change);
    const { client } = await connected(peer);
    expect(await peer.settle(client.find("1.1"))).toMatchObject({
      path: "desk/gain",
      display: "-20",
    });
  });

  test("a watch shows no value of a newcomer before it knows its factor", async () => {
    const peer = new ScriptedPeer(gain());
    const { client } = await connected(peer);
    const shown: string[] = [];
    await peer.settle(client.watch("desk", ({ element }) => shown.push(element.display)));
    peer.at([1]).children.push(parameter(2, "trim", 0n, { factor: 10 }));
    peer.change([1, 2], 10n);
    peer.change([1, 2], 20n);
    await peer.pass(1000);
    expect(shown).toEqual(["-20", "2"]);
  });

  test("a stream is subscribed to although a change came ahead of its listing", () => {
    const peer = new ScriptedPeer([node(1, "d", [parameter(1, "m", 0n, { streamIdentifier: 7 })])]);
    peer.onDirectory = (path) => isAt(path, [1]) && (peer.change([1, 1], 1n), false);
    peer.watch("1.1");
    expect(peer.commands(30)).toEqual(["1.1"]);
  });

  async function watchedTree() {
    const peer = new ScriptedPeer([node(1, "desk", nodes(2000))]);
    const { client } = await connected(peer);
    const seen: string[] = [];
    for (const type of ["appear", "vanish"])
      client.on(type, (it) => seen.push(`${type} ${it.path}`));
    await peer.settle(client.watch("desk", ({ element }) => seen.push(element.path)));
    seen.length = peer.messages.length = 0;
    return { peer, seen };
  }

  test("in a watched tree of 2,000 nodes only what is new is listed", async () => {
    const { peer, seen } = await watchedTree();
    const added = [parameter(2, "extra", 5n), node(3, "more", [parameter(1, "deep", 6n)])];
    peer.at([1, 7]).children.push(...added);
    peer.send(peer.listing([1, 7], added));
    await peer.pass(2000);
    expect(peer.commands(32)).toEqual(["1.7.3"]);
    expect(seen).toEqual([
      ...["appear desk/n7/extra", "appear desk/n7/more"],
      ...["desk/n7/extra", "desk/n7/more/deep"],
    ]);
    await peer.pass(61_000);
    expect(peer.commands(32).length).toBeLessThan(10);
  });

  test("an element that goes offline and is no longer listed vanishes", async () => {
    const { peer, seen } = await watchedTree();
    peer.at([1, 7]).children = [parameter(2, "other", undefined)];
    peer.send([{ kind: "parameter", path: [1, 7, 1], contents: { isOnline: false } }]);
    await peer.pass(2000);
    expect(seen).toEqual(["desk/n7/p", "appear desk/n7/other", "vanish desk/n7/p"]);
    expect(peer.commands(32)).toEqual(["1.7"]);
  });

  test("a matrix that counts from 1 is shown and routed beyond its declared counts", async () => {
    const connections = [1, 2, 3, 4].map((target) => ({ target, sources: [1] }));
    const peer = new ScriptedPeer([matrix(1, "m", connections)]);
    const { client } = await connected(peer);
    const made: any = await peer.settle(client.route("m", [{ target: 4, sources: [8] }]));
    expect(made.get(4)).toEqual([8]);
    expect(client.root.children[0].targets).toContain(4);
  });

  test("a signal that a matrix no longer lists is forgotten", async () => {
    const router = { ...matrix(1, "m"), targets: [{ number: 5 }, { number: 9 }] };
    const peer = new ScriptedPeer([router]);
    const { client } = await connected(peer);
    await peer.settle(client.walk("m"));
    router.targets.pop();
    expect(((await peer.settle(client.walk("m"))) as any).top.targets).toEqual([5]);
  });

  test("a node that is listed again as a parameter is a parameter", async () => {
    const peer = new ScriptedPeer([node(1, "desk", [node(1, "x")])]);
    const { client } = await connected(peer);
    await peer.settle(client.walk());
    peer.at([1]).children = [parameter(1, "x", 4n)];
    await peer.settle(client.walk());
    expect(await peer.settle(client.get("desk/x"))).toBe(4);
  });

  test("a read-only meter that moves has not taken a set", async () => {
    const peer = new ScriptedPeer([parameter(1, "meter", 1n, { access: 1 })]);
    peer.onSet = (path) => (peer.change(path, 2n), true);
    const { client } = await connected(peer);
    await expect(peer.settle(client.set("meter", 9))).rejects.toThrow("It is read-only");
  });
});

describe("a part of the tree that is silent or odd does not block or falsify the rest", () => {
  const CROSSPOINT = [1, 0, 3, 2, 5];
  function router() {
    const peer = new ScriptedPeer([matrix(1, "m", [], { parametersLocation: 0 })]);
    peer.onDirectory = (path) => {
      if (isAt(path, CROSSPOINT)) peer.send(peer.listing(path, [parameter(1, "gain", -3n)]));
      return path.length > 1;
    };
    return peer;
  }

  test.each(["1.0.3.2.5.1", "m/#0/#3/#2/#5/gain"])("%s is asked for directly", async (path) => {
    const peer = router();
    const { client, timed } = await connected(peer);
    const { result, took } = await timed(client.get(path));
    expect([result, took < 1000]).toEqual([-3, true]);
    expect(((await peer.settle(client.walk())) as any).timedOut).toEqual([]);
  });

  test("a watch reaches such a crosspoint too, and stays with it", () => {
    const peer = router();
    const { values, states } = peer.watch("m/#0/#3/#2/#5/gain");
    peer.host.clock.advance(200_000);
    expect([values[0], states]).toEqual([-3, [WatchState.found]]);
  });

  test("a crosspoint that does not answer leaves nothing in the tree", async () => {
    const peer = router();
    const { client } = await connected(peer);
    await expect(peer.settle(client.get("1.0.3.2.6.1"))).rejects.toThrow("no answer for m/#0");
    expect(all(client.root).map(({ path }) => path)).toEqual(["", "m"]);
  });

  test("a parameter is reached by number through a node that is silent", async () => {
    const peer = new ScriptedPeer();
    peer.onDirectory = (path) => isAt(path, [1]);
    const { client } = await connected(peer);
    expect(await peer.settle(client.get("1.2.6"))).toBe(0.5);
  });

  test("a matrix that lists nothing is routed", async () => {
    const peer = new ScriptedPeer();
    peer.onDirectory = (path) => isAt(path, [1, 4]);
    const { client, timed } = await connected(peer);
    const { took } = await timed(client.route("desk/router", [{ target: 1, sources: [2] }]));
    expect(took).toBeLessThan(1000);
  });

  test("the waits for 80 silent nodes overlap", async () => {
    const peer = new ScriptedPeer([node(1, "desk", nodes(80))]);
    peer.onDirectory = (path) => path.length > 1;
    const { client, timed } = await connected(peer);
    const { result, took } = await timed(client.walk());
    expect(result.timedOut).toHaveLength(80);
    expect(took).toBeLessThan(5000);
  });

  const ODD_NAMES = ["Mic", "Mic", "I/O", "#1", "7", "1.2", "tab\there", " padded ", "a.b"];
  const odd = () => ODD_NAMES.map((name, n) => parameter(n + 1, name, BigInt(n + 1)));

  test("each element's path leads back to it, whatever its identifier", async () => {
    const peer = new ScriptedPeer([...odd(), node(20, "desk", odd())]);
    const { client } = await connected(peer);
    const { top }: any = await peer.settle(client.walk());
    const numbersOf = async (path) => ((await peer.settle(client.find(path))) as any).numbers;
    for (const element of all(top)) {
      expect(await numbersOf(element.path)).toEqual(element.numbers);
    }
    expect(await numbersOf("desk/padded")).toEqual([20, 8]);
    expect(await peer.settle(client.get("desk/I/O"))).toBe(3);
  });

  test("a write to a name is refused if a namesake comes in a later message", async () => {
    const peer = new ScriptedPeer([node(1, "desk", odd())]);
    const pieces = odd().map((it) => peer.listing([1], [it]));
    const { client } = await connected(inPieces(peer, pieces, 20));
    await expect(peer.settle(client.set("desk/Mic", 9))).rejects.toThrow("desk/#1, desk/#2");
    expect(peer.at([1, 1]).contents.value).toBe(1n);
    expect(await peer.settle(client.set("desk/#2", 9))).toBe(9);
  });

  test("nor does a route or a call go through a node that has a namesake", async () => {
    const inner = [matrix(1, "m"), { kind: "function", number: 2, contents: { identifier: "f" } }];
    const peer = new ScriptedPeer([node(1, "card", inner), node(2, "card", inner)]);
    const { client } = await connected(peer);
    const calls = [client.invoke("card/f"), client.route("card/m", [{ target: 0, sources: [] }])];
    const results: any = await peer.settle(Promise.allSettled(calls));
    for (const { reason } of results) expect(reason?.message).toContain("are called card");
  });

  test("an end of contents inside a definite length is read, and counted", async () => {
    const peer = new ScriptedPeer([node(1, "d")]);
    const answer = "601c6b1aa0186916a0040d020101a10e310ca0030c0170a2030201050000";
    peer.onDirectory = (path) => isAt(path, [1]) && (peer.send(answer), true);
    const { client } = await connected(peer);
    expect(await peer.settle(client.get("d/p"))).toBe(5);
    expect(client.counters).toMatchObject({ slips: 1, badMessages: 0 });
    expect(peer.watch("d/p").values).toEqual([5]);
  });

  test("a directory that breaks off is not taken for an empty one", async () => {
    const peer = new ScriptedPeer([node(1, "d")]);
    // Parameter 1.1 is whole. What follows it has a length that overruns the message.
    const answer = "601e6b1ca0166914a0040d020101a10c310aa0030c0170a203020105a002697f";
    peer.onDirectory = (path) => isAt(path, [1]) && (peer.send(answer), true);
    const { client } = await connected(peer);
    expect(((await peer.settle(client.walk())) as any).timedOut).toHaveLength(1);
    await expect(peer.settle(client.get("d/p"))).rejects.toThrow(/undecodable.*--trace/);
  });

  test("a directory of which a frame was lost is asked for again", async () => {
    const peer = new ScriptedPeer([node(1, "desk", nodes(3))]);
    peer.onDirectory = (path) => {
      if (!isAt(path, [1])) return false;
      peer.onDirectory = undefined;
      peer.send(peer.listing(path, nodes(2)));
      peer.write("fe000e0001c00102320260dead ff");
      return true;
    };
    const { client } = await connected(peer);
    expect(((await peer.settle(client.walk("desk"))) as any).top.children).toHaveLength(3);
  });

  test("a provider that sends changes hears from its consumer every 4 s", () => {
    const peer = new ScriptedPeer();
    peer.watch("desk/studio/gain");
    for (let second = 0; second < 12; second++) {
      peer.change([1, 2, 6], second);
      peer.host.clock.advance(1000);
    }
    const probes = peer.frames.filter(({ command }) => command === 1);
    expect(probes.map(({ at }) => at)).toEqual([4000, 8000, 12_000]);
  });
});
