import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Consumer, InvokeRequest, Outcome, RemotePath } from "../../../src/ember/index.ts";
import { encodeGlow, SetRequest, StreamFormat, WatchState } from "../../../src/ember/index.ts";
import { valueOf } from "../../support/device.ts";
import { fromHex, toHex } from "../../support/hex.ts";
import { desk, func, node, parameter, ScriptedPeer } from "./scripted-peer.ts";

const { seeking, found, missing, offline } = WatchState;

function outcomes() {
  const ended: number[] = [];
  const results: unknown[] = [];
  const onResult = (value) => results.push(value.toPlain());
  return { ended, results, onResult, onDone: ({ outcome }) => ended.push(outcome) };
}

describe("a watch", () => {
  test.each(["desk/studio/onAir", "1.2.5", "/desk/#2/onAir"])("finds %s and follows it", (path) => {
    const peer = new ScriptedPeer();
    const { values } = peer.watch(path);
    peer.change([1, 2, 6], 3);
    peer.change([1, 2, 5], true);
    peer.host.clock.advance();
    expect(values).toEqual([false, true]);
    expect(peer.commands(32)).toEqual(["", "1", "1.2"]);
  });

  test("finds its path again under new numbers, and ignores the old ones", () => {
    const peer = new ScriptedPeer();
    const { values, states, watch } = peer.watch("desk/studio/onAir");
    peer.tree = [node(9, "desk", [node(2, "studio", [parameter(7, "onAir", true)])])];
    peer.stream.close();
    peer.host.clock.advance(1000);
    peer.send([{ kind: "parameter", path: [1, 2, 5], contents: { value: false } }]);
    peer.host.clock.advance();
    expect([values, [...watch.numbers]]).toEqual([
      [false, true],
      [9, 2, 7],
    ]);
    expect(states).toEqual([found, seeking, found]);
  });

  test("notices a renumbering that came without a drop, at its next check", () => {
    const peer = new ScriptedPeer();
    const { values, watch } = peer.watch("desk/studio/onAir", { recheck: 5000 });
    peer.at([1, 2]).children = [parameter(5, "mute", false), parameter(6, "onAir", true)];
    peer.host.clock.advance(5000);
    expect([values, [...watch.numbers]]).toEqual([
      [false, true],
      [1, 2, 6],
    ]);
  });

  test("says when its path is missing, and finds it once it is there", () => {
    const peer = new ScriptedPeer();
    const { values, states } = peer.watch("desk/studio/late");
    expect(states).toEqual([missing]);
    peer.at([1, 2]).children.push(parameter(9, "late", 1n));
    peer.host.clock.advance(5000);
    expect([states, values]).toEqual([[missing, found], [1]]);
  });

  test("goes offline with a node above it, and reads its value when that is back", () => {
    const peer = new ScriptedPeer();
    const { values, states } = peer.watch("desk/studio/onAir");
    const setOnline = (isOnline) => {
      peer.at([1, 2]).contents.isOnline = isOnline;
      peer.send([{ kind: "node", path: [1, 2], contents: { isOnline } }]);
    };
    setOnline(false);
    peer.host.clock.advance(20_000);
    expect(states).toEqual([found, offline]);
    peer.at([1, 2, 5]).contents.value = true;
    setOnline(true);
    peer.host.clock.advance();
    expect([states, values]).toEqual([
      [found, offline, found],
      [false, true],
    ]);
  });

  test("on a matrix hears its connections", () => {
    const peer = new ScriptedPeer();
    const { routes } = peer.watch("desk/router");
    peer.tally([1, 4], [{ target: 2, sources: [3, 4], disposition: 1 }]);
    peer.host.clock.advance();
    expect(routes).toEqual([
      [0, 1],
      [2, 3, 4],
    ]);
  });

  test("with a path beyond the limits is a mistake", () => {
    const consumer = new Consumer({ maxDepth: 2 });
    const watching = () => consumer.watch(new RemotePath("a/b/c"), { onState() {} });
    expect(watching).toThrow("Give a path of 1 to 2 names");
  });
});

describe("templates", () => {
  const strip = node(9, "strip", [node(1, "eq", [parameter(3, "gain", 1n, { format: "%d dB" })])]);
  const instance = (number, children) =>
    node(number, `ch${number}`, children, { templateReference: [1, 9] });
  const sparse = () => {
    const own = { kind: "node", number: 1, children: [{ ...parameter(3, undefined, 5n) }] };
    const template = { kind: "template", number: 9, element: strip };
    return new ScriptedPeer([node(1, "desk", [instance(1, []), instance(2, [own]), template])]);
  };

  test.each([
    ["ch1", 1],
    ["ch2", 5],
  ])("give a watch the names, and the value unless %s has its own", (channel, value) => {
    const peer = sparse();
    const { values, watch } = peer.watch(`desk/${channel}/eq/gain`);
    peer.host.clock.advance(20_000);
    expect([new Set(values), watch.state]).toEqual([new Set([value]), found]);
  });

  test("are filled into the mirror", async () => {
    const peer = sparse();
    const client = await peer.client();
    expect((await peer.settle(client.walk())).timedOut).toEqual([]);
    const gain = (channel) => peer.settle(client.find(`desk/${channel}/eq/gain`));
    expect(await gain("ch1")).toMatchObject({ display: "1 dB" });
    expect(await gain("ch2")).toMatchObject({ display: "5 dB" });
  });

  test("that refer to each other end in a missing path, and in a finite walk", async () => {
    const loop = (number, to) => {
      const inner = node(1, "again", [], { templateReference: [1, number] });
      return {
        kind: "template",
        number,
        element: node(number, "t", [inner], { templateReference: [1, to] }),
      };
    };
    const peer = new ScriptedPeer([node(1, "desk", [instance(1, []), loop(8, 9), loop(9, 8)])]);
    const { watch, dialer } = peer.watch("desk/ch1/gain");
    peer.host.clock.advance(10_000);
    expect(watch.state).toBe(missing);
    dialer.close();
    const client = await peer.client();
    expect((await peer.settle(client.walk())).top.children).toHaveLength(1);
  });
});

describe("streams", () => {
  // The bytes are those of Node's Buffer, which shares no code with the unpacker.
  const cases = Object.entries(StreamFormat).map(([name, format]) => {
    const [, kind, bits, order] = /(\D+)(\d+)(.*)/.exec(name)!;
    const size = Number(bits) / 8;
    const top = 2n ** BigInt(bits);
    const whole = kind === "int" ? -top / 2n + 3n : size === 8 ? top / 2n - 3n : top - 3n;
    const value = kind === "float" ? -12.625 : size === 8 ? whole : Number(whole);
    const type =
      kind === "float" ? (size === 4 ? "Float" : "Double") : kind === "int" ? "Int" : "UInt";
    const method = kind === "float" ? type : `${size === 8 ? "Big" : ""}${type}${bits}`;
    const bytes = Buffer.alloc(3 + size, 0x55);
    bytes[`write${method}${order.toUpperCase()}`](value, 3);
    return [name, format, bytes, value] as const;
  });
  function streamed(streamDescriptor) {
    const meter = parameter(1, "meter", undefined, { streamIdentifier: 40, streamDescriptor });
    const peer = new ScriptedPeer([meter]);
    const { values } = peer.watch("meter");
    const send = (value, streamIdentifier = 40) => {
      peer.send({ streams: [{ streamIdentifier, value }] });
      peer.host.clock.advance();
    };
    return { peer, values, send };
  }

  test.each(cases)("are unpacked from %s", (_, format, bytes, value) => {
    const { values, send } = streamed({ format, offset: 3 });
    send(bytes);
    expect(values).toEqual([value]);
  });

  test("are subscribed to, and plain values pass by their identifier", () => {
    const { peer, values, send } = streamed(undefined);
    send(7n);
    send(8n, 41);
    expect([peer.commands(30), values]).toEqual([["1"], [7]]);
  });

  test("too short for their descriptor give nothing, and the top of uint64 gives a real", () => {
    const { values, send } = streamed({ format: StreamFormat.uint64be, offset: 0 });
    send(fromHex("01020304"));
    send(fromHex("8000000000000000"));
    expect(values).toEqual([2 ** 63]);
  });
});

describe("requests", () => {
  test("time out one by one, and end when the link does", () => {
    const peer = new ScriptedPeer([...desk(), func(2, "slow")]);
    const { consumer } = peer.watch("desk");
    const listener = outcomes();
    const hasty = new InvokeRequest(listener).at([2], 1);
    hasty.timing = { timeout: 200, quiet: 10, patience: 50 };
    consumer.submit(new InvokeRequest(listener).at([2], 1));
    consumer.submit(hasty);
    peer.host.clock.advance(200);
    expect(listener.ended).toEqual([Outcome.timedOut]);
    peer.stop();
    peer.host.clock.advance();
    expect(listener.ended).toEqual([Outcome.timedOut, Outcome.disconnected]);
    expect(consumer.submit(hasty)).toBe(false);
  });

  test("get their own results, in whatever order those come", () => {
    const peer = new ScriptedPeer([func(2, "echo")]);
    peer.onCommand = (_, { invocation: { invocationId, arguments: result } }) =>
      peer.later(Number(result[0]), () =>
        peer.send({ invocationResult: { invocationId, result } }),
      );
    const { consumer } = peer.watch("echo");
    const [slow, quick] = [900, 100].map((delay) => {
      const listener = outcomes();
      const request = new InvokeRequest(listener).at([2], 1);
      request.arguments = [valueOf(delay), valueOf("é")];
      consumer.submit(request);
      return listener;
    });
    peer.host.clock.advance(1000);
    expect([slow.results, quick.results]).toEqual([
      [900, "é"],
      [100, "é"],
    ]);
    expect([...slow.ended, ...quick.ended]).toEqual([Outcome.done, Outcome.done]);
  });

  test("that are too long are not sent", () => {
    const peer = new ScriptedPeer();
    const { consumer, watch } = peer.watch("desk/studio/gain");
    const listener = outcomes();
    const request = new SetRequest(listener).at(watch.numbers, 3);
    request.value = valueOf("x".repeat(257));
    const before = peer.messages.length;
    consumer.submit(request);
    peer.host.clock.advance();
    expect([listener.ended, peer.messages.length]).toEqual([[Outcome.tooLong], before]);
  });

  test("for the root's directory are Lawo's, but for their lengths", async () => {
    const peer = new ScriptedPeer();
    const sent: string[] = [];
    await peer.client({
      onTraffic: (direction, bytes) => direction === "sent" && sent.push(toHex(bytes)),
    });
    expect(sent[0]).toContain("fe000e0001c00102320260106b0ea00c620aa003020120a1030201fddf");
  });
});

describe("variant 2", () => {
  const variants = (peer) => peer.frames.map(({ command, variant }) => `${command}/${variant}`);

  test.each([
    [true, "0/2"],
    [false, "0/1"],
  ])("is asked for, and with agreement %s packets go as %s", (agrees, last) => {
    const peer = new ScriptedPeer();
    peer.speaksVariant2 = agrees;
    expect(peer.watch("desk/studio/onAir", { variant2: true }).values).toEqual([false]);
    expect([variants(peer)[0], variants(peer).at(-1)]).toEqual(["1/2", last]);
  });

  test("is refused on a serial line", () => {
    expect(() => new Consumer({ serial: true, variant2: true })).toThrow("TCP only");
  });
});

test("the delay between attempts doubles up to 8 s, and starts over after a success", () => {
  const peer = new ScriptedPeer();
  const { clock } = peer.host;
  const times: number[] = [];
  peer.onConnect = () => (times.push(clock.now()), clock.now() < 30_000 && peer.stream.close());
  peer.watch("desk");
  clock.advance(39_000);
  peer.stream.close();
  clock.advance(1000);
  expect(times).toEqual([0, 250, 750, 1750, 3750, 7750, 15_750, 23_750, 31_750, 40_250]);
});

test("no corruption of a provider's messages throws, or keeps a watch from its value", () => {
  const sample = encodeGlow({ elements: desk() as any });
  const edits = fc.array(fc.tuple(fc.nat(sample.length - 1), fc.nat(255)), { maxLength: 4 });
  fc.assert(
    fc.property(edits, (changes) => {
      const peer = new ScriptedPeer();
      const { values, watch } = peer.watch("desk/studio/gain");
      const broken = sample.slice();
      for (const [at, byte] of changes) broken[at] = byte;
      peer.send(toHex(broken));
      peer.host.clock.advance(70_000);
      expect([watch.state, values.at(-1)]).toEqual([found, 0.5]);
    }),
  );
});
