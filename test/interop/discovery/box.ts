// Runs inside a network namespace: boxes on Node, a board's responder, and the command line.
import { execFile } from "node:child_process";
import { createSocket } from "node:dgram";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { NodeClock } from "../../../hosts/node/clock.ts";
import { Announcement } from "../../../hosts/xs/mdns/announcement.ts";
import { Station } from "../../../hosts/xs/mdns/station.ts";
import { formatAddress, parseEndpoint } from "../../../src/ports/endpoint-text.ts";

const [dist, bind] = process.argv.slice(2);
const load = (name) => import(pathToFileURL(`${dist}/${name}.js`).href);
const [{ defineDevice }, { runDevice }, { ember }, { webxi }, { settings }] = await Promise.all(
  ["index", "node", "ember", "webxi", "settings"].map(load),
);

const run = async (...words) =>
  (await promisify(execFile)(process.execPath, [`${dist}/cli.js`, ...words])).stdout.trim();
const discover = async (...words) =>
  JSON.parse(
    `[${(await run(...words, "discover", "--bind", bind, "--json")).replaceAll("\n", ",")}]`,
  );

/** A plain socket, as on a board. */
function open({ port, onDatagram }) {
  const socket = createSocket({ type: "udp4", reuseAddr: true });
  socket.on("message", (bytes, from) =>
    onDatagram(bytes, 0, bytes.length, parseEndpoint(from.address, from.port)),
  );
  socket.bind(port, () => socket.addMembership("224.0.0.251", bind));
  const send = (bytes, start, end, to) =>
    socket.send(bytes.slice(start, end), to.port, formatAddress(to));
  return { send, join() {}, close: () => socket.close() } as any;
}

const start = (name, services) => runDevice(defineDevice({ name, tree: {}, services }), { bind });
const page = webxi({ announce: true, port: 0 });
const loud = await start("tally", [ember({ announce: true }), page, settings()]);
const quiet = await start("quiet", [settings({ announce: false })]);
const startedAt = performance.now();

const board = new Station(new NodeClock(), { open }, () => bind, console.error);
board.rename("board");
const task = new Announcement(board, { service: "", type: "_x._tcp", name: "board", port: 9 });

const first = await discover();
while (!board.host?.won) await sleep(50);
const confirmed = await run("ember", "set", "board.local:9000", "tally/settings/name", "foh");
const elapsed = (performance.now() - startedAt) / 1000;
const [renamed, providers, pages] = await Promise.all([
  discover(),
  discover("ember"),
  discover("webxi"),
]);

const { port } = loud.endpoints.find(({ service }) => service === "webxi");
for (const each of [loud.device, quiet.device, task]) each.close();
console.log(JSON.stringify({ first, confirmed, elapsed, renamed, providers, pages, port }));
