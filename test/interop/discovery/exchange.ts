// Runs inside a network namespace, and prints what was found and what went over the wire.
import { createSocket } from "node:dgram";
import { setTimeout as sleep } from "node:timers/promises";
import { NodeDiscovery } from "../../../hosts/node/discovery.ts";

const [bind] = process.argv.slice(2);
const events: unknown[] = [];
const packets: string[] = [];

async function until(count) {
  for (let turn = 0; turn < 400 && events.length < count; turn++) await sleep(25);
}

const tap = createSocket({ type: "udp4", reuseAddr: true });
tap.on("message", (packet) => packets.push(packet.toString("hex")));
await new Promise((done) => tap.bind(5353, () => done(tap.addMembership("224.0.0.251", bind))));

const type = "_ember._tcp";
const confined = new NodeDiscovery().announce({ service: "ember", type, name: "hidden", port: 1 });
const discovery = new NodeDiscovery({ bind, portOf: (name) => ({ moved: 9100 })[name] });
const search = discovery.browse({
  type,
  onFound: ({ name, address, port, text }) => events.push({ name, address, port, text }),
  onLost: (name) => events.push({ lost: name }),
});
const first = discovery.announce({ service: "ember", type, name: "Studio 1.a", port: 9000 });
await until(1);
const text = { version: "1.0" };
const twin = discovery.announce({ service: "moved", type, name: "Studio 1.a", port: 9000, text });
await until(2);
first.close();
await until(3);
for (const task of [first, twin, search, confined, tap]) task.close();
console.log(JSON.stringify({ events, packets }));
