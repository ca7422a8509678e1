// The log and the settings file on XS, behind the XS host's own HTTP server.

import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { MemoryLog } from "../../../hosts/sim/log.ts";
import { TcpHttp } from "../../../hosts/xs/http/server.ts";
import { encodeUtf8 } from "../../../src/bytes/utf8.ts";
import { defineDevice, integer, matrix, startDevice } from "../../../src/index.ts";
import { settings } from "../../../src/settings/index.ts";
import { webxi } from "../../../src/webxi/index.ts";
import { measure, report } from "../../../tools/xs/meter.ts";
import { Client, heap, less } from "./http-client.ts";

let listener: any;
const clock = new VirtualClock();
const log = new MemoryLog(clock);
const tcp: any = { listen: (options) => (listener = options) };
const http = new TcpHttp(tcp, { utf8: encodeUtf8, sha1Base64: () => "" });
const definition = defineDevice({
  name: "box",
  tree: {
    level: integer({ access: "readWrite", persist: true }),
    router: matrix({ targets: 64, sources: 64, labels: {}, persist: true }),
  },
  services: [webxi(), settings({ announce: false })],
});
const device = startDevice(definition, { clock, log, http, warn() {} });
const connect = (client) => listener.onConnect(client, "10.0.0.2");

const LINE = "warning: something";
measure("writing", 600, () => log.write(LINE));

const KEY = "Upgrade: websocket\r\nSec-WebSocket-Key: a\r\nSec-WebSocket-Version: 13";
const PING = Uint8Array.of(0x89, 0x80, 1, 2, 3, 4);
const watcher = new Client(`GET /log?After=600 HTTP/1.1\r\n${KEY}\r\n\r\n`);
connect(watcher);
clock.advance(2000);

let pongs = 0;
watcher.at = PING.length;
watcher.read = (target, start, end) => {
  const count = Math.min(end - start, PING.length - watcher.at);
  for (let index = 0; index < count; index++) target[start + index] = PING[watcher.at++];
  return count;
};
watcher.write = (_source, start, end) => (pongs++, end - start);
measure("waiting", 300, () => {
  watcher.at = 0;
  watcher.onActivity();
  clock.advance(2000);
});
report("waited", { status: watcher.status, pongs, closed: watcher.closed });

/** The most that is kept for a client that takes its reply a little at a time. */
function slowly(request) {
  const client = new Client(request, 0);
  const before = heap();
  const most = { slots: 0, chunkBytes: 0 };
  onWrite = () => {
    const now = less(heap(), before);
    most.slots = Math.max(most.slots, now.slots);
    most.chunkBytes = Math.max(most.chunkBytes, now.chunkBytes);
  };
  connect(client);
  while (!client.closed) {
    onWrite();
    client.room = 2000;
    client.onActivity();
  }
  return { ...most, status: client.status };
}

let onWrite;
device.tree.level.veto(() => (onWrite(), false));
const labels = Array.from(
  { length: 64 },
  (_, at) => `"routerLabels/targets/t${at}":"Output ${at}",`,
);
const strangers = `"from/another/box":0,`.repeat(250);
const file = `{"version":1,"settings":{${labels.join("")}${strangers}"level":1}}`.padEnd(8192);
report("export", slowly("GET /settings HTTP/1.1\r\n\r\n"));
report("import", slowly(`PUT /settings HTTP/1.1\r\nContent-Length: ${file.length}\r\n\r\n${file}`));
report("level", device.tree.level.get());
