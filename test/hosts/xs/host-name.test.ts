import { describe, expect, test } from "vitest";
import { simHost } from "../../../hosts/sim/host.ts";
import { Announcement } from "../../../hosts/xs/mdns/announcement.ts";
import { Search } from "../../../hosts/xs/mdns/search.ts";
import { Station } from "../../../hosts/xs/mdns/station.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { fromHex } from "../../support/hex.ts";

const type = "_ember._tcp";
const tight = (text) => text.replaceAll(" ", "");
const local = (label) =>
  Buffer.from(`${String.fromCharCode(label.length)}${label}\x05local\x00`).toString("hex");
const BOX = local("box");

const ask = (name, kind = "0001", id = "0000") =>
  `${id} 0000 0001 0000 0000 0000 ${name} ${kind} 0001`;
const address = (name, last, ttl = "00000078") =>
  tight(`${name} 0001 8001 ${ttl} 0004 0a0000${last}`);
const claim = (record) => `0000 8400 0000 0001 0000 0000 ${record}`;

function venue() {
  const { clock, network, warn, warnings } = simHost();
  const group = parseEndpoint("224.0.0.251", 5353);
  /** A peer on that port. It sends a message, and gives what boxes send it in the time after. */
  function peer(port) {
    let heard: string[] = [];
    const onDatagram = (bytes, start, end, from) => {
      if ((from.word3 & 0xff) < 90)
        heard.push(Buffer.from(bytes.subarray(start, end)).toString("hex"));
    };
    const socket = network
      .station("10.0.0.99")
      .open({ service: "", port, multicast: true, onDatagram });
    if (port === 5353) socket.join(group);
    return (message, duration = 2000, to = group) => {
      const bytes = fromHex(tight(message));
      heard = [];
      socket.send(bytes, 0, bytes.length, to);
      clock.advance(duration);
      return heard;
    };
  }
  const stationAt = (own) => new Station(clock, network.station(own), () => own, warn);
  function box(last, rest = {}) {
    const station = stationAt(`10.0.0.${last}`);
    station.rename("box");
    const task = new Announcement(station, { service: "", type, name: "box", port: 9000, ...rest });
    return { station, task };
  }
  function listed() {
    const found = new Map();
    const onFound = (it) => void found.set(it.name, it);
    const search = new Search(stationAt("10.0.0.95"), { type, onFound });
    clock.advance(2000);
    search.close();
    return [...found.values()].sort((left, right) => left.address.localeCompare(right.address));
  }
  return { clock, warnings, stationAt, box, listed, send: peer(5353), resolve: peer(40000) };
}

function settled(rest = {}) {
  const place = venue();
  const own = place.box(7, rest);
  place.clock.advance(5000);
  return { ...place, ...own };
}

describe("NAME.local", () => {
  test("is probed for three times with its address, and only then announced", () => {
    const { box, send } = venue();
    box(7);
    const probe = tight(`0000 0000 0001 0000 0001 0000 ${BOX} 00ff 0001`) + address(BOX, "07");
    expect(send(ask(BOX), 700)).toEqual([probe, probe, probe]);
    expect(send("", 100)[0]).toContain(address(BOX, "07"));
  });

  test("is answered once, with the address and the news that there is no other", () => {
    const onlyIpv4 = `${BOX} 002f 8001 00000078 000e ${BOX} 000140`;
    const answer = tight(`0000 8400 0000 0002 0000 0000 ${address(BOX, "07")} ${onlyIpv4}`);
    const { send } = settled();
    expect(send(ask(local("BOX")))).toEqual([answer]);
    expect(send(ask(local("boxes")))).toEqual([]);
  });

  test("follows a new name, with a goodbye to the old one", () => {
    const { station, send, listed } = settled({ name: "Mixer" });
    station.rename("foh");
    const heard = send("", 5000).join(" ");
    expect(heard).toContain(address(BOX, "07", "00000000"));
    expect(heard).toMatch(
      new RegExp(`000c000100000000....0a${Buffer.from("box: Mixer").toString("hex")}`),
    );
    expect(send(ask(BOX))).toEqual([]);
    expect(listed()).toMatchObject([{ name: "foh: Mixer", host: "foh.local" }]);
  });

  test("ends with the last announcement", () => {
    const { task, send } = settled();
    task.close();
    expect(send("").at(-1)).toContain(address(BOX, "07", "00000000"));
    expect(send(ask(BOX))).toEqual([]);
  });

  test("of a device without settings is its host name, and its instances keep their names", () => {
    const { clock, stationAt, listed } = venue();
    const station = stationAt("10.0.0.7");
    station.defaultName = "rig";
    new Announcement(station, { service: "", type, name: "Mixer", port: 9000 });
    clock.advance(5000);
    expect(listed()).toMatchObject([{ name: "Mixer", host: "rig.local", address: "10.0.0.7" }]);
  });
});

describe("boxes with one image", () => {
  test("that start one after the other are numbered in that order, and say so", () => {
    const { clock, box, listed, warnings } = venue();
    for (const last of [7, 8]) {
      box(last, { name: "Mixer" });
      clock.advance(10_000);
    }
    expect(listed().map(({ name, host }) => [name, host])).toEqual([
      ["box: Mixer", "box.local"],
      ["box-2: Mixer", "box-2.local"],
    ]);
    expect(warnings).toEqual(["Another box is box.local, so this one is box-2.local."]);
  });

  test("that get power together each end with a name of their own", () => {
    const { clock, box, listed, send } = venue();
    for (let last = 10; last < 22; last++) box(last);
    clock.advance(60_000);
    const names = ["box", ...Array.from({ length: 11 }, (_, index) => `box-${index + 2}`)];
    expect(
      listed()
        .map(({ name }) => name)
        .sort(),
    ).toEqual(names.sort());
    expect(send("", 60_000)).toEqual([]);
  });

  test("on two networks that are joined probe again, and only the loser moves", () => {
    const { send, listed } = settled();
    send(claim(address(BOX, "63")), 5000);
    expect(listed()).toMatchObject([{ host: "box.local" }]);
    send(claim(address(BOX, "63")), 100);
    send(claim(address(BOX, "63")), 5000);
    expect(listed()).toMatchObject([{ name: "box-2", host: "box-2.local" }]);
  });

  test.each([
    ["its own record", address(BOX, "07")],
    ["another's goodbye", address(BOX, "63", "00000000")],
  ])("see no clash in %s", (_, record) => {
    expect(settled().send(claim(record))).toEqual([]);
  });
});

describe("a one-shot query (RFC 6762 §6.7)", () => {
  const mixed = local("bOx");
  const record = "c00c 0001 0001 0000000a 0004 0a000007";
  const reply = `beef 8400 0001 0001 0000 0000 ${mixed} 0001 0001 ${record}`;

  test.each([
    ["the group", undefined],
    ["the box", parseEndpoint("10.0.0.7", 5353)],
  ])("to %s gets its id and question back, with a short TTL", (_, to) => {
    expect(settled().resolve(ask(mixed, "0001", "beef"), 10, to)).toEqual([tight(reply)]);
  });

  test("for IPv6 gets an empty answer, and the next for IPv4 a full one", () => {
    const { resolve } = settled();
    const empty = tight(`0102 8400 0001 0000 0000 0000 ${BOX} 001c 0001`);
    expect(resolve(ask(BOX, "001c", "0102"), 10)).toEqual([empty]);
    expect(resolve(ask(mixed, "0001", "beef"), 10)).toEqual([tight(reply)]);
  });

  test("for another name, or for one that is not yet won, gets nothing", () => {
    const { box, resolve } = venue();
    box(7);
    expect([resolve(ask(BOX), 100), resolve(ask(BOX), 5000), resolve(ask(local("b")))]).toEqual([
      [],
      [],
      [],
    ]);
  });
});

test("an uptime is that of the moment of the answer", () => {
  const { clock, listed } = settled({ uptime: 100, text: { path: "/" } });
  clock.advance(86_400_000);
  expect(listed()[0].text).toEqual({ path: "/", uptime: "0000086506" });
});
