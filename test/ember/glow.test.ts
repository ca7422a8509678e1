import { berDecode, berEncode } from "emberplus-connection/dist/encodings/ber/index.js";
import { describe, expect, test } from "vitest";
import { Token } from "../../src/ember/codec/ber/reader.ts";
import { decodeGlow, MessageBuilder } from "../../src/ember/codec/glow/decode.ts";
import { encodeGlow } from "../../src/ember/codec/glow/encode.ts";
import { GlowReader } from "../../src/ember/codec/glow/reader.ts";
import { Field, Part } from "../../src/ember/codec/glow/vocabulary.ts";
import { corpusFile, corpusNames, requireCorpus } from "../support/corpus.ts";
import { fromHex, toHex } from "../support/hex.ts";

function eachToken(bytes, step, onToken) {
  const reader = new GlowReader();
  const handle = onToken(reader);
  for (let at = 0; at < bytes.length;) {
    at += reader.write(bytes, at, Math.min(bytes.length, at + step));
    for (let token = reader.next(); token !== Token.more; token = reader.next()) {
      if (token === Token.fault || token === Token.unreadable) throw new Error(`token ${token}`);
      handle(token);
    }
  }
  return reader;
}

function pathsIn(message) {
  const paths = [];
  eachToken(encodeGlow(message), Infinity, (reader) => (token) => {
    if (token !== Token.value || reader.field !== Field.identifier) return;
    paths.push(reader.path.subarray(0, reader.depth).join("."));
  });
  return paths;
}

describe("Lawo's payloads", () => {
  test("all 95 decode, the same whole and a byte at a time, with nothing skipped", (context) => {
    requireCorpus(context);
    expect(corpusNames()).toHaveLength(95);
    for (const name of corpusNames()) {
      const messages = [];
      const reader = eachToken(corpusFile(name), 1, (reader) => {
        const builder = new MessageBuilder(reader);
        return (token) => messages.push(builder.add(token));
      });
      expect(messages.filter(Boolean), name).toEqual([decodeGlow(corpusFile(name))]);
      expect([reader.skipped, reader.ber.idle], name).toEqual([0, true]);
    }
  });

  test.for([false, true])(
    "written again with compactLengths %s, each means the same to emberplus-connection",
    (compactLengths, context) => {
      requireCorpus(context);
      for (const name of corpusNames()) {
        const message = decodeGlow(corpusFile(name));
        const again = encodeGlow(message, { compactLengths });
        expect(decodeGlow(again), name).toEqual(message);
        const theirs = berDecode(Buffer.from(corpusFile(name)));
        expect(berDecode(Buffer.from(again)).value, name).toEqual(theirs.value);
      }
    },
  );
});

test.each([
  [
    "a root GetDirectory",
    "60806b80a0806280a003020120a1030201ff0000000000000000",
    { elements: [{ kind: "command", number: 32, dirFieldMask: -1 }] },
  ],
  [
    "an empty node's answer",
    "60806b80a0806a80a0040d0201030000000000000000",
    { elements: [{ kind: "node", path: [1, 3] }] },
  ],
])("%s has the bytes that Lawo's libraries send", (_, hex, message: any) => {
  expect(toHex(encodeGlow(message))).toBe(hex);
  expect(decodeGlow(fromHex(hex))).toEqual(message);
});

describe("the whole DTD", () => {
  const names = { identifier: "a", description: "ä", templateReference: [1, 9] };
  const parameter = {
    ...names,
    value: -(2n ** 63n),
    minimum: -1.5,
    maximum: 2n,
    access: 3,
    format: "%d",
    enumeration: "a\nb",
    factor: 10,
    isOnline: true,
    formula: "($)\n($)",
    step: 2,
    default: null,
    type: 1,
    streamIdentifier: 7,
    enumMap: [{ name: "x", value: -4 }],
    streamDescriptor: { format: 21, offset: 4 },
    schemaIdentifiers: "org.example.a",
  };
  const matrix = {
    kind: "matrix",
    path: [4096, 1, 73729],
    contents: {
      ...names,
      type: 2,
      addressingMode: 1,
      targetCount: 2,
      sourceCount: 2,
      maximumTotalConnects: 3,
      maximumConnectsPerTarget: 2,
      parametersLocation: [1, 2],
      gainParameterNumber: 1,
      labels: [{ basePath: [1, 5], description: "Primary" }],
      schemaIdentifiers: "org.example.b",
    },
    targets: [{ number: 3 }, { number: 300 }],
    sources: [{ number: 4 }, { number: 400 }],
    connections: [
      { target: 3, sources: [4, 400], operation: 1 },
      { target: 300, sources: [4], disposition: 1 },
    ],
  };
  const tuple = [1n, 0.5, "x", true, Uint8Array.of(0xff), null];
  const invoke = { kind: "command", number: 33, invocation: { invocationId: 5, arguments: tuple } };
  const signature = { arguments: [{ type: 1, name: "in" }], result: [{ type: 4, name: "out" }] };
  const messages: any[] = [
    {
      elements: [
        {
          kind: "node",
          number: 1,
          contents: { ...names, isRoot: true, isOnline: false, schemaIdentifiers: "org.example" },
          children: [{ kind: "parameter", number: 2, contents: parameter }],
        },
        matrix,
        {
          kind: "function",
          path: [1, 3],
          contents: { ...names, ...signature },
          children: [invoke],
        },
        { kind: "template", path: [1, 9], description: "t", element: { kind: "node", number: 9 } },
      ],
    },
    { streams: [{ streamIdentifier: 1, value: 5n }] },
    { invocationResult: { invocationId: 5, success: false, result: tuple } },
  ];

  test.each(messages)("comes back from its bytes", (message) => {
    expect(decodeGlow(encodeGlow(message))).toEqual(message);
  });

  test("is read by emberplus-connection without an error, and with every connection", () => {
    // It throws on a template reference, which is why providers keep those from older consumers.
    const contents = { ...parameter, templateReference: undefined };
    const elements: any = [{ kind: "parameter", number: 2, contents }, matrix];
    const { value, errors } = berDecode(Buffer.from(encodeGlow({ elements }))) as any;
    expect(errors).toEqual([]);
    const [router, gain] = Object.values<any>(value).sort((each) => (each.path ? -1 : 1));
    expect(gain.contents).toMatchObject({ factor: 10, step: 2, streamIdentifier: 7 });
    expect(router.contents).toMatchObject({
      targets: [3, 300],
      labels: [{ basePath: "1.5", description: "Primary" }],
      connections: { 3: { sources: [4, 400] }, 300: { sources: [4] } },
    });
  });

  test("is read as emberplus-connection writes it", () => {
    const theirs = berDecode(Buffer.from(encodeGlow({ elements: [matrix as any] }))).value;
    expect(decodeGlow(berEncode(theirs, 0))).toMatchObject({
      elements: [{ ...matrix, contents: { identifier: "a", labels: matrix.contents.labels } }],
    });
  });
});

describe("paths", () => {
  const named = (kind, place, children?) => ({
    kind,
    ...place,
    contents: { identifier: "x" },
    children,
  });

  test("follow nested and qualified elements in one message", () => {
    const nested = [named("node", { number: 2 }, [named("parameter", { number: 3 })])];
    const elements = [
      named("node", { path: [7, 8] }, [...nested, named("parameter", { number: 4 })]),
      named("node", { number: 1 }),
    ];
    expect(pathsIn({ elements })).toEqual(["7.8", "7.8.2", "7.8.2.3", "7.8.4", "1"]);
  });

  test("put a template's element in the template's place", () => {
    const element = named("node", { number: 0 }, [named("parameter", { number: 1 })]);
    const elements = [{ kind: "template", path: [1, 9], element }];
    expect(pathsIn({ elements })).toEqual(["1.9", "1.9.1"]);
  });

  test("allow a qualified child only on its parent's path", () => {
    const withChild = (path) => ({
      elements: [named("node", { path: [1, 2] }, [named("parameter", { path })])],
    });
    expect(pathsIn(withChild([1, 2, 3]))).toEqual(["1.2", "1.2.3"]);
    expect(() => decodeGlow(encodeGlow(withChild([1, 4, 3])))).toThrow("(path)");
  });

  test("may have 32 numbers, and no more", () => {
    const at = (depth) => encodeGlow({ elements: [named("node", { path: Array(depth).fill(1) })] });
    expect(decodeGlow(at(32)).elements).toHaveLength(1);
    expect(() => decodeGlow(at(33))).toThrow("(path)");
  });
});

test("unknown tags are skipped, such as the contents that 2.60 gives a target", () => {
  const target = "a0806e80 a003020105 a1803180a0030c017800000000 00000000";
  const matrix = "a0806d80 a003020101 bf2803020100 a3803080";
  const hex = `60806b80 a0807c80a00302010100000000 ${matrix} ${target}`;
  expect(decodeGlow(fromHex(hex.replaceAll(" ", "") + "00".repeat(12)))).toEqual({
    elements: [{ kind: "matrix", number: 1, targets: [{ number: 5 }] }],
  });
});

test("a message that is cut short names the offset", () => {
  expect(() => decodeGlow(fromHex("60806b80a080"))).toThrow("at byte 6 (cutMessage)");
});

test("a reader that is given a selection reports only that, and still keeps the path", () => {
  const only = { begins: [], ends: [Part.parameter], values: [Part.parameterContents] };
  const reader = new GlowReader({ only });
  const children = [{ kind: "parameter", number: 7, contents: { value: 5n } }];
  const bytes = encodeGlow({ elements: [{ kind: "node", path: [1, 2], children }] } as any);
  reader.write(bytes, 0, bytes.length);
  const seen = [];
  for (let token = reader.next(); token !== Token.more; token = reader.next()) {
    seen.push([token, reader.part, reader.path.subarray(0, reader.depth).join(".")]);
  }
  expect(seen).toEqual([
    [Token.value, Part.parameterContents, "1.2.7"],
    [Token.end, Part.parameter, "1.2.7"],
  ]);
});
