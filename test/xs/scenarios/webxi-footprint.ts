// What WebXi keeps on XS, with the XS host's own HTTP server, while clients do their worst.

import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { TcpHttp } from "../../../hosts/xs/http/server.ts";
import { encodeUtf8 } from "../../../src/bytes/utf8.ts";
import { defineDevice, func, integer, matrix, node, real } from "../../../src/index.ts";
import { startDevice } from "../../../src/index.ts";
import { webxi } from "../../../src/webxi/index.ts";
import { report } from "../../../tools/xs/meter.ts";
import { Client, heap, less } from "./http-client.ts";

let listener: any;
const clock = new VirtualClock();
const tcp: any = { listen: (options) => (listener = options) };
const natives = { utf8: encodeUtf8, sha1Base64: () => "" };
const host = { clock, http: new TcpHttp(tcp, natives), warn() {} };
const running: any[] = [];

const level = () => real({ min: -128, max: 15, unit: "dB", access: "readWrite" });
const tree = {
  masterlevel: level(),
  meter: real({ stream: true }),
  router: matrix({ targets: 8, sources: 8, labels: {} }),
  identify: func({ args: { seconds: integer() } }),
  rack: node({ card: node({ input: node({ gain: level(), trim: level() }) }) }),
};
const [bare, served] = [[], [webxi()]].map((services) =>
  defineDevice({ name: "box", tree, services }),
);

function kept(work) {
  const before = heap();
  work();
  return less(heap(), before);
}

const connect = (client) => listener.onConnect(client, "10.0.0.2");
const withBody = (line, body) =>
  `${line} HTTP/1.1\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
const device = kept(() => running.push(startDevice(bare, host)));
report(
  "idle",
  less(
    kept(() => running.push(startDevice(served, host))),
    device,
  ),
);

const KEY = "Upgrade: websocket\r\nSec-WebSocket-Key: a\r\nSec-WebSocket-Version: 13";
const streamBody = '{"ConnectionType":"WebSocket","Sequences":[1],"MessageTypes":["SequenceData"]}';
const opening = [
  new Client(withBody("POST /WebXi/Streams", streamBody)),
  new Client(`GET /WebXi/Streams/1 HTTP/1.1\r\n${KEY}\r\n\r\n`),
];
report(
  "stream",
  kept(() => (opening.forEach(connect), clock.advance(1000))),
);
report("streamStatuses", [opening[0].status, opening[1].status]);

const deletion = new Client("DELETE /WebXi/Streams/1 HTTP/1.1\r\n\r\n");
report(
  "deleted",
  kept(() => connect(deletion)),
);

/** The most that is kept while four clients stop reading, wherever in the reply they do. */
function stalled(request) {
  const clients = Array.from({ length: 4 }, () => new Client(request, 0));
  const before = heap();
  const most = { slots: 0, chunkBytes: 0 };
  clients.forEach(connect);
  while (!clients[0].closed) {
    const now = less(heap(), before);
    most.slots = Math.max(most.slots, now.slots);
    most.chunkBytes = Math.max(most.chunkBytes, now.chunkBytes);
    for (const client of clients) {
      client.room = 400;
      client.onActivity?.();
    }
  }
  clients.forEach((client) => ((client.room = Infinity), client.onActivity?.()));
  return { ...most, statuses: clients.map(({ status }) => status) };
}

const PADDING = `Cookie: ${"a".repeat(2400)}`;
report(
  "stalled",
  stalled(`GET /WebXi?Recursive&Metadata=All,Value HTTP/1.1\r\n${PADDING}\r\n\r\n`),
);

/** The most that is kept at the moments when a PUT asks the application. */
function putting(body) {
  const client = new Client(withBody("PUT /WebXi/Applications/box", body));
  const before = heap();
  most = { slots: 0, chunkBytes: 0 };
  connect(client);
  return { ...less(most, before), status: client.status };
}

let most;
running[1].tree.masterlevel.veto(() => {
  const now = heap();
  if (now.slots > most.slots) most = now;
  return false;
});
// Names are case-insensitive, so a body can name one node many times.
const spelling = (bits) =>
  Array.from("masterlevel", (letter, at) => (bits & (1 << at) ? letter.toUpperCase() : letter));
const names = Array.from({ length: 79 }, (_, index) => `"${spelling(index).join("")}":1`);
report("compound", putting(`{${names.join()}}`));
