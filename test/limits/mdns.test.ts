import { expect, test } from "vitest";
import { simHost } from "../../hosts/sim/host.ts";
import { MessageReader } from "../../hosts/xs/mdns/reader.ts";
import { Search } from "../../hosts/xs/mdns/search.ts";
import { Station } from "../../hosts/xs/mdns/station.ts";
import { parseEndpoint } from "../../src/ports/endpoint-text.ts";
import { dnsMessage, instanceOf, service } from "../fuzz/messages/dns.ts";
import { flatten } from "../fuzz/mutation.ts";
import { fromHex } from "../support/hex.ts";

test("four pointers in a row lead to a name, and five do not", () => {
  const bytes = fromHex(`${"00".repeat(12)} 016100 c00c c00f c011 c013 c015`);
  const reader = new MessageReader();
  reader.open(bytes, 0, bytes.length);
  expect([reader.textOf(21), reader.textOf(23)]).toEqual(["a", ""]);
});

test("a search takes 16 instances from one message, and no more", () => {
  const { clock, network, udp, warn } = simHost();
  const found: string[] = [];
  const station = new Station(clock, udp, () => "10.0.0.1", warn);
  new Search(station, { type: "_ember._tcp", onFound: ({ name }) => void found.push(name) });
  const names = Array.from({ length: 17 }, (_, index) => `n${index}`);
  const records = names.map((name) => service(instanceOf(name), 120, 9000));
  const bytes = Uint8Array.from(flatten(dnsMessage(true, records)));
  const [from, to] = ["10.0.0.9", "224.0.0.251"].map((address) => parseEndpoint(address, 5353));
  network.carry(bytes, 0, bytes.length, from, to);
  clock.advance();
  expect(found).toEqual(names.slice(0, 16));
});
