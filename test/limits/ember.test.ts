import { describe, expect, test } from "vitest";
import { simHost } from "../../hosts/sim/host.ts";
import { LinkEnd } from "../../hosts/sim/link.ts";
import { NONE } from "../../src/bytes/bit-set.ts";
import { Token } from "../../src/ember/codec/ber/reader.ts";
import { GlowReader } from "../../src/ember/codec/glow/reader.ts";
import { Report } from "../../src/ember/engine/consumer/report.ts";
import { consumerSettings } from "../../src/ember/engine/consumer/settings.ts";
import { Consumer, ember, encodeGlow, RemotePath, S101Reader } from "../../src/ember/index.ts";
import { defineDevice, func, integer, matrix, startDevice, string } from "../../src/index.ts";
import { converse } from "../support/converse.ts";
import { corpusFile, corpusNames, requireCorpus } from "../support/corpus.ts";
import { command, startProvider } from "../support/ember-provider.ts";
import { fromHex } from "../support/hex.ts";
import { deframe, framesOf } from "../support/s101.ts";

const access = "readWrite";
const ones = (length) => Array(length).fill(1);

describe("a provider", () => {
  test.each([
    [false, 4],
    [true, 256],
  ])("on a host that is roomy: %s, serves %i consumers and no more", (roomy, most) => {
    const host = simHost({ linkBytes: 1 });
    startDevice(defineDevice({ name: "box", tree: {}, services: [ember()] }), { ...host, roomy });
    const links = ones(most + 1).map(() => host.tcp.connect({ host: "box", port: 9000 }));
    expect(links.findIndex(({ closed }) => closed)).toBe(most);
  });

  test("drops a consumer that stopped reading 30 s ago, and gives its place to another", () => {
    const { connect, clock } = startProvider(
      { router: matrix({ targets: 2000, sources: 2 }) },
      { maxConsumers: 1 },
    );
    connect().order("matrix", "1.1", 32);
    clock.advance(29_999);
    expect(connect().stream.closed).toBe(true);
    clock.advance(1);
    expect(connect().directory("")).toMatchObject({ contents: { identifier: "box" } });
  });

  test("takes a value as long as its parameter, and answers a longer one with the old", () => {
    const consumer = startProvider({ text: string({ access, maxBytes: 500 }) }).connect();
    const full = "x".repeat(500);
    for (const text of [full, `${full}y`, "z".repeat(3000)]) {
      expect(consumer.set("1.1", text)[0].contents.value).toBe(full);
    }
  });

  test("reads a path that is 4 deeper than its tree, and drops a longer one", () => {
    const { connect, counters } = startProvider({ level: integer() });
    const consumer = connect();
    const faults = [6, 7].map((depth) => {
      consumer.ask({ kind: "node", path: ones(depth) });
      return counters().badMessages;
    });
    expect(faults).toEqual([0, 1]);
  });

  test("takes all the sources of an N:N matrix in one request, and refuses a longer list", () => {
    const tree = { mix: matrix({ type: "nToN", targets: 2, sources: 20 }) };
    const consumer = startProvider(tree).connect();
    const all = [...Array(20).keys()];
    expect(consumer.route("1.1", { target: 0, sources: all })[0].sources).toEqual(all);
    expect(consumer.route("1.1", { target: 1, sources: [...all, 0] })[0].sources ?? []).toEqual([]);
  });

  test("keeps four calls of a function under way, and fails a fifth", () => {
    const start = (box) => box.slow.onInvoke((call) => call.defer());
    const consumer = startProvider({ slow: func() }, {}, start).connect();
    const results = [1, 2, 3, 4, 5].flatMap((id) => consumer.invoke("1.1", id));
    expect(results).toMatchObject([{ invocationId: 5, success: false }]);
  });

  test("waits 500 ms for the rest of a counted frame on a serial line", () => {
    const { serial, clock } = startProvider({});
    const [frame] = framesOf(encodeGlow({ elements: [command(32)] } as any), 2);
    const consumer = serial();
    const answers = [499, 500].map((pause) => {
      consumer.sendBytes(frame.subarray(0, 12));
      clock.advance(pause);
      consumer.sendBytes(frame.subarray(12));
      return consumer.receive().length;
    });
    expect(answers).toEqual([1, 0]);
  });
});

test("a counted frame may say that it has 16 MiB, and no more", () => {
  const faultsOf = (hex) => deframe(fromHex(hex), Infinity, new S101Reader()).length;
  expect([faultsOf("f804 01000000"), faultsOf("f804 01000001")]).toEqual([0, 1]);
});

describe("a consumer", () => {
  /** What it counts, and the tokens that it cannot read, when it is sent one message. */
  function hear(message, options?) {
    const { tcp, clock } = simHost();
    let unreadable = 0;
    const onToken = (token) => void (unreadable += Number(token === Token.unreadable));
    const consumer = new Consumer(options, { onToken });
    tcp.listen({
      service: "test",
      port: 1,
      onConnect(stream) {
        consumer.open(stream, 0);
        stream.watch(() => void [consumer.poll(0), consumer.poll(0)]);
      },
    });
    const bytes = message instanceof Uint8Array ? message : encodeGlow({ elements: [message] });
    converse(tcp.connect({ host: "", port: 1 }), clock, Buffer.concat(framesOf(bytes)));
    return { ...consumer.counters, unreadable };
  }

  test("reads a value of 256 bytes, and counts a longer one", () => {
    const message = (size) => ({
      kind: "parameter",
      path: [1],
      contents: { value: "x".repeat(size) },
    });
    expect([256, 257].map((size) => hear(message(size)).badValues)).toEqual([0, 1]);
  });

  test("reads a path of 16 numbers, and drops a longer one", () => {
    const faults = [16, 17].map((depth) => hear({ kind: "node", path: ones(depth) }).badMessages);
    expect(faults).toEqual([0, 1]);
  });

  test("reads 16 sources of a target, and reports a longer list as unknown", () => {
    const reader = new GlowReader();
    const report = new Report(reader, consumerSettings({}), { onReport() {} });
    const counts = [16, 17].map((count) => {
      const connections = [{ target: 0, sources: ones(count) }];
      const bytes = encodeGlow({ elements: [{ kind: "matrix", path: [1], connections }] });
      reader.write(bytes, 0, bytes.length);
      for (let token; (token = reader.next()) !== Token.more;) report.add(token);
      return report.sourceCount;
    });
    expect(counts).toEqual([16, NONE]);
  });

  test.each([
    [false, 4],
    [true, 1],
  ])("on a line that is serial: %s, leaves %i requests unanswered at once", (serial, most) => {
    const [near, far] = LinkEnd.pair(simHost().clock);
    const consumer = new Consumer({ serial });
    consumer.open(near, 0);
    for (let count = 0; count <= most; count++) {
      consumer.watch(new RemotePath(`n${count}`), { onState() {} });
    }
    consumer.poll(0);
    const sent = new Uint8Array(4096);
    expect(deframe(sent.subarray(0, far.read(sent, 0, sent.length)))).toHaveLength(most);
  });

  test("reads all of Lawo's payloads within the least depth that follow gives it", (context) => {
    requireCorpus(context);
    const faulty = corpusNames().filter((name) => {
      const { badMessages, unreadable } = hear(corpusFile(name), { maxDepth: 13 });
      return badMessages + unreadable > 0;
    });
    expect(faulty).toEqual([]);
  });
});
