import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { bridge, parseMessage } from "../../src/bridge/index.ts";
import { boolean, defineDevice, enumeration, func, integer, integer64 } from "../../src/index.ts";
import { node, octets, real, setOnline, string, trigger } from "../../src/index.ts";
import { onewire } from "../../src/onewire/index.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { ack, enveloped, refused, startBridge, UNLOCK, validate } from "./bench.ts";

const access = "readWrite";

function single(parameter, descriptor) {
  const bench = startBridge({ descriptors: { it: descriptor } }, { tree: { it: parameter } });
  const exchange = (hex) => {
    bench.sendBytes(enveloped(fromHex(hex)));
    return bench.datagrams.splice(0).map((bytes) => toHex(bytes, 2, bytes.length - 1));
  };
  return { ...bench, exchange, it: bench.device.it };
}

describe("a parameter", () => {
  test.each([
    [boolean({ access }), "59a0", "01", true],
    [integer({ access, min: 0, max: 255 }), "02a0", "c8", 200],
    [integer({ access }), "02a0", "feffffff", -2],
    [integer({ access, min: 0, max: 9999 }), "0ba0", "04d2", 1234],
    [integer64({ access }), "02a0", "0100000000000080", -(2n ** 63n) + 1n],
    [integer64({ access }), "0ba0", "0102030405060708", 0x0102030405060708n],
    [real({ access, min: -128, max: 15 }), "02a0", "1efb", -12.5],
    [enumeration(["Off", "On", "Auto"], { access }), "02a0", "02", "Auto"],
    [string({ access }), "33a2", "c3a9", "é"],
    [string({ access, default: "x" }), "33a2", "00", ""],
    [octets({ access }), "01a0", "010200", fromHex("010200")],
    [octets({ access, maxBytes: 8 }), "05a0", "021cb801", fromHex("021cb801000000a2")],
    [octets({ access, maxBytes: 4 }), "06a0", "0a000007", fromHex("0a000007")],
  ])("%# is written and read in its format", (parameter, code, data, value) => {
    const { exchange, it } = single(parameter, `0x${code.slice(2)}${code.slice(0, 2)}`);
    const object = code + toHex(Uint8Array.of(data.length / 2)) + data;
    expect(exchange(object)).toEqual([]);
    expect(it.get()).toEqual(value);
    expect(exchange(`${code}00`)).toEqual([object]);
  });

  test("takes undersize data padded with zeros, and skips oversize data", () => {
    const { exchange, it, counters } = single(integer({ access }), 0xa002);
    exchange("02a0 01 ff" + "02a0 05 0100000000");
    expect([it.get(), counters().refusedObjects]).toEqual([255, 1]);
  });

  test("that is null, offline or too large for its object has no value", () => {
    const tree = {
      unit: node({ level: integer() }),
      empty: real({ nullable: true }),
      huge: real({ default: 1e12 }),
    };
    const descriptors = { "unit/level": 0xa002, empty: 0xa102, huge: 0xa202 };
    const { ask, device } = startBridge({ descriptors }, { tree });
    setOnline(device.unit, false);
    expect(ask("{D: 0xA002} {D: 0xA102} {D: 0xA202}")).toEqual([
      ["A0", "A1", "A2"]
        .map((high) => `{G: No Value} [ {D: Descriptor (2)} 02 ${high} ]`)
        .join(" "),
    ]);
  });

  test("keeps its access, and a value that it refuses is reported to a reliable sender", () => {
    const tree = { fixed: integer({ default: 3 }), level: integer({ access, min: 0, max: 9 }) };
    const { ask, device } = startBridge(
      { descriptors: { fixed: 0xa002, level: 0xa102 } },
      { tree },
    );
    expect(ask("{D: 0xA002} 1 {D: 0xA102} 10")).toEqual([]);
    expect(ask(`${validate(1)} {D: 0xA102} 10`)).toEqual([`${ack(1)} ${refused("02", "A1")}`]);
    expect([device.fixed.get(), device.level.get()]).toEqual([3, 0]);
  });

  test("that is a trigger fires on a write, and cannot be read", () => {
    const { exchange, it } = single(trigger(), 0xa049);
    let fired = 0;
    it.onChange(() => fired++);
    expect([exchange("49a0 01 01 49a0 00"), fired]).toEqual([[], 1]);
  });
});

describe("the parser", () => {
  test("skips unknown data, and an unknown group with all that it holds", () => {
    const { ask, it, counters } = single(boolean({ access }), 0xa059);
    const reply = ask("{D: 0x9901} FF 00 {G: 0x01FE} [ {G: Reply} [ {D: 0xA059} 1 ] ] {D: 0xA059}");
    expect([reply, it.get()]).toEqual([["{D: 0xA059 (1)} 00000000"], false]);
    expect(counters().unknownObjects).toBe(2);
  });

  test("changes nothing for a message that is cut off anywhere", () => {
    const { sendBytes, it, counters } = single(boolean({ access }), 0xa059);
    const message = enveloped(parseMessage("{D: 0xA059} 1 {G: Reply} [ {D: Depth} 1 ]"));
    for (let length = 0; length < message.length; length++) sendBytes(message.slice(0, length));
    expect([it.get(), counters().malformedMessages]).toEqual([false, message.length]);
  });

  test("goes on after the parse-able group, up to a zero byte", () => {
    const { sendBytes, heard } = single(boolean({ access }), 0xa059);
    sendBytes(fromHex("c2cf ff 59a000 00 59a000 ff"));
    expect(heard()).toEqual(["{D: 0xA059 (1)} 00000000"]);
  });

  test("marks a reply that outgrows its buffer, and keeps it well formed", () => {
    const { ask, counters } = startBridge();
    const [reply] = ask("{G: Read Statistics} []".repeat(9));
    expect(reply).toMatch(/\] \{G: Overflow\} \[ \]$/);
    expect(counters().replyOverflows).toBe(1);
  });

  test("sends a bounded number of messages for one datagram", () => {
    expect(startBridge().ask("{G: Send Message} [ {D: Depth} ]".repeat(100))).toHaveLength(9);
  });

  test("answers again after any datagram", () => {
    const { sendBytes, exchange, datagrams } = single(boolean(), 0xa059);
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 60 }), fc.boolean(), (bytes, wrap) => {
        sendBytes(wrap ? enveloped(bytes) : bytes);
        datagrams.length = 0;
        expect(exchange("59a000")).toEqual(["59a00100"]);
      }),
    );
  });
});

describe("a function", () => {
  function start(handler, options = {}) {
    const tree = {
      level: integer({ access }),
      identify: func({
        args: { seconds: integer({ min: 1, max: 60 }) },
        result: { ok: boolean() },
      }),
    };
    const identify = { descriptor: 0x01fd, args: { seconds: 0xa162 }, result: { ok: 0xa259 } };
    const descriptors = { level: 0xa002, identify: { ...identify, ...options } };
    const bench = startBridge({ descriptors }, { tree });
    bench.device.identify.onInvoke((call) => handler(call, bench.device));
    return bench;
  }
  const answer = (call) => call.result.ok.set(call.args.seconds.get() === 5);
  const failed = [`${ack(1)} ${refused("FD", "01")}`];

  test("takes its arguments from its group, and replies with its results", () => {
    expect(start(answer).ask("{G: 0x01FD} [ {D: 0xA162} 5 ]")).toEqual([
      "{D: 0xA259 (1)} 00000001",
    ]);
  });

  test.each(["61", "300"])("is not called with the argument %s", (seconds) => {
    const { ask } = start(() => expect.unreachable());
    expect(ask(`${validate(1)} {G: 0x01FD} [ {D: 0xA162} ${seconds} ]`)).toEqual(failed);
  });

  test.each([
    [false, 7],
    [true, 0],
  ])("with preExecute %s sees the level %d", (preExecute, expected) => {
    const seen = [];
    start((_, device) => seen.push(device.level.get()), { preExecute }).ask(
      "{G: 0x01FD} [ {D: 0xA002} 7 ]",
    );
    expect(seen).toEqual([expected]);
  });

  test("that defers holds up its message and the next, until it ends", () => {
    let open;
    const { ask, clock, heard } = start((call) => (open = call).defer());
    expect([ask("{G: 0x01FD} [] {D: Depth}", 500), ask("{D: Channel}")]).toEqual([[], []]);
    open.finish();
    clock.advance(0);
    expect(heard()).toEqual(["{D: 0xA259 (1)} 00000000 {D: Depth (1)} 65", "{D: Channel (1)} 0"]);
  });

  test("that never ends, or throws, is reported as refused", () => {
    const message = `${validate(1)} {G: 0x01FD} []`;
    expect(start((call) => call.defer()).ask(message, 2000)).toEqual(failed);
    expect(start(() => JSON.parse("{")).ask(message)).toEqual(failed);
  });
});

describe("the dictionary", () => {
  test("teaches a peer the names, lengths and scales, and secrets only with the password", () => {
    const tree = { gain: real({ access, min: -128, max: 15 }), pin: string({ access }) };
    const descriptors = {
      gain: { descriptor: 0xa002, scale: 10 },
      pin: { descriptor: 0xa103, password: true },
    };
    const { sendBytes, datagrams, dictionary, ask, device } = startBridge(
      { descriptors },
      { tree },
    );
    const learn = (prefix) => {
      sendBytes(enveloped(parseMessage(`${prefix} {G: Dictionary} []`)));
      return dictionary.learn(datagrams.pop());
    };
    expect(learn("")).toEqual([
      { descriptor: 0xa002, name: "gain", attributes: 3, length: 2, signed: true, scale: 10 },
    ]);
    expect(learn(UNLOCK).map(({ name }) => name)).toEqual(["gain", "pin"]);
    expect(ask("{D: gain} -65 {D: gain}")).toEqual(["{D: gain (2)} -65"]);
    expect(device.gain.get()).toBe(-6.5);
  });

  test("comes in pieces when it is long", () => {
    const names = Array.from({ length: 100 }, (_, index) => `parameter${index}`);
    const tree = Object.fromEntries(names.map((name) => [name, boolean()]));
    const descriptors = Object.fromEntries(
      names.map((name, index) => [name, 0x8059 + 256 * index]),
    );
    const { sendBytes, datagrams, dictionary } = startBridge({ descriptors }, { tree });
    const learnt = [];
    for (let piece = 0; piece < 10; piece++) {
      const from = (learnt.at(-1)?.descriptor ?? 0) + 1;
      sendBytes(enveloped([0xfc, 0x00, 0x01, 0x16, 2, from & 0xff, from >> 8, 0xff]));
      for (const datagram of datagrams.splice(0)) learnt.push(...dictionary.learn(datagram));
    }
    expect(learnt.map(({ name }) => name)).toEqual(names);
  });
});

test.each([
  [{ descriptors: { on: 0xa003 } }, "Use one such as 0xA009"],
  [{ descriptors: { on: 0xa080 } }, "a low byte from 01 to 7F"],
  [{ descriptors: { on: "A059" } }, "give a data descriptor"],
  [{ descriptors: { on: 0x0709 } }, "the bridge uses 0x0709 itself"],
  [{ descriptors: { on: 0xa059, off: 0xa059 } }, "on has 0xA059 too"],
  [{ descriptors: { on: { descriptor: 0xa059, scale: 10 } } }, "a scale only to a real"],
  [{ descriptors: { run: 0x01aa } }, "but not AA"],
  [{ descriptors: { run: { descriptor: 0x01fd, args: { x: 0xa002 } } } }, "named x"],
  [{ descriptors: { id: 0xa004 } }, "Set maxBytes to 8"],
  [{ descriptors: { nowhere: 0xa059 } }, "is not in the tree"],
  [{ password: "x".repeat(33) }, "up to 32 bytes"],
  [{ reports: { to: "collector" } }, "is not an IP address"],
  [{ regions: { Keys: 8 } }, 'rename the region "Keys"'],
  [{ buttonFile: "MSG.0" }, "needs the 1-Wire service"],
  [{ udp: false }, "no way to be reached"],
  [{ maxPeers: 0 }, "maxPeers is 0"],
])("the options %j are refused", (options, message) => {
  const tree = { on: boolean(), off: boolean(), run: func(), id: octets() };
  expect(() => defineDevice({ name: "box", tree, services: [bridge(options as any)] })).toThrow(
    message,
  );
});

test("a bridge that is listed before the 1-Wire service says so", () => {
  const definition = defineDevice({ name: "box", tree: {}, services: [bridge(), onewire()] });
  expect(() => startBridge({}, { definition })).toThrow("List onewire() before bridge()");
});
