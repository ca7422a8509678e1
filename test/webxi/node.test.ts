// The Node host's HTTP and the client, over real sockets.

import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket, WebSocketServer } from "ws";
import { nodeFiles } from "../../hosts/node/files.ts";
import { WebXiClient } from "../../hosts/node/webxi/client.ts";
import { integer64, real, sequence } from "../../src/index.ts";
import { fromHex } from "../support/hex.ts";
import { eventsFrom, served } from "./served.ts";

const TREE = {
  gain: real({ max: 15, access: "readWrite" }),
  frames: integer64({ access: "readWrite" }),
  bands: sequence({ type: "Int16", scale: 0.01, unit: "dB", vectorLength: 2, period: 1 }),
  audio: sequence({ format: "Flac", maxBytes: 50_000 }),
  out: sequence({ type: "Int16", scale: 0.5, direction: "ToDevice", maxBytes: 4 }),
};
const password = "a&b c+d";

test("the client gets and puts exactly, and says why a request was refused", async () => {
  const { client, port } = await served(TREE, { password });
  await client.put("Applications/box", { frames: 2n ** 63n - 1n });
  expect(await client.get("/WebXi/Applications/box/frames")).toBe(2n ** 63n - 1n);
  await expect(client.put("Applications/box", { gain: 16 })).rejects.toMatchObject({
    status: 400,
    uri: "/WebXi/Applications/box/gain",
    message: expect.stringContaining("out of range"),
  });
  const stranger = new WebXiClient({ host: "127.0.0.1", port });
  await expect(stranger.get("Device")).rejects.toMatchObject({ status: 401 });
});

describe.each(["WebSocket", "Socket"] as const)("a %s stream", (connectionType) => {
  test("carries scaled values, and is removed when its client closes it", async () => {
    const { client, device } = await served(TREE, { password });
    const stream = await client.stream({ sequences: ["BANDS"], connectionType });
    await vi.waitUntil(() => device.bands.wanted);
    device.bands.sendAll([94.07, NaN]);
    const [event] = await eventsFrom(stream, 1);
    expect(event).toMatchObject({
      sequence: { name: "bands", period: 1 },
      values: [[94.07, null]],
    });
    await expect.poll(() => client.get("Streams")).toEqual({});
  });

  test("carries values to the device", async () => {
    const { client, device } = await served(TREE);
    const seen: number[] = [];
    device.out.onBlock((block) => seen.push(block.at(0), block.at(1)));
    const stream = await client.stream({ sequences: ["out"], connectionType });
    await stream.send(stream.sequences[0], [1.5, -2]);
    await expect.poll(() => seen).toEqual([1.5, -2]);
    stream.close();
  });

  test("that is not read holds a bounded amount, and then reports the gap", async () => {
    const { client, device, running } = await served(TREE);
    const stream = await client.stream({ sequences: ["audio"], connectionType });
    const frame = new Uint8Array(50_000);
    for (let sent = 0; sent < 2000 && running.counters().webxi.messagesNotSent < 20; sent++) {
      device.audio.sendBytes(frame, 0, frame.length);
      await new Promise(setImmediate);
    }
    expect(running.counters().webxi.messagesNotSent).toBe(20);
    for await (const event of stream) {
      if (event.type === "frame") continue;
      expect(event).toMatchObject({ status: "messageNotSent" });
      break;
    }
  });
});

test("each WebSocket message is one WebXi message, and another origin is refused", async () => {
  const { client, device, port, url } = await served(TREE);
  const body = JSON.stringify({ ConnectionType: "WebSocket", Sequences: [1] });
  await fetch(`${url}/WebXi/Streams`, { method: "POST", body });
  const address = `ws://127.0.0.1:${port}/WebXi/Streams/1`;
  const [refusal] = await once(new WebSocket(address, { origin: "http://other.example" }), "error");
  expect(refusal.message).toContain("403");

  const socket = new WebSocket(address, { origin: url });
  const sizes: number[] = [];
  socket.on("message", (bytes: Buffer) => sizes.push(bytes.length));
  await once(socket, "open");
  for (let round = 0; round < 3; round++) device.bands.sendAll([1, 2]);
  await expect.poll(() => sizes).toEqual([38, 38, 38]);
  await Promise.all([client.delete("Streams/1"), once(socket, "close")]);
});

test.runIf(process.platform === "linux")(
  "a Socket stream admits only the address that made it",
  async () => {
    const { client, url } = await served(TREE);
    await fetch(`${url}/WebXi/Streams`, { method: "POST", body: '{"ConnectionType":"Socket"}' });
    const port = Number(await client.get("Streams/1/Port"));
    await once(connect({ host: "127.0.0.1", port, localAddress: "127.0.0.2" }).resume(), "close");
    expect(await client.get("Streams/1/State")).toBe("Ready");
  },
);

test("a body that is too large is refused before it has been sent", async () => {
  const { port } = await served(TREE);
  const socket = connect(port, "127.0.0.1");
  socket.write("PUT /WebXi HTTP/1.1\r\nHost: x\r\nContent-Length: 9999999\r\n\r\n");
  expect(String((await once(socket, "data"))[0])).toMatch(/^HTTP\/1.1 413/);
  socket.destroy();
});

test("files go up and come down whole, and a cut upload leaves nothing", async () => {
  const base = mkdtempSync(join(tmpdir(), "cinderwire-"));
  onTestFinished(() => rmSync(base, { recursive: true }));
  const directories = { Takes: { path: ".", access: "readWrite" } };
  const { client, port } = await served({}, { directories }, { ports: { files: nodeFiles(base) } });
  const content = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index % 251));
  const path = await client.upload("Files/Takes", "take é.bin", content);
  expect(content.equals(await client.download(path))).toBe(true);
  const [file] = await client.archive("Files/Takes");
  expect([file.path, content.equals(file.content)]).toEqual(["take é.bin", true]);

  const socket = connect(port, "127.0.0.1");
  socket.write("POST /WebXi/Files/Takes HTTP/1.1\r\nHost: x\r\nContent-Length: 99\r\n\r\nhalf");
  await vi.waitUntil(() => existsSync(join(base, ".upload")));
  socket.destroy();
  await vi.waitUntil(() => !existsSync(join(base, ".upload")));
  expect(Object.keys((await client.get("Files/Takes")) as object)).toEqual(["take é.bin"]);
});

async function imitation(handle) {
  const server = createServer(handle).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close().closeAllConnections());
  await once(server, "listening");
  const { port } = server.address() as any;
  return { server, client: new WebXiClient({ host: "127.0.0.1", port, timeout: 500, password }) };
}

test("the client reads what a Type 2245 sends", async () => {
  const LAeq = { Name: "LAeq", DataType: "Int16" };
  const Total = { 501: { Name: "ElapsedTime", DataType: "BKTimeSpan" } };
  const replies = {
    "/WebXi": { Device: {}, Name: "x" },
    "/WebXi/Device/Class": { Metadata: { Flags: "ReadOnly" } },
    "/WebXi/Device/TimeFamily": 536870912,
    "/WebXi/Sequences": { SLM: { Logging: { 6: LAeq }, Total } },
    "/WebXi/Streams": { URI: ["/WebXi/Streams/1"] },
  };
  const { server, client } = await imitation((request, response) =>
    response.end(JSON.stringify(replies[request.url.split("?")[0]])),
  );
  const head = (type, size) => `424b 1000 ${type}00 0000 00000000 0000010032ae4a5d ${size}000000`;
  new WebSocketServer({ server }).on("connection", (socket) => {
    socket.send(fromHex(`${head("03", "11")} 03000000 534c4d 06000000 506175736564`));
    const blocks = "f501 08000000 000000000e000000 0600 02000000 b824";
    socket.send(fromHex(`${head("01", "1a")} 0200 0000 ${blocks}`));
  });

  expect(await client.get("")).toEqual({ Device: null, Name: "x" });
  expect(await client.metadata("Device/Class")).toEqual({ Metadata: { Flags: ["ReadOnly"] } });
  const events = await eventsFrom(await client.stream({ sequences: [6, "ElapsedTime"] }), 3);
  expect(events).toMatchObject([{ state: "Pause" }, { values: [[14]] }, { values: [[94]] }]);
  expect(new Date(events[2].time * 1000).toISOString()).toBe("2019-08-07T10:55:46.000Z");
});

test("the client gives up on a silent device, with no password in its message", async () => {
  const { client } = await imitation(() => undefined);
  await expect(client.get("")).rejects.toThrow(
    /^No answer from 127.0.0.1:\d+ \(timed out\)\. [\w ]+\.$/,
  );
});
