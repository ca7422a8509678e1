import { hostname } from "node:os";
import { describe, expect, test } from "vitest";
import { dataPacket } from "../sacn/packets.ts";
import { lacksNamespaces } from "./discovery/namespace.ts";
import { eventually, house } from "./networks/house.ts";

const hex = (text) => Buffer.from(text).toString("hex");
const IPV6 = "--ipv6 --no-ipv4";
const lastLevel = (monitor) => monitor.reports().at(-1)?.levels[0];

describe.skipIf(lacksNamespaces)("a port that programs share (needs root)", () => {
  test.each(["monitor", "discover --duration 60"])(
    "a device keeps its unicast while sacn %s runs",
    async (command) => {
      const { rack, show } = await house({ plugged: ["show"] });
      const lamp = await rack.lamp("--bind 0.0.0.0");
      const tool = rack.cli(`sacn ${command} --bind 0.0.0.0`);
      const groups = command === "monitor" ? /239\.255\.0\.1 users 2/ : /239\.255\.250\.214/;
      await eventually(() => expect(rack.shell("ip maddress show dev show")).toMatch(groups));
      show.cli("sacn send 1=40 --to 10.86.1.1");
      await eventually(() => expect(lamp.levels()).toEqual([40]));
      expect(tool.output.stderr).toMatch(/Another program has UDP port 5568 on .*10\.86\.1\.1/);
    },
  );

  test("a monitor hears unicast until a device wants it, and again afterwards", async () => {
    const { rack, show } = await house({ plugged: ["show"] });
    const monitor = rack.cli("sacn monitor --bind show --json");
    show.cli("sacn send 1=40 --to 10.86.1.1");
    await eventually(() => expect(lastLevel(monitor)).toBe(40));
    const lamp = await rack.lamp("--bind show");
    await eventually(() => expect([lamp.levels(), lastLevel(monitor)]).toEqual([[40], 0]));
    expect(lamp.output.stderr).toBe("");
    await lamp.stop();
    await eventually(() => expect(lastLevel(monitor)).toBe(40));
  });

  test("a monitor gives way to another maker's program that starts later", async () => {
    const { rack, show } = await house({ plugged: ["show"] });
    const monitor = rack.cli("sacn monitor --bind show --json");
    show.cli("sacn send 1=40 --to 10.86.1.1");
    await eventually(() => expect(lastLevel(monitor)).toBe(40));
    const other = await rack.bystander(5568);
    await eventually(() => expect(other.heard()).not.toEqual([]));
  });

  test("a second device hears multicast, and gets unicast only once the first ends", async () => {
    const { rack, show } = await house({ plugged: ["show"] });
    const first = await rack.lamp("--bind 0.0.0.0");
    const second = await rack.lamp("--bind 0.0.0.0 --ember-port 0");
    show.cli("sacn send 1=10 --bind show");
    await eventually(() => expect([first.levels(), second.levels()]).toEqual([[10], [10]]));
    show.cli("sacn send 1=40 --to 10.86.1.1");
    await eventually(() => expect([first.levels(), second.levels()]).toEqual([[10, 40], [10]]));
    await first.stop();
    await eventually(() => expect(second.levels()).toEqual([10, 40]));
  });

  test("DNS-SD leaves unicast to the computer's own responder", async () => {
    const { rack, show } = await house({ plugged: ["show"] });
    const responder = await rack.bystander(5353);
    await rack.lamp("--bind 10.86.1.1");
    await eventually(() => expect(rack.shell("ip maddress show")).toContain("224.0.0.251"));
    show.script(`const socket = require("dgram").createSocket("udp4");
      socket.send("hello", 5353, "10.86.1.1", () => socket.close());`);
    await eventually(() => expect(responder.heard()).toContain(`10.86.1.2 ${hex("hello")}`));
  });
});

describe.skipIf(lacksNamespaces)("two networks (needs root)", () => {
  test.each([
    ["10.86.1.1", "", "239.255.0.1", "10.86.2.1"],
    ["show", "", "239.255.0.1", "10.86.2.1"],
    ["fd86:1::1", ` ${IPV6}`, "ff18::8300:1", "::%office"],
  ])("the other's universe never leaks into --bind %s", async (bind, flags, group, on) => {
    const { rack, show, office } = await house();
    const other = await rack.bystander(5568, group, on);
    const monitor = rack.cli(`sacn monitor --bind ${bind} --json${flags}`);
    office.cli(`sacn send 1=200 --bind office${flags}`);
    show.cli(`sacn send 1=10 --bind show${flags}`);
    await eventually(() => expect(lastLevel(monitor)).toBeGreaterThan(0));
    const count = () =>
      other.heard().filter((line) => line.endsWith(`c8${"00".repeat(511)}`)).length;
    const before = count();
    await eventually(() => expect(count()).toBeGreaterThan(before + 1));
    await monitor.stop();
    expect(monitor.reports().map(({ levels }) => levels[0])).not.toContain(200);
  });

  test("unicast and broadcast are heard only from the network that is named", async () => {
    const { rack, show, office } = await house();
    const lamp = await rack.lamp("--bind show");
    const shout = (from, level, ...targets) =>
      from.script(`const socket = require("dgram").createSocket("udp4").bind(0, () => {
        socket.setBroadcast(true);
        const packet = Buffer.of(${dataPacket({ id: level, slots: [level] })});
        for (const to of ${JSON.stringify(targets)}) socket.send(packet, 5568, to);
        setTimeout(() => socket.close(), 100);
      });`).ended;
    office.shell("ip route add default dev office");
    await shout(office, 200, "10.86.2.1", "10.86.2.255", "255.255.255.255");
    await shout(show, 10, "10.86.1.255");
    await eventually(() => expect(lamp.levels()[0]).toBe(10));
  });

  test("where a socket cannot be tied, the other's subnet is kept out", async () => {
    const { rack, show, office } = await house();
    // With this setting the bind that ties a socket succeeds, and so uses the socket up.
    rack.shell("echo 1 > /proc/sys/net/ipv6/ip_nonlocal_bind");
    const other = await rack.bystander(5568, "239.255.0.1", "10.86.2.1");
    const lamp = await rack.lamp("--bind show");
    office.cli("sacn send 1=200 --bind office");
    await eventually(() => expect(other.heard()).not.toEqual([]));
    show.cli("sacn send 1=10 --bind show");
    await eventually(() => expect(lamp.levels()).toEqual([10]));
  });

  test("0.0.0.0 hears more networks than one socket may join", async () => {
    const { rack, show, office } = await house();
    rack.shell("echo 1 > /proc/sys/net/ipv4/igmp_max_memberships");
    const lamp = await rack.lamp("--bind 0.0.0.0");
    show.cli("sacn send 1=10 --bind show");
    await eventually(() => expect(lamp.levels()).toEqual([10]));
    office.cli("sacn send 1=200 --bind office");
    await eventually(() => expect(lamp.levels()).toEqual([10, 200]));
  });

  test.each([
    ["IPv4", ""],
    ["IPv6", ` ${IPV6}`],
  ])("sacn send --bind 0.0.0.0 reaches both over %s", async (_, flags) => {
    const { rack, show, office } = await house();
    const monitors = Object.entries({ show, office }).map(([name, { cli }]) =>
      cli(`sacn monitor --bind ${name} --json${flags}`),
    );
    rack.cli(`sacn send 1=77 --bind 0.0.0.0${flags}`);
    await eventually(() => expect(monitors.map(lastLevel)).toEqual([77, 77]));
  });

  /** The addresses and names that `ember discover` prints. */
  async function discovered(computer, bind) {
    const search = computer.cli(`ember discover --bind ${bind} --duration 2 --json`);
    await search.ended;
    return search.reports().map(({ name, address }) => `${address} ${name}`);
  }

  test("DNS-SD announces on both, each with its own address, under one name", async () => {
    const { rack, show, office } = await house();
    await rack.lamp("--bind 0.0.0.0");
    await eventually(async () =>
      expect(await Promise.all([discovered(show, "show"), discovered(office, "office")])).toEqual([
        ["10.86.1.1 lamp"],
        ["10.86.2.1 lamp"],
      ]),
    );
  });

  test("DNS-SD searches both, or only the one that is named", async () => {
    const { rack, show, office } = await house();
    await rack.bystander(5353, "224.0.0.251", "10.86.2.1");
    await show.lamp("--bind show");
    const file = "test/stored/ember-tree-1.json";
    await office.ready(office.cli(`ember serve ${file} --bind office --announce`));
    await eventually(async () =>
      expect(await Promise.all([discovered(rack, "0.0.0.0"), discovered(rack, "show")])).toEqual([
        ["10.86.2.2 ember-tree-1", "10.86.1.2 lamp"],
        ["10.86.1.2 lamp"],
      ]),
    );
  });

  test("two devices that took one name apart settle it when they are joined", async () => {
    const { rack, show, fit, connect } = await house({ plugged: [] });
    fit("show");
    await Promise.all([rack.lamp("--bind 10.86.1.1"), show.lamp("--bind 10.86.1.2")]);
    connect("show");
    await eventually(async () => {
      const names = (await discovered(rack, "show")).map((line) => line.replace(/^\S+ /, ""));
      expect(names).toEqual(["lamp", "lamp (2)"]);
    });
  });

  test("DNS-SD neither publishes nor withdraws the computer's own name", async () => {
    const { rack, show } = await house({ plugged: ["show"] });
    const tap = await show.bystander(5353, "224.0.0.251", "10.86.1.2");
    const lamp = await rack.lamp("--bind 10.86.1.1");
    // An A record ends with its time to live, a length of four and the address.
    await eventually(() => expect(tap.output.stdout).toContain("0000007800040a560101"));
    await lamp.stop();
    await eventually(() => expect(tap.output.stdout).toContain("0000000000040a560101"));
    const [own] = hostname().split(".");
    expect(tap.output.stdout).not.toContain(
      hex(`${String.fromCharCode(own.length)}${own}\x05local`),
    );
  });
});

describe.skipIf(lacksNamespaces)("a network that changes (needs root)", () => {
  async function answers(computer, target) {
    const asked = computer.cli(`ember get ${target}`);
    expect([(await asked.ended)[0], asked.output.stderr]).toEqual([0, ""]);
  }

  test.each(["10.86.1.1", "show", "0.0.0.0"])(
    "a device on %s waits for its link, and outlasts a new adapter",
    async (bind) => {
      const { rack, show, fit, connect, plugIn } = await house({ plugged: [] });
      fit("show");
      const lamp = await rack.lamp(`--bind ${bind}`);
      connect("show");
      show.cli("sacn send 1=10 --bind show");
      await eventually(() => expect(lamp.levels()).toEqual([10]));
      await answers(show, "10.86.1.1 lamp/level");
      expect(lamp.output.stderr).toMatch(/^[^\n]*Waiting for it[^\n]*\n[^\n]* is up\.\n$/);

      await show.stopAll();
      rack.shell("ip link delete dev show");
      plugIn("show");
      show.cli("sacn send 1=20 --bind show");
      await eventually(() => expect(lamp.levels().at(-1)).toBe(20));
      show.cli("sacn send 1=30 --to 10.86.1.1");
      await eventually(() => expect(lamp.levels().at(-1)).toBe(30));
      await answers(show, "10.86.1.1 lamp/level");
    },
  );

  test.each([
    ["IPv4", ""],
    ["IPv6", ` ${IPV6}`],
  ])("a sender and a monitor outlast a new adapter over %s", async (_, flags) => {
    const { rack, show, plugIn } = await house({ plugged: ["show"] });
    const monitor = rack.cli(`sacn monitor --bind show --json${flags}`);
    show.cli(`sacn send 1=10 --bind show${flags}`);
    await eventually(() => expect(lastLevel(monitor)).toBe(10));
    rack.shell("ip link delete dev show");
    await eventually(() => expect(lastLevel(monitor)).toBe(0));
    plugIn("show");
    await eventually(() => expect(lastLevel(monitor)).toBe(10));
  });

  test("a device waits for an IPv6 address", async () => {
    const { rack, show, plugIn } = await house({ plugged: [] });
    const lamp = await rack.lamp("--bind fd86:1::1", "LAMP_IPV6=1");
    plugIn("show");
    show.cli("sacn send 1=10 --to [fd86:1::1]");
    await eventually(() => expect(lamp.levels()).toEqual([10]));
    await answers(show, "[fd86:1::1] lamp/level");
  });

  const renumber = (rack) =>
    rack.shell("ip -4 address flush dev show", "ip address add 10.86.1.9/24 dev show");

  test("every port of the demo follows its interface to a new address", async () => {
    const { rack, show } = await house({ plugged: ["show"] });
    const demo = await rack.ready(rack.cli("run --bind show"));
    renumber(rack);
    const listening = () =>
      rack
        .shell("ss -Hlntu src 10.86.1.0/24")
        .match(/10\.86\.1\.\d\b:\d+/g)
        ?.sort();
    const ports = [19970, 5568, 8080, 9000].map((port) => `10.86.1.9:${port}`);
    await eventually(() => expect(listening()).toEqual(ports));
    await answers(show, "10.86.1.9 studio/gain");
    expect((await demo.stop())[0]).toBe(0);
  });

  test("a new address is announced unasked", async () => {
    const { rack, show } = await house({ plugged: ["show"] });
    const tap = await show.bystander(5353, "224.0.0.251", "10.86.1.2");
    await rack.lamp("--bind show");
    await eventually(() => expect(tap.output.stdout).toContain("00040a560101"));
    renumber(rack);
    await eventually(() => expect(tap.output.stdout).toContain("00040a560109"));
  });
});

describe.skipIf(lacksNamespaces)("what the commands say of a network (needs root)", () => {
  test.each(["--to 10.99.0.1", "--bind 10.86.1.7"])(
    "sacn send %s counts what cannot be sent, and fails",
    async (flags) => {
      const { rack } = await house({ plugged: ["show"] });
      const sender = rack.cli(`sacn send 1=1 ${flags} --duration 0.2 --json`);
      const [status] = await sender.ended;
      const [{ sent, failedSends } = {} as any] = sender.reports();
      expect({ status, failedSends }).toEqual({ status: 1, failedSends: sent });
      expect(sent).toBeGreaterThan(0);
    },
  );

  test.each(["sacn monitor", "sacn discover", "ember discover", "webxi discover"])(
    "%s fails if its network never comes",
    async (command) => {
      const { rack } = await house({ plugged: [] });
      const tool = rack.cli(`${command} --bind 10.86.1.1 --duration 1`);
      expect((await tool.ended)[0]).toBe(1);
      expect(tool.output.stderr).toMatch(/10\.86\.1\.1 has no link/);
    },
  );

  test("the monitor misses no packet of 500 universes that all keep changing", async () => {
    const { rack, show } = await house({ plugged: ["show"] });
    const monitor = rack.cli("sacn monitor -u 1-500 --bind show --json");
    await eventually(() => expect(monitor.reports().length).toBeGreaterThanOrEqual(500));
    // Twenty frames, each of which arrives all at once.
    await show.script(`
      const socket = require("dgram").createSocket("udp4");
      const blank = Buffer.of(${dataPacket({ slots: Array(512).fill(0) })});
      socket.bind(0, async () => {
        socket.setMulticastInterface("10.86.1.2");
        for (let frame = 1; frame <= 20; frame++) {
          for (let universe = 1; universe <= 500; universe++) {
            const packet = Buffer.from(blank).fill(frame, 126);
            packet[111] = frame;
            packet.writeUInt16BE(universe, 113);
            socket.send(packet, 5568, "239.255." + (universe >> 8) + "." + (universe & 255));
          }
          await new Promise((done) => setTimeout(done, 25));
        }
        socket.close();
      });`).ended;
    const full = () =>
      new Set(monitor.output.stdout.match(/(?<="universe":)\d+(?=[^\n]*"levels":\[20,)/g));
    await eventually(() => expect(full().size).toBe(500));
    const dropped = rack.shell("cat /proc/net/snmp").match(/^Udp: (\d+) \d+ (\d+)/m);
    expect(dropped?.slice(1)).toEqual(["10000", "0"]);
  });
});
