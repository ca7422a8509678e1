// Expected bytes are built here from the ASN.1 of the Glow 2.0 document, with no codec of ours.

import { describe, expect, test } from "vitest";
import { EmberClient } from "../../hosts/node/index.ts";
import { decodeGlow } from "../../src/ember/index.ts";
import { boolean, enumeration, func, integer, matrix, node, octets } from "../../src/index.ts";
import { real, setOnline, string, trigger } from "../../src/index.ts";
import { startProvider } from "../support/ember-provider.ts";
import { fromHex, toHex } from "../support/hex.ts";
import { deframe } from "../support/s101.ts";
import { ScriptedPeer } from "./consumer/scripted-peer.ts";

const hex = (number, bytes = 1) => number.toString(16).padStart(2 * bytes, "0");
function tlv(tag, ...contents) {
  const body = contents.join("");
  const size = body.length / 2;
  return (
    hex(tag) + (size < 128 ? hex(size) : size < 256 ? `81${hex(size)}` : `82${hex(size, 2)}`) + body
  );
}
const app = (number, ...contents) => tlv(0x60 | number, ...contents);
const int = (value) => tlv(2, hex(value, value < 128 ? 1 : 2));
const text = (value) => tlv(12, Buffer.from(value, "latin1").toString("hex"));
const flag = (value) => tlv(1, value ? "ff" : "00");

const collection = (elements) => app(4, ...elements.map((element) => tlv(0xa0, element)));
const root = (...elements) => app(30, collection(elements));
const element =
  (tag) =>
  (number, ...fields) =>
    app(tag, app(0, int(number)), fields.length > 0 ? tlv(0xa0, tlv(0x31, ...fields)) : "");
const [Parameter, Node] = [element(1), element(3)];
const Command = (number) => app(2, tlv(0x30, app(0, int(number))));
const children = (...elements) => app(16, collection(elements));
const identifier = (value) => app(1, text(value));
const description = (value) => app(2, text(value));
const value = (encoded) => app(3, encoded);
const writeable = (isIt) => app(6, flag(isIt));
const within = (...inner) => root(Node(1, children(...inner)));
const inNetwork = (...inner) => within(Node(3, children(...inner)));

function frame(...parts) {
  const bytes = [...fromHex(parts.join(""))];
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0x8408 : crc >> 1;
  }
  bytes.push(~crc & 0xff, (~crc >> 8) & 0xff);
  const escaped = bytes.flatMap((byte) => (byte >= 0xf8 ? [0xfd, byte ^ 0x20] : byte));
  return toHex([0xfe, ...escaped, 0xff]);
}
const packet = (payload, flags = "00") => frame(`001001${flags}010000`, payload);

function provider(tree, options?) {
  const started = startProvider(tree, options);
  const { stream, clock } = started.connect();
  const hear = () => {
    const bytes = new Uint8Array(4096);
    let heard = "";
    for (let count = 1; count > 0; heard += toHex(bytes, 0, count)) {
      clock.advance();
      count = stream.read(bytes, 0, bytes.length);
    }
    return heard;
  };
  const say = (frames) => (stream.write(fromHex(frames), 0, frames.length / 2), hear());
  return { ...started, say, hear, ask: (payload) => say(packet(payload)) };
}

/** The frame controller of the document's chapter "Glow 2.0 usage". */
const frameController = () => ({
  Status: node({ supply1: enumeration(["OK", "Failed"], { description: "Power Supply 1" }) }),
  SystemInfo: node({ version: string({ description: "Software Version" }) }),
  Network: node({
    ipaddr: string({ description: "IP Address", default: "192.168.0.10", access: "readWrite" }),
    netmask: string({
      description: "Network Mask",
      default: "255.255.255.0",
      access: "readWrite",
      maxBytes: 15,
    }),
  }),
});
const address = (number, name, label, now) =>
  Parameter(number, identifier(name), description(label), writeable(true), value(text(now)));
const NETWORK = inNetwork(
  address(1, "ipaddr", "IP Address", "192.168.0.10"),
  address(2, "netmask", "Network Mask", "255.255.255.0"),
);
const mask = (now) => inNetwork(Parameter(2, value(text(now))));

describe("the provider, in the document's exchanges", () => {
  test("the root's GetDirectory is these bytes, and brings the device", () => {
    expect(root(Command(32))).toBe("7e0d640ba009620730056003020120");
    expect(provider(frameController()).ask(root(Command(32)))).toBe(
      packet(root(Node(1, identifier("box")))),
    );
  });

  test("the device's brings its nodes, and Network's its parameters", () => {
    const { ask } = provider(frameController());
    const nodes = ["Status", "SystemInfo", "Network"].map((name, at) =>
      Node(at + 1, identifier(name)),
    );
    expect(ask(within(Command(32)))).toBe(packet(within(...nodes)));
    expect(ask(inNetwork(Command(32)))).toBe(packet(NETWORK));
  });

  test("a change is answered like the request, and an invalid one with the current value", () => {
    const { ask } = provider(frameController());
    expect(ask(mask("255.255.252.0"))).toBe(packet(mask("255.255.252.0")));
    expect(ask(mask("x".repeat(900)))).toBe(packet(mask("255.255.252.0")));
  });

  test("changes and online states are notified", () => {
    const { ask, hear, device } = provider(frameController());
    ask(inNetwork(Command(32)));
    device.Network.netmask.set("255.0.0.0");
    expect(hear()).toBe(packet(mask("255.0.0.0")));
    setOnline(device.Network, false);
    expect(hear()).toBe(packet(within(Node(3, app(10, flag(false))))));
  });

  test("an empty collection and the keep-alive frame are each answered in kind", () => {
    const { ask, say, clock, hear } = provider(frameController());
    expect(ask(root())).toBe(packet("7e026400"));
    expect(say(frame("0011"))).toBe(frame("0011"));
    clock.advance(20_000);
    expect(hear()).toBe("");
  });

  test("a command without its inner SEQUENCE, and the printed primitive tag, are read", () => {
    const { ask } = provider(frameController());
    expect(ask(inNetwork(app(2, tlv(0x40, int(32)))))).toBe(packet(NETWORK));
  });
});

describe("the provider", () => {
  test("answers each message in the dialect that it came in", () => {
    const { say } = provider(frameController());
    const lawo = "fe000e0001c00102320260806b80a0806280a003020120a1030201fddf0000000000000000f7abff";
    const replies = deframe(
      fromHex(say(packet(root(Command(32))) + lawo + packet(root(Command(32))))),
    );
    expect(replies.map(({ payload }) => payload[0])).toEqual([0x7e, 0x60, 0x7e]);
    expect(decodeGlow(replies[1].payload).elements).toMatchObject([
      { contents: { identifier: "box" } },
    ]);
  });

  test("speaks Latin-1, with a question mark for what that lacks", () => {
    const { ask, hear, device } = provider({ label: string({ access: "readWrite" }) });
    const label = (now) => within(Parameter(1, value(text(now))));
    expect(ask(label("Régie ÿ"))).toBe(packet(label("Régie ÿ")));
    expect(device.label.get()).toBe("Régie ÿ");
    device.label.set("5 € 😀");
    expect(hear()).toBe(packet(label("5 ? ?")));
  });

  test("presents what Glow 2.0 lacks as documented", () => {
    const { ask, device } = provider({
      on: boolean({ access: "readWrite" }),
      go: trigger(),
      gain: integer({ formula: ["$*2", "$/2"], unit: "dB", nullable: true }),
      blob: octets(),
      router: matrix({ targets: 1, sources: 1 }),
      call: func({}),
    });
    const formats = [app(7, text("%.2f dB")), app(11, text("($*2);($/2)"))];
    const listing = within(
      Parameter(1, identifier("on"), writeable(true), app(8, int(1)), value(int(0))),
      Parameter(2, identifier("go"), writeable(true), app(14, flag(true))),
      Parameter(3, identifier("gain"), writeable(false), ...formats),
      Parameter(4, identifier("blob"), writeable(false)),
    );
    expect(ask(within(Command(32)))).toBe(packet(listing));
    ask(within(Parameter(1, value(int(1)))));
    expect(device.on.get()).toBe(true);
  });

  test("streams whole numbers between commands 1001 and 1002, unpacked", () => {
    const streams = [{ format: "float32le", parameters: ["left", "right"] }];
    const tree = { left: real({ stream: true }), right: real({ stream: true, default: 6.7 }) };
    const { ask, hear, clock } = provider(tree, { streams });
    const entry = app(5, app(15, int(2)), tlv(0xa0, int(7)));
    expect(ask(within(Parameter(2, children(Command(1001)))))).toBe(
      packet(root(app(6, tlv(0xa0, entry)))),
    );
    ask(within(Command(1002)));
    clock.advance(500);
    expect(hear()).toBe("");
  });

  test("reads a request in three packets, whose middle one has no flags", () => {
    const { say } = provider(frameController());
    const [start, middle, end] = /(.{10})(.{10})(.*)/.exec(inNetwork(Command(32)))!.slice(1);
    expect(say(packet(start, "80") + packet(middle) + packet(end, "40"))).toBe(packet(NETWORK));
  });

  test("counts any cut or corrupt message, and answers the next", () => {
    const { ask, counters } = provider(frameController());
    const good = inNetwork(Command(32));
    for (let at = 2; at < good.length; at += 2) {
      ask(good.slice(0, at));
      for (const byte of ["00", "80", "ff"]) ask(good.slice(0, at) + byte + good.slice(at + 2));
      expect(ask(good)).toBe(packet(NETWORK));
    }
    expect(counters().badMessages).toBeGreaterThan(good.length / 2);
  });

  test("with glow2 off, counts the frame and stays silent", () => {
    const { ask, counters } = provider(frameController(), { glow2: false });
    expect([ask(root(Command(32))), counters().badFrames]).toEqual(["", 1]);
  });
});

describe("the consumer", () => {
  /** A provider that knows only these requests, byte for byte. */
  async function consuming(script) {
    const peer = new ScriptedPeer();
    const heard: string[] = [];
    const onConnect = (stream) => {
      peer.stream = stream;
      stream.watch(() => {
        const bytes = new Uint8Array(4096);
        const request = toHex(bytes, 0, stream.read(bytes, 0, bytes.length));
        heard.push(request);
        const match = script.find(([expected]) => packet(expected) === request);
        if (match) peer.write(packet(match[1]));
      });
    };
    peer.host.tcp.listen({ service: "old", port: 9020, onConnect });
    const options = { via: peer.host, dialect: "glow-2.0" } as const;
    const client = await peer.settle(EmberClient.connect({ host: "old", port: 9020 }, options));
    return { peer, client, heard };
  }
  const TOP = [root(Command(32)), root(Node(1, identifier("Device")))];

  test("goes through the document's exchanges, and keeps the connection alive", async () => {
    const { peer, client, heard } = await consuming([
      TOP,
      [within(Command(32)), within(Node(3, identifier("Network")))],
      [inNetwork(Command(32)), NETWORK],
      [mask("255.255.252.0"), mask("255.255.252.0")],
      [root(), root()],
    ]);
    expect(await peer.settle(client.get("Device/Network/ipaddr"))).toBe("192.168.0.10");
    expect(await peer.settle(client.set("1.3.2", "255.255.252.0"))).toBe("255.255.252.0");
    heard.length = 0;
    await peer.pass(13_000);
    expect([heard, client.isUp]).toEqual([Array(3).fill(packet(root())), true]);
  });

  test("reads predefined enumerations, formulas, Latin-1, early children and streams", async () => {
    const listing = children(
      Parameter(1, identifier("a"), value(int(1)), app(8, int(1))),
      Parameter(2, identifier("b"), value(int(0)), app(8, int(2))),
      Parameter(3, identifier("é"), value(int(4)), app(11, text("5*;5/")), app(15, int(9))),
    );
    // With the stream tags as the prose has them, and not the ASN.1.
    const streams = app(5, tlv(0xa0, app(6, app(15, int(9)), tlv(0xa0, int(6)))));
    const { peer, client } = await consuming([
      TOP,
      [within(Command(32)), root(Node(1, listing, description("late")))],
      [within(Parameter(3, children(Command(1001)))), within(streams)],
    ]);
    const seen: string[] = [];
    await peer.settle(
      client.watch("Device", ({ element }: any) => seen.push(`${element.name} ${element.display}`)),
    );
    await peer.pass(50);
    expect(seen).toEqual(["a True", "b Off", "é 20", "é 30"]);
    expect(client.root.children[0].contents.description).toBe("late");
  });

  test("walks the provider's directory of many packets", async () => {
    const many = Array.from({ length: 300 }, (_, at) => [`p${at}`, string({ default: "é" })]);
    const { host } = startProvider({ deep: node({ er: node(Object.fromEntries(many)) }) });
    const peer = Object.assign(new ScriptedPeer(), { host });
    const { top }: any = await peer.settle(
      (await peer.client({ dialect: "glow-2.0" })).walk("box/deep/er"),
    );
    expect(top.children.map((it) => it.value).join("")).toBe("é".repeat(300));
  });
});
