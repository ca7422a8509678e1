import { simHost } from "../../../hosts/sim/host.ts";
import { Announcement } from "../../../hosts/xs/mdns/announcement.ts";
import { Search } from "../../../hosts/xs/mdns/search.ts";
import { Station } from "../../../hosts/xs/mdns/station.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { check, type Target } from "../harness.ts";
import { dns, dnsMessage, instanceOf, service } from "../messages/dns.ts";
import { flatten } from "../mutation.ts";

const type = "_ember._tcp";

const messages: Target = {
  name: "multicast DNS on XS",
  grammar: dns,
  quick: 1000,
  batch: 20,
  open() {
    const { clock, network, udp } = simHost();
    const group = parseEndpoint("224.0.0.251", 5353);
    const station = new Station(
      clock,
      udp,
      () => "10.0.0.1",
      () => {},
    );
    station.defaultName = "desk";
    const found = new Map<string, number>();
    let isAnswered = false;
    const tasks = [
      new Announcement(station, { service: "ember", type, name: "box", port: 9000 }),
      new Search(station, { type, onFound: (it) => void found.set(it.name, it.port) }),
    ];
    const onDatagram = (bytes, start, _end, from) =>
      void (isAnswered ||= (from.word3 & 0xff) === 1 && bytes[start + 2] === 0x84);
    const options = { service: "peer", port: 5353, multicast: true, onDatagram };
    const peer = network.station("10.0.0.9").open(options);
    peer.join(group);
    const resolver = network.station("10.0.0.8").open({ ...options, port: 0, onDatagram() {} });
    function send(bytes: Uint8Array, wait: number): boolean {
      found.clear();
      resolver.send(bytes, 0, bytes.length, group);
      peer.send(bytes, 0, bytes.length, group);
      clock.advance(wait);
      return found.size > 0;
    }
    const query = Uint8Array.from(flatten(dnsMessage(false, [])));
    let port = 0;
    return {
      close: () => tasks.forEach((task) => task.close()),
      take: (input, random) => send(input, random.pick([0, 10, 300])),
      prove() {
        port = (port % 0xffff) + 1;
        const news = dnsMessage(true, [service(instanceOf("proof"), 120, port)]);
        // A device whose name has been taken needs some seconds to claim another.
        send(Uint8Array.from(flatten(news)), 10_000);
        check(found.get("proof") === port, "the next instance is found");
        isAnswered = false;
        // It answers once a second, and may just have answered the search beside it.
        send(query, 1200);
        check(isAnswered, "the next query is answered");
      },
    };
  },
};

export const XS_MDNS_TARGETS = [messages];
