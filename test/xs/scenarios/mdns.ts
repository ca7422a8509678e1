import { simHost } from "../../../hosts/sim/host.ts";
import { Announcement } from "../../../hosts/xs/mdns/announcement.ts";
import { Search } from "../../../hosts/xs/mdns/search.ts";
import { Station } from "../../../hosts/xs/mdns/station.ts";
import { localName, query, question, record, response } from "../../../hosts/xs/mdns/writer.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

const { clock, network, udp, warn } = simHost();
const station = new Station(clock, udp!, () => "10.0.0.1", warn);
station.rename("box");
const options = { service: "ember", type: "_ember._tcp", name: "box", port: 9000, uptime: 0 };
new Announcement(station, options);
new Search(station, { type: "_web-xi._tcp", onFound() {} });
clock.advance(5000);

let answers = 0;
const group = parseEndpoint("224.0.0.251", 5353);
const onDatagram = (bytes, start, end, from) =>
  void (bytes[start + 2] !== 0 && (from.word3 & 0xff) === 1 && answers++);
const peer = network
  .station("10.0.0.2")
  .open({ service: "", port: 5353, multicast: true, onDatagram });
peer.join(group);

const other = localName("_http._tcp");
const foreign = response([record(other, 12, 4500, localName("printer._http._tcp"))]);
const messages = [query([question(localName("_ember._tcp"), 12)]), foreign, foreign.slice(0, 30)];
measure("traffic", 300, (round) => {
  peer.send(messages[round % 3], 0, messages[round % 3].length, group);
  clock.advance(1000);
});
report("answers", answers);

answers = 0;
const neighbour = localName("other");
const aboutHosts = [
  query([question(localName("box"), 1)]),
  query([question(neighbour, 255)], [record(neighbour, 1, 120, [10, 0, 0, 2])]),
  response([record(neighbour, 1, 120, [10, 0, 0, 2])]),
];
const resolver = network
  .station("10.0.0.3")
  .open({ service: "", port: 0, multicast: true, onDatagram });
measure("hostTraffic", 300, (round) => {
  peer.send(aboutHosts[round % 3], 0, aboutHosts[round % 3].length, group);
  resolver.send(aboutHosts[round % 3], 0, aboutHosts[round % 3].length, group);
  clock.advance(1000);
});
report("hostAnswers", answers);
