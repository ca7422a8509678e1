import { once } from "node:events";
import { connect } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { simHost } from "../../hosts/sim/host.ts";
import { defineDevice, startDevice, string } from "../../src/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { converse } from "../support/converse.ts";
import { xsHttpOn } from "../support/xs-http.ts";
import { served } from "../webxi/served.ts";

const tree = { label: string({ access: "readWrite" }) };
const GET = "GET /WebXi HTTP/1.1\r\nHost: box\r\n\r\n";
const HALF_A_PUT =
  'PUT /WebXi/Applications/box/label HTTP/1.1\r\nHost: box\r\nContent-Length: 3\r\n\r\n"';
const headOf = (size) =>
  `${"GET /WebXi HTTP/1.1\r\nHost: box\r\nA: ".padEnd(size - 4, "a")}\r\n\r\n`;

describe("on XS", () => {
  function start(linkBytes = 4096) {
    const host = simHost({ linkBytes });
    const definition = defineDevice({ name: "box", tree, services: [webxi()] });
    startDevice(definition, { ...host, http: xsHttpOn(host.tcp) });
    const open = () => host.tcp.connect({ host: "box", port: 80 });
    const statusOf = (text) =>
      Number(
        Buffer.from(converse(open(), host.clock, Buffer.from(text))).toString("latin1", 9, 12),
      );
    return { clock: host.clock, open, statusOf };
  }

  test("a head may have 2,560 bytes, and is refused within 64 more", () => {
    const { statusOf } = start();
    expect([statusOf(headOf(2560)), statusOf(headOf(2625))]).toEqual([200, 431]);
  });

  test.each([
    // Each byte of the body or the reply has earned 4 ms.
    ["stop sending", HALF_A_PUT, 4],
    ["stop reading", GET, 400],
  ])("four clients that %s fill the places, until they are 2 s behind", (_, request, earned) => {
    const { clock, open, statusOf } = start(100);
    for (let count = 0; count < 4; count++) {
      open().write(Buffer.from(request), 0, request.length);
      clock.advance();
    }
    clock.advance(earned + 2000);
    expect(open().closed).toBe(true);
    clock.advance(1);
    expect(statusOf(GET)).toBe(200);
  });
});

describe("on Node", () => {
  async function open(port, text) {
    const socket = connect(port, "127.0.0.1").on("error", () => {});
    onTestFinished(() => void socket.destroy());
    const reply = new Promise<string>((resolve) => {
      socket.once("data", (bytes) => resolve(bytes.toString("latin1", 9, 12)));
      socket.once("close", () => resolve("closed"));
    });
    await once(socket, "connect");
    socket.write(text);
    return { reply };
  }
  const statusOf = async (port, text) => (await open(port, text)).reply;

  test("a head may have 16 KiB", async () => {
    const { port } = await served(tree);
    const statuses = [await statusOf(port, headOf(16_384)), await statusOf(port, headOf(16_500))];
    expect(statuses).toEqual(["200", "431"]);
  });

  test("a WebSocket message may have 1 MiB, and a longer one closes the socket", async () => {
    const { port, running } = await served(tree);
    const body = '{"ConnectionType":"WebSocket","Direction":"ToDevice"}';
    await fetch(`http://127.0.0.1:${port}/WebXi/Streams`, { method: "POST", body });
    const socket = new WebSocket(`ws://127.0.0.1:${port}/WebXi/Streams/1`).on("error", () => {});
    await once(socket, "open");
    socket.send(Buffer.alloc(2 ** 20));
    await expect.poll(() => running.counters().webxi.badMessages, { timeout: 30_000 }).toBe(1);
    socket.send(Buffer.alloc(2 ** 20 + 1));
    await new Promise((resolve) => socket.once("close", resolve));
    expect(running.counters().webxi.badMessages).toBe(1);
  });

  // It waits for real time, but takes none of the processor's.
  test("of 64 silent clients, one gives way at once, and all end after 10 s", async () => {
    const { port } = await served(tree);
    const silences = ["", "GET /WebXi HT", HALF_A_PUT];
    const clients: any[] = [];
    for (let count = 0; count < 64; count++) clients.push(await open(port, silences[count % 3]));
    expect(await statusOf(port, GET)).toBe("200");
    expect(await clients[0].reply).toBe("closed");
    const endings = new Set(await Promise.all(clients.map(({ reply }) => reply)));
    expect([...endings]).toEqual(["closed"]);
    await expect.poll(() => statusOf(port, GET), { timeout: 30_000 }).toBe("200");
  });
});
