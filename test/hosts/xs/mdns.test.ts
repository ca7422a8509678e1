import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { simHost } from "../../../hosts/sim/host.ts";
import { Announcement } from "../../../hosts/xs/mdns/announcement.ts";
import { Search } from "../../../hosts/xs/mdns/search.ts";
import { Station } from "../../../hosts/xs/mdns/station.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { fromHex } from "../../support/hex.ts";

const type = "_ember._tcp";
const hex = (text) => Buffer.from(text, "latin1").toString("hex");
const TYPE = hex("\x06_ember\x04_tcp\x05local\x00");
const INSTANCE = hex("\x03box") + TYPE;
const HOST = hex("\x13cinderwire-10-0-0-7\x05local\x00");

/** A query with one question, which has any known answers after it. */
const ask = (name, kind, ...known) =>
  `0000 0000 0001 000${known.length} 0000 0000 ${name} ${kind} 0001 ${known.join("")}`;
const answers = (...records) => `0000 8400 0000 000${records.length} 0000 0000 ${records.join("")}`;

function venue() {
  const { clock, network, warn } = simHost();
  const group = parseEndpoint("224.0.0.251", 5353);
  const heard: { at: number; hex: string }[] = [];
  const onDatagram = (bytes, start, end, from) => {
    const packet = Buffer.from(bytes.subarray(start, end)).toString("hex");
    if ((from.word3 & 0xff) !== 99) heard.push({ at: clock.now(), hex: packet });
  };
  const options = { service: "peer", port: 5353, multicast: true, onDatagram };
  const peer = network.station("10.0.0.99").open(options);
  peer.join(group);
  const station = (address, current = (): string | undefined => address) =>
    new Station(clock, network.station(address), current, warn);
  const announce = (on, rest = {}) =>
    new Announcement(on, { service: "ember", type, name: "box", port: 9000, ...rest });
  const browse = () => {
    const events: any[] = [];
    const onLost = (lost) => events.push({ lost });
    new Search(station("10.0.0.50"), { type, onFound: (it) => events.push(it), onLost });
    return events;
  };
  /** Returns what is sent in the time after it. */
  const send = (message, duration = 2000) => {
    const bytes = typeof message === "string" ? fromHex(message.replaceAll(" ", "")) : message;
    heard.length = 0;
    peer.send(bytes, 0, bytes.length, group);
    clock.advance(duration);
    return heard.map((it) => it.hex);
  };
  return { clock, heard, station, announce, browse, send };
}

function announced() {
  const place = venue();
  const task = place.announce(place.station("10.0.0.7"));
  place.clock.advance(5000);
  return { ...place, task };
}

describe("an announcement", () => {
  test("probes three times, announces twice, and then keeps quiet", () => {
    const { clock, heard } = announced();
    clock.advance(86_400_000);
    expect(heard.map((it) => [it.at - heard[0].at, it.hex.slice(4, 8)])).toEqual([
      ...[0, 250, 500].map((at) => [at, "0000"]),
      ...[750, 1750].map((at) => [at, "8400"]),
    ]);
    expect(heard[0].hex).toContain(`${INSTANCE}00ff0001`);
    for (const record of [
      `${TYPE} 000c 0001 00001194 0017 ${INSTANCE}`,
      `${INSTANCE} 0010 8001 00001194 0001 00`,
      `${INSTANCE} 0021 8001 00000078 0021 0000 0000 2328 ${HOST}`,
      `${HOST} 0001 8001 00000078 0004 0a000007`,
    ]) {
      expect(heard[3].hex).toContain(record.replaceAll(" ", ""));
    }
  });

  test.each([
    ["its type", ask(TYPE, "000c"), 1],
    ["its type in capitals", ask(hex("\x06_EMBER\x04_TCP\x05LOCAL\x00"), "000c"), 1],
    ["its SRV record", ask(INSTANCE, "0021"), 1],
    ["its address", ask(HOST, "0001"), 1],
    ["all types", ask(hex("\x09_services\x07_dns-sd\x04_udp\x05local\x00"), "000c"), 1],
    ["another type", ask(hex("\x05_http\x04_tcp\x05local\x00"), "000c"), 0],
    ["its type, which knows it", ask(TYPE, "000c", "c00c000c0001 00001194 0006 03626f78c00c"), 0],
    ["its type, about to forget", ask(TYPE, "000c", "c00c000c0001 00000010 0006 03626f78c00c"), 1],
    ["a name that points to itself", ask("c00c", "000c"), 0],
  ])("answers a query for %s only if it should", (_, query, count) => {
    expect(announced().send(query)).toHaveLength(count);
  });

  test("answers a flood of queries once a second", () => {
    const { send } = announced();
    const sent = Array.from({ length: 500 }, () => send(ask(TYPE, "000c"), 10));
    expect(sent.flat()).toHaveLength(5);
  });

  test.each([
    ["later", 5000],
    ["at the same time", 0],
  ])("gives way to a twin, or takes a number, if one starts %s", (_, delay) => {
    const { clock, station, announce, browse } = venue();
    announce(station("10.0.0.8"));
    clock.advance(delay);
    announce(station("10.0.0.7"), { text: { version: "1.0" } });
    const events = browse();
    clock.advance(10_000);
    expect(events).toEqual(
      [
        { name: "box", host: "cinderwire-10-0-0-8.local", address: "10.0.0.8", text: {} },
        {
          name: "box (2)",
          host: "cinderwire-10-0-0-7.local",
          address: "10.0.0.7",
          text: { version: "1.0" },
        },
      ].map((it) => ({ ...it, port: 9000 })),
    );
  });

  test("waits for an address, follows a new one, and says goodbye", () => {
    const { clock, station, announce, browse } = venue();
    let address;
    const own = station("10.0.0.7", () => address);
    const [task, events] = [announce(own), browse()];
    clock.advance(60_000);
    expect(events).toEqual([]);
    address = "10.0.0.7";
    clock.advance(5000);
    address = "10.0.0.17";
    own.restart();
    clock.advance(5000);
    task.close();
    task.close();
    clock.advance(1000);
    expect(events.map((it) => it.address ?? it)).toEqual(["10.0.0.7", address, { lost: "box" }]);
  });
});

// The type's name lies at offset 12, `local` within it at 24, and the instance's at 41.
const POINTER = `${TYPE} 000c 0001 00001194 0007 ${hex("\x04desk")} c00c`;
const COMPRESSED = answers(
  POINTER,
  `c029 0021 8001 00000078 000c 0000 0000 2329 ${hex("\x03mc2")} c018`,
  `c029 0010 8001 00001194 000b ${hex("\x05a=b=c\x04flag")}`,
  `${hex("\x03MC2")} c018 0001 8001 00000078 0004 0a000020`,
);

describe("a search", () => {
  test("reads compressed names, and reports an instance once", () => {
    const { browse, send } = venue();
    const events = browse();
    send(COMPRESSED);
    send(COMPRESSED);
    const text = { a: "b=c", flag: "" };
    expect(events).toEqual([
      { name: "desk", host: "mc2.local", address: "10.0.0.32", port: 9001, text },
    ]);
  });

  test("asks ever less often, and for the rest of an instance that has only a name", () => {
    const { clock, heard, browse, send } = venue();
    browse();
    clock.advance(20_000);
    expect(heard.map(({ at }) => at - heard[0].at)).toEqual([0, 1000, 3000, 7000, 15_000]);
    expect(heard[0].hex).toBe(ask(TYPE, "000c").replaceAll(" ", ""));
    expect(send(answers(POINTER))).toEqual([
      expect.stringContaining(`${hex("\x04desk")}${TYPE}00210001`),
    ]);
  });
});

test("no cut or corrupt message throws, hangs, or ends the answers", () => {
  const { browse, send } = announced();
  browse();
  const changes = fc.array(fc.tuple(fc.nat(120), fc.oneof(fc.nat(255), fc.constant(0xc0))));
  const messages = fc.constantFrom(COMPRESSED, ask(INSTANCE, "00ff", POINTER));
  fc.assert(
    fc.property(messages, changes, fc.nat(200), (message, edits, length) => {
      const bytes = fromHex(message.replaceAll(" ", ""));
      for (const [at, byte] of edits) bytes[at] = byte;
      send(bytes.subarray(0, length), 10);
    }),
    { numRuns: 2000 },
  );
  send("", 5000);
  expect(send(ask(HOST, "0001")).filter((it) => it.includes(HOST))).not.toEqual([]);
});
