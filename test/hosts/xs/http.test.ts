// The XS host's HTTP server is portable code, so here real clients meet it over Node's TCP.

import { createHash } from "node:crypto";
import { once } from "node:events";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { NodeClock } from "../../../hosts/node/clock.ts";
import { NodeTcp } from "../../../hosts/node/tcp.ts";
import { WebXiClient } from "../../../hosts/node/webxi/client.ts";
import { simHost } from "../../../hosts/sim/host.ts";
import { LinkEnd } from "../../../hosts/sim/link.ts";
import { TcpHttp } from "../../../hosts/xs/http/server.ts";
import { WebSocketFrames } from "../../../hosts/xs/http/websocket.ts";
import { defineDevice, sequence, startDevice, string } from "../../../src/index.ts";
import { webxi } from "../../../src/webxi/index.ts";
import { fromHex, toHex } from "../../support/hex.ts";
import { eventsFrom } from "../../webxi/served.ts";

const natives = {
  utf8: (text) => Buffer.from(text),
  sha1Base64: (text) => createHash("sha1").update(text).digest("base64"),
};
const LABEL = "/WebXi/Applications/box/label";

function start(host, port) {
  const tree = {
    label: string({ access: "readWrite" }),
    audio: sequence({ format: "MP3", maxBytes: 70_000 }),
    out: sequence({ type: "UInt8", direction: "ToDevice", maxBytes: 300 }),
  };
  const definition = defineDevice({ name: "box", tree, services: [webxi({ port })] });
  const running = startDevice(definition, { ...host, http: new TcpHttp(host.tcp, natives) });
  onTestFinished(() => running.close());
  return running.tree as any;
}

describe("with real clients", () => {
  async function onLoopback() {
    let opening;
    const tcp = new NodeTcp({ onOpening: (endpoint) => (opening = endpoint) });
    const device = start({ clock: new NodeClock(), tcp, warn() {} }, 0);
    const { port } = await opening;
    return { device, port, client: new WebXiClient({ host: "127.0.0.1", port }) };
  }

  test("REST works, with replies in chunks", async () => {
    const { client, port } = await onLoopback();
    await client.put(LABEL, "é😀");
    const reply = await fetch(`http://127.0.0.1:${port}/WebXi?Recursive&Metadata=All,Value`);
    expect(reply.headers.get("transfer-encoding")).toBe("chunked");
    expect(((await reply.json()) as any).Applications.box.label.Metadata.Value).toBe("é😀");
  });

  test("messages of each length class leave, and masked ones arrive", async () => {
    const { client, device } = await onLoopback();
    const outbound = await client.stream({ sequences: ["audio"] });
    const events = eventsFrom(outbound, 3);
    for (const size of [1, 200, 70_000]) {
      await new Promise((resolve) => setTimeout(resolve));
      device.audio.sendBytes(new Uint8Array(size), 0, size);
    }
    expect((await events).map(({ bytes }) => bytes.length)).toEqual([1, 200, 70_000]);

    const seen: number[] = [];
    device.out.onBlock((block) => seen.push(block.length, block.at(block.length - 1)));
    const inbound = await client.stream({ sequences: ["out"] });
    await inbound.send(inbound.sequences[0], [...Array(299).fill(0), 7]);
    await vi.waitFor(() => expect(seen).toEqual([300, 7]));
    inbound.close();
  });

  test("a ping is answered, and a close is returned", async () => {
    const { client, port } = await onLoopback();
    const body = '{"ConnectionType":"WebSocket"}';
    await fetch(`http://127.0.0.1:${port}/WebXi/Streams`, { method: "POST", body });
    const socket = new WebSocket(`ws://127.0.0.1:${port}/WebXi/Streams/1`);
    await once(socket, "open");
    socket.ping("there?");
    expect(String((await once(socket, "pong"))[0])).toBe("there?");
    socket.close();
    expect((await once(socket, "close"))[0]).toBe(1005);
    expect(await client.get("Streams")).toEqual({});
  });
});

describe("on a link that takes seven bytes at a time", () => {
  function virtual() {
    const host = simHost({ linkBytes: 7 });
    const device = start(host, 80);
    const connect = () => host.tcp.connect({ host: "", port: 80 });
    function talk(request, link = connect()) {
      const bytes = Buffer.from(request, "latin1");
      const piece = Buffer.alloc(7);
      let reply = "";
      for (let at = 0, moved = 1; moved > 0;) {
        const written = link.write(bytes, at, bytes.length);
        host.clock.advance();
        const read = link.read(piece, 0, 7);
        reply += piece.toString("latin1", 0, read);
        at += written;
        moved = written + read;
      }
      return reply;
    }
    return { ...host, device, connect, talk };
  }

  test("the handshake gives the answer of RFC 6455 §1.3", () => {
    const { talk } = virtual();
    talk(
      'POST /WebXi/Streams HTTP/1.1\r\nContent-Length: 30\r\n\r\n{"ConnectionType":"WebSocket"}',
    );
    const key = "Sec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\nSec-WebSocket-Version: 13";
    const reply = talk(`GET /WebXi/Streams/1 HTTP/1.1\r\nUpgrade: websocket\r\n${key}\r\n\r\n`);
    expect(reply).toMatch(/^HTTP\/1.1 101 .*accept: s3pPLMBiTxaQ9kYGzzhZRbK\+xOo=\r\n\r\n$/s);
  });

  test.each([
    ["hello\r\n\r\n", 400],
    [`GET / HTTP/1.1\r\n${"a: b\r\n".repeat(500)}`, 431],
    [`PUT ${LABEL} HTTP/1.1\r\nContent-Length: -1\r\n\r\n`, 400],
    [`PUT ${LABEL} HTTP/1.1\r\nContent-Length: 99999\r\n\r\n`, 413],
    [`PUT ${LABEL} HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n`, 411],
    ["GET /WebXi/Streams/1 HTTP/1.1\r\nUpgrade: websocket\r\n\r\n", 400],
  ])("bad request %# is refused, and closed within a second", (request, status) => {
    const { talk, connect, clock } = virtual();
    const link = connect();
    expect(talk(request, link)).toMatch(new RegExp(`^HTTP/1.1 ${status} `));
    clock.advance(1000);
    expect(link.closed).toBe(true);
  });

  test("a client that expects 100 gets it, and one of HTTP/1.0 gets no chunks", () => {
    const { talk, connect } = virtual();
    const link = connect();
    const head = `PUT ${LABEL} HTTP/1.1\r\nExpect: 100-continue\r\nContent-Length: 3\r\n\r\n`;
    expect(talk(head, link)).toBe("HTTP/1.1 100 Continue\r\n\r\n");
    expect(talk('"a"', link)).toMatch(/^HTTP\/1.1 200/);
    expect(talk(`GET ${LABEL} HTTP/1.0\r\n\r\n`)).toMatch(/\r\n\r\n"a"$/);
  });

  test("silent clients make way for one that asks, and are dropped after ten seconds", () => {
    const { talk, connect, clock } = virtual();
    const silent = Array.from({ length: 4 }, connect);
    expect(talk("GET /WebXi HTTP/1.1\r\n\r\n")).toMatch(/^HTTP\/1.1 200/);
    expect(silent.map(({ closed }) => closed)).toEqual([true, false, false, false]);
    clock.advance(10_000);
    expect(silent.every(({ closed }) => closed)).toBe(true);
  });
});

describe("WebSocket frames", () => {
  function pair(capacity) {
    const [near, far] = LinkEnd.pair(simHost().clock, capacity);
    const sent = () => {
      const bytes = new Uint8Array(capacity);
      return toHex(bytes, 0, near.read(bytes, 0, capacity));
    };
    return { near, frames: new WebSocketFrames(far), sent };
  }
  // RFC 6455 §5.7 has the masked "Hello". It is a ping here too.
  const HELLO = "85 37fa213d 7f9f4d5158";

  test("a pong waits for the end of a message, however the bytes are split", () => {
    for (let capacity = 1; capacity < 30; capacity++) {
      const { near, frames, sent } = pair(capacity);
      const input = fromHex(`89${HELLO} 81${HELLO}`);
      const [message, text] = [fromHex("010203"), Buffer.alloc(5)];
      frames.beginMessage(3);
      let [fed, read, written, output] = [0, 0, frames.write(message, 0, 1), ""];
      for (let turn = 0; turn < 60; turn++) {
        fed += near.write(input, fed, input.length);
        if (read < 5) read += frames.read(text, read, 5);
        if (written < 3) written += frames.write(message, written, 3);
        output += sent();
      }
      expect([String(text), output]).toEqual(["Hello", "82030102038a0548656c6c6f"]);
    }
  });

  test.each(["8105 48656c6c6f", "c180 00000000", "8380 00000000", "89fe 0100 00000000"])(
    "the illegal frame %s closes the connection",
    (hex) => {
      const { near, frames, sent } = pair(64);
      near.write(fromHex(hex), 0, fromHex(hex).length);
      expect([frames.read(new Uint8Array(8), 0, 8), sent(), frames.closed]).toEqual([
        0,
        "8800",
        true,
      ]);
    },
  );

  test("no input makes it throw or write outside its target", () => {
    fc.assert(
      fc.property(
        fc.constantFrom(0x80, 0x82, 0x89, 0x8a),
        fc.uint8Array({ maxLength: 200, size: "max" }),
        (first, rest) => {
          const { near, frames } = pair(512);
          near.write(Uint8Array.of(first, ...rest), 0, rest.length + 1);
          const target = new Uint8Array(12);
          while (frames.read(target, 2, 10) > 0);
          expect([target[1], target[10]]).toEqual([0, 0]);
        },
      ),
    );
  });
});
