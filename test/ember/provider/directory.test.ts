import { describe, expect, test } from "vitest";
import { encodeGlow, FieldMask } from "../../../src/ember/index.ts";
import * as cw from "../../../src/index.ts";
import { command, startProvider } from "../../support/ember-provider.ts";
import { fromHex, toHex } from "../../support/hex.ts";
import { escapedFrame } from "../../support/s101.ts";

const tree = () => ({
  gain: cw.real({ min: -128, max: 15, unit: "dB", access: "readWrite", description: "Gain" }),
  group: cw.node({ level: cw.integer({ default: 7 }) }, { schemas: ["org.a", "org.b"] }),
  empty: cw.node({}),
});

test("Lawo's root GetDirectory is answered with the device's node", () => {
  const consumer = startProvider(tree()).connect();
  consumer.sendBytes(
    fromHex("fe000e0001c00102320260806b80a0806280a003020120a1030201fddf0000000000000000f7abff"),
  );
  expect(consumer.elements()).toEqual([
    { kind: "node", number: 1, contents: { identifier: "box", isOnline: true } },
  ]);
});

const gain = { identifier: "gain", description: "Gain", value: 0 };
const wholeGain = { ...gain, minimum: -128, maximum: 15, access: 3, type: 2, format: "%.2f°dB" };

test.each([
  ["no mask", undefined, wholeGain],
  ["all", FieldMask.all, wholeGain],
  ["default", FieldMask.default, wholeGain],
  ["sparse", FieldMask.sparse, wholeGain],
  ["identifier", FieldMask.identifier, { identifier: "gain" }],
  ["description", FieldMask.description, { description: "Gain" }],
  ["tree", FieldMask.tree, { identifier: "gain", description: "Gain" }],
  ["value", FieldMask.value, { value: 0 }],
  ["connections", FieldMask.connections, {}],
])("%s selects its fields, of a node's children and of a parameter", (_, mask, contents) => {
  const consumer = startProvider(tree()).connect();
  expect(consumer.directory("1", mask).children[0]).toEqual({
    kind: "parameter",
    number: 1,
    contents,
  });
  expect(consumer.directory("1.1", mask, "parameter").contents).toEqual(contents);
});

test("an empty node answers with its bare path, byte for byte as other providers do", () => {
  const consumer = startProvider(tree()).connect();
  consumer.directory("1.3");
  expect(toHex(consumer.frames[0].payload)).toBe("60806b80a0806a80a0040d0201030000000000000000");
});

test("nested, qualified and mixed requests in one message are each answered", () => {
  const list = { children: [command(32)] };
  const answers = startProvider(tree())
    .connect()
    .ask(
      { kind: "node", number: 1, children: [{ kind: "node", number: 2, ...list }] },
      { kind: "node", path: [1, 2], ...list },
      { kind: "node", path: [1], children: [{ kind: "node", number: 2, ...list }] },
    );
  const level = { number: 1, contents: { identifier: "level", value: 7n } };
  expect(answers).toMatchObject(Array(3).fill({ path: [1, 2], children: [level] }));
});

test("a request for what is not there is counted, and the next is answered", () => {
  const { connect, counters } = startProvider(tree());
  const consumer = connect();
  expect([consumer.directory("1.9"), consumer.directory("2")]).toEqual([undefined, undefined]);
  expect(consumer.ask(command(99))).toEqual([]);
  expect(consumer.directory("1").children).toHaveLength(3);
  expect(counters().badRequests).toBe(3);
});

test("schema identifiers are joined by line feeds", () => {
  const { children } = startProvider(tree()).connect().directory("1");
  expect(children[1].contents.schemaIdentifiers).toBe("org.a\norg.b");
});

test.each<any>([
  [cw.boolean(), { type: 4, value: false, access: 1 }],
  [cw.integer64({ min: -(2n ** 62n) }), { type: 1, minimum: -(2n ** 62n) }],
  [cw.integer({ factor: 10, unit: "%", decimals: 1 }), { factor: 10, format: "%.1f°%%" }],
  [cw.integer({ unit: "ms", default: 5 }), { format: "%d°ms", default: 5n }],
  [cw.integer({ formula: ["$/2", "$*2"] }), { formula: "($/2)\n($*2)" }],
  [cw.real({ nullable: true }), { type: 2, value: null, default: null }],
  [cw.string({ default: "é" }), { type: 3, value: "é" }],
  [cw.octets({ default: Uint8Array.of(0xfe) }), { type: 7, value: Uint8Array.of(0xfe) }],
  [cw.enumeration(["a", "b"]), { type: 6, enumeration: "a\nb", value: 0n }],
  [cw.enumeration({ a: -1 }), { type: 6, enumMap: [{ name: "a", value: -1 }], value: -1n }],
  [cw.trigger(), { type: 5, access: 2 }],
])("parameter %# is described in Glow's terms", (it, contents) => {
  const consumer = startProvider({ it }).connect();
  expect(consumer.directory("1.1", undefined, "parameter").contents).toMatchObject(contents);
});

test("a parameter that cannot be read shows neither value nor default", () => {
  const consumer = startProvider({ key: cw.string({ access: "write", default: "x" }) }).connect();
  expect(consumer.directory("1").children[0].contents).toEqual({
    identifier: "key",
    access: 2,
    type: 3,
  });
  expect(consumer.set("1.1", "secret")[0].contents).toEqual({});
});

test("a directory far larger than a packet arrives whole", () => {
  const choices = Array.from({ length: 400 }, (_, index) => `choice ${index}`);
  const many = Array.from({ length: 300 }, (_, index) => [`p${index}`, cw.enumeration(choices)]);
  const { children } = startProvider(Object.fromEntries(many)).connect().directory("1");
  expect(children.map((child) => child.contents.identifier)).toEqual(many.map(([name]) => name));
  expect(children[299].contents.enumeration).toBe(choices.join("\n"));
});

describe("templates", () => {
  const strip = cw.template(cw.node({ fader: cw.integer({ min: 0, max: 100, default: 3 }) }), {
    description: "A strip",
  });
  const consumer = () => startProvider({ strip, left: cw.instance(strip) }).connect();

  test("give their whole structure, when listed and when asked", () => {
    expect(consumer().directory("1").children).toMatchObject([
      {
        kind: "template",
        number: 1,
        description: "A strip",
        element: { children: [{ number: 1 }] },
      },
      { kind: "node", contents: { identifier: "left", templateReference: [1, 1] } },
    ]);
    expect(consumer().directory("1.1").element).toMatchObject({
      kind: "node",
      children: [{ number: 1, contents: { identifier: "fader", maximum: 100n } }],
    });
  });

  test("Sparse leaves out what the template says, and All does not", () => {
    expect(consumer().directory("1.2", FieldMask.sparse).children[0].contents).toEqual({
      value: 3n,
    });
    expect(consumer().directory("1.2", FieldMask.all).children[0].contents.maximum).toBe(100n);
  });

  test("are kept from a consumer whose DTD is older than they are", () => {
    const old = consumer();
    const request = encodeGlow({
      elements: [{ kind: "node", path: [1], children: [command(32)] }],
    } as any);
    old.sendBytes(fromHex(escapedFrame(fromHex(`000e0001c001021e02${toHex(request)}`))));
    expect(old.elements()[0].children).toEqual([
      { kind: "node", number: 2, contents: { identifier: "left", isOnline: true } },
    ]);
  });
});

describe("sendAll", () => {
  test("sends the tree unasked, and then its changes", () => {
    const { connect, device } = startProvider({ lamp: cw.boolean() }, { sendAll: true });
    const consumer = connect();
    expect(consumer.elements()).toMatchObject([
      { number: 1, contents: { identifier: "box" }, children: [{ contents: { value: false } }] },
    ]);
    device.lamp.set(true);
    expect(consumer.elements()).toMatchObject([{ path: [1, 1], contents: { value: true } }]);
  });

  test("waits on a serial line for the first GetDirectory", () => {
    const consumer = startProvider({ lamp: cw.boolean() }, { sendAll: true }).serial();
    expect(consumer.elements()).toEqual([]);
    expect(consumer.directory("").children).toHaveLength(1);
  });

  test("is refused for a tree that the specification does not allow it for", () => {
    expect(() => startProvider(tree(), { sendAll: true })).toThrow("1 to 32 parameters");
  });
});
