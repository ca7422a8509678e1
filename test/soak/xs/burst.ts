// Some seconds in the life of the demo, among peers good and bad. It throws if a value is wrong.
import { Group } from "../../../src/bridge/codec/descriptors.ts";
import { decodeUtf8 } from "../../../src/bytes/utf8.ts";
import { decodeGlow, encodeGlow } from "../../../src/ember/index.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { data, group, objectMessage } from "../../fuzz/messages/bridge.ts";
import { emberTraffic, escapedFrame } from "../../fuzz/messages/ember.ts";
import { dataPacket, sacnPacket } from "../../fuzz/messages/sacn.ts";
import { httpRequest, request, upgrade } from "../../fuzz/messages/webxi.ts";
import { flatten, mutant, text } from "../../fuzz/mutation.ts";
import { Random } from "../../fuzz/random.ts";
import { converse } from "../../support/converse.ts";
import { deframe, framesOf } from "../../support/s101.ts";
import { clock, host, leapTo, running } from "./studio.ts";

const STUDIO = "/WebXi/Applications/studio";
const MUTANTS = 10;
const FLOOD = 100;

const random = new Random(50);
const studio: any = running.tree;
const bytesOf = (part) => new Uint8Array(flatten(part));
const textOf = (bytes) => decodeUtf8(bytes, 0, bytes.length);
const talk = (link, bytes?) => converse(link, clock, bytes);

function check(holds: unknown, what: string): void {
  if (!holds) throw new Error(`At ${clock.now()} ms it does not hold that ${what}.`);
}

const [SACN, BRIDGE] = [5568, 19970].map((port) => parseEndpoint("10.0.0.1", port));
let lastDatagram = "";
const socket = host.network.station("10.0.0.2").open({
  service: "peer",
  port: 0,
  onDatagram: (bytes, start, end) => void (lastDatagram = String(bytes.subarray(start, end))),
});
const post = (to, bytes) => socket.send(bytes, 0, bytes.length, to);
const tell = (...objects) => post(BRIDGE, bytesOf(group(Group.parseable, ...objects)));

const glow = (element) => framesOf(encodeGlow({ elements: [element] }))[0];
const order = (kind, path, number, rest = {}) =>
  glow({ kind, path, children: [{ kind: "command", number, ...rest }] });
const LIST = order("node", [1], 32);
const SUBSCRIBE = order("parameter", [1, 7], 30);
const IDENTIFY = order("function", [1, 9], 33, { invocation: { arguments: [1n] } });
const LEGACY_KEEP_ALIVE = new Uint8Array(escapedFrame([0, 0x10, 1, 0, 1, 0, 0, 0x7e, 2, 0x64, 0]));

/** The clients' ends of streams that they have walked away from. */
const abandoned: any[] = [];

function http(bytes: Uint8Array): string {
  const link = host.tcp.connect({ host: "", port: 80 });
  const reply = textOf(talk(link, bytes));
  link.close();
  clock.advance();
  return reply;
}

const rest = (method, target, body?) =>
  http(bytesOf(request(method, target, [], body && text(body))));

function openStream() {
  const types = '"MessageTypes":["SequenceData","Node","Status"]';
  const body = `{"ConnectionType":"WebSocket","Sequences":[1],${types}}`;
  const uri = /\/WebXi\/Streams\/\d+/.exec(rest("POST", "/WebXi/Streams", body));
  check(uri, "a stream is made, though earlier ones were never closed");
  const link = host.tcp.connect({ host: "", port: 80 });
  check(textOf(talk(link, bytesOf(upgrade(uri![0])))).includes(" 101 "), "its socket opens");
  return link;
}

/** Four consumers fill the places, in another order each time, and a fifth is refused. */
function openConsumers(round: number) {
  const links = [0, 1, 2, 3, 4].map(() => host.tcp.connect({ host: "", port: 9000 }));
  check(links.pop()!.closed && !links[3].closed, "all places, and no more, are free again");
  const [desk, panel, deaf, hostile] = links.map((_, index) => links[(index + round) % 4]);
  for (const link of [desk, panel, deaf]) for (const bytes of [LIST, SUBSCRIBE]) talk(link, bytes);
  for (const link of [hostile, host.serial.farEnd("ember")]) talk(link, LEGACY_KEEP_ALIVE);
  while (deaf.write(LIST, 0, LIST.length) > 0) clock.advance();
  return { desk, panel, deaf, hostile };
}

function flood(hostile): void {
  for (let count = 0; count < MUTANTS; count++) {
    talk(count % 2 ? hostile : host.serial.farEnd("ember"), mutant(random, emberTraffic));
    post(SACN, mutant(random, sacnPacket));
    post(BRIDGE, mutant(random, objectMessage));
    // The log and the flags keep a bounded number of texts, whose size would follow the mutants.
    // And a mutant that names a stream could rightly delete one of ours.
    const bytes = mutant(random, httpRequest);
    if (!/log|setflag|streams\//i.test(textOf(bytes))) http(bytes);
  }
  const levels = bytesOf(dataPacket({ source: 50, sequence: 0, slots: [1], priority: 1 }));
  const question = bytesOf(group(Group.parseable, group(Group.readStatistics)));
  for (let count = 0; count < FLOOD; count++) post(SACN, levels);
  for (let count = 0; count < FLOOD; count++) post(BRIDGE, question);
  clock.advance();
}

/** Four seconds of a show, in which one packet in five is lost. Gives the last level. */
function show(round: number, desk, readers: any[]): number {
  let level = 0;
  for (let frame = 0; frame < 20; frame++) {
    level = (round + frame) % 256;
    const packet = dataPacket({ source: 99, sequence: frame, slots: [level], priority: 200 });
    if (frame % 5 !== 2) post(SACN, bytesOf(packet));
    talk(desk, glow({ kind: "parameter", path: [1, 3], contents: { value: -frame } }));
    tell(data(0xa059, [frame % 2]));
    clock.advance(200);
    for (const link of readers) check(talk(link).length > 0, "each reader gets the meter");
  }
  return level;
}

/** What one protocol writes, another reads. */
function crossCheck(round: number, desk, panel): void {
  const label = `Take ${String(round).padStart(4, "0")}`;
  rest("PUT", `${STUDIO}/label`, `"${label}"`);
  const news = deframe(talk(panel)).filter(({ command }) => command === 0);
  const elements: any[] = news.flatMap(({ payload }) => decodeGlow(payload).elements ?? []);
  check(elements.at(-1)?.contents.value === label, "Ember+ reports what WebXi wrote");
  tell(data(0xa233, []));
  clock.advance();
  check(lastDatagram.includes(String(text(label))), "the bridge reads what WebXi wrote");
  lastDatagram = "";

  const connections = [0, 1, 2, 3, 4, 5, 6, 7].map((target) => ({ target, sources: [round % 8] }));
  talk(desk, glow({ kind: "matrix", path: [1, 8], connections }));
  talk(desk, IDENTIFY);
  check(studio.router.sourceOf(7) === round % 8 && studio.identifying.get(), "Ember+ is obeyed");
  const tree = rest("GET", `${STUDIO}?Recursive`).replace(/\r\n[0-9a-f]+\r\n/g, "");
  for (const member of ['"gain":-19', '"onAir":true', '"temperature":21.5']) {
    check(tree.includes(member), `WebXi reads ${member}`);
  }
}

export function burst(round: number): void {
  const { desk, panel, deaf, hostile } = openConsumers(round);
  const [stream, stalled] = [openStream(), openStream()];
  const silent = host.tcp.connect({ host: "", port: 80 });
  flood(hostile);
  const level = show(round, desk, [panel, stream]);
  check(studio.lights.house.get() === level, "the house lights follow the desk");
  crossCheck(round, desk, panel);

  // Two peers leave properly, and the rest just fall silent.
  desk.close();
  stream.close();
  clock.advance(1100);
  leapTo(clock.now() + 30_000);
  for (const link of [panel, deaf, hostile, silent]) {
    talk(link);
    check(link.closed, "a silent peer is dropped");
    link.close();
  }
  check(studio.lights.house.get() === 0, "the house lights go out without their source");
  check(host.warnings.length === 0, `nothing warns: ${host.warnings}`);
  abandoned.push(stalled);
}

/** Ends what the bursts have left open, so that each day's end is like the last. */
export function hangUp(): void {
  while (abandoned.length > 0) abandoned.pop().close();
  clock.advance(1100);
}
