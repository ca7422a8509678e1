import { expect, test } from "vitest";
import door from "../../examples/door/device.ts";
import { SimulatedDevice } from "../../hosts/sim/onewire/device.ts";
import { SimulatedSwitch } from "../../hosts/sim/onewire/switch.ts";
import { BridgeClient } from "../../src/bridge/index.ts";
import { crc16 } from "../../src/onewire/index.ts";
import { BRIDGE_AT, COLLECTOR, oneLine, startBridge } from "../bridge/bench.ts";

const UNLOCK = '{G: Password} [ {D: Password} "change-me" ]';
const [KNOWN, STRANGER] = ["01.0000000000AA", "01.0000000000BB"];

function install(store?) {
  const strike = new SimulatedSwitch("3A.000000000001");
  const bench = startBridge({}, { definition: door, buses: [[], [strike]], store });
  /** Holds a key to a bus, and returns whether the door opened. */
  const touch = (id, channel = 0) => {
    const key = new SimulatedDevice(id);
    bench.buses[channel].plug(key);
    bench.clock.advance(300);
    const opened = strike.outputA;
    bench.buses[channel].unplug(key);
    bench.clock.advance(3700);
    expect(strike.outputA).toBe(false);
    return opened;
  };
  return { ...bench, strike, touch };
}

function commission({ ask }, text = `${KNOWN.toLowerCase()} key\r\n`) {
  const list = Buffer.from(text);
  const name = '{D: Region Name} "keys"';
  ask(`${UNLOCK}
    {G: Download} [ ${name} {D: Region Offset} 0 {D: Region Data} ${list.toString("hex")} ]
    {G: Verify} [ ${name} {D: Region Length} ${list.length}
                  {D: Region CRC} ${crc16(0, list, 0, list.length)} ]
    {G: Save Administration} [ {D: Report Address} ${COLLECTOR} ]
    {D: Clock} 1997-01-02T12:34:00Z`);
}

function collect({ network, clock }) {
  const events = [];
  const socket = network.station(COLLECTOR).open({
    service: "test",
    port: 19970,
    onDatagram: (bytes, start, end) => client.receive(bytes.slice(start, end)),
  });
  const client = new BridgeClient({
    clock,
    send: (message) => socket.send(message, 0, message.length, BRIDGE_AT),
    onMessage: (objects) => events.push(oneLine(objects)),
  });
  clock.advance(3000);
  return events;
}

test("the door decides while the collector is away, and reports afterwards", () => {
  const bench = install();
  commission(bench);
  expect([KNOWN, STRANGER, KNOWN].map((id) => bench.touch(id))).toEqual([true, false, true]);
  bench.clock.advance(60_000);
  expect(collect(bench)).toEqual([
    expect.stringMatching(/ AA .*12:34:00Z \{D: Granted \(1\)\} 00000001/),
    expect.stringMatching(/ BB .*12:34:04Z \{D: Granted \(1\)\} 00000000/),
    expect.stringMatching(/ AA .*12:34:08Z \{D: Granted \(1\)\} 00000001/),
  ]);
});

test("it knows its keys after a restart, and goes on when its 64 events are queued", () => {
  const first = install();
  commission(first);
  const bench = install(first.store);
  expect(Array.from({ length: 66 }, () => bench.touch(KNOWN))).not.toContain(false);
  expect([collect(bench).length, bench.counters().droppedReports]).toEqual([64, 2]);
});

test("its list may have ids as other tools print them, and names a line that has none", () => {
  const bench = install();
  commission(
    bench,
    "\ufeff01-bb0000000000\tLinux\r\n# Spare\n01 00 00 00 00 00 AA EC sketch\n01.CC\n",
  );
  expect([KNOWN, STRANGER, "01.0000000000CC"].map((id) => bench.touch(id))).toEqual([
    true,
    true,
    false,
  ]);
  expect(bench.device.badLine.get()).toBe(4);
});

test("only the probe's bus takes keys, and only the password opens it from afar", () => {
  const bench = install();
  commission(bench);
  expect(bench.touch(KNOWN, 1)).toBe(false);
  bench.ask(
    `{G: 0x01FD} [] {G: Access} [ {D: Channel} 1 {D: Serial Number} 3A.000000000001 ]
     {G: Block} [ {D: Block Data} 5A FE 01 FF ]`,
  );
  expect(bench.strike.outputA).toBe(false);
  bench.ask(`${UNLOCK} {G: 0x01FD} []`);
  expect(bench.strike.outputA).toBe(true);
});
