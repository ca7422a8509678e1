import { defineDevice, func, integer } from "cinderwire";
import { bridge, bridgeOf, Data, Group, MessageWriter } from "cinderwire/bridge";
import { formatRom, onewire, parseRom } from "cinderwire/onewire";

const DOOR_NUMBER = 1;
const OPEN_TIME = 3000;
/** The probe is outside, so it has a bus of its own, from which nobody can reach the strike. */
const PROBE_CHANNEL = 0;
const BYTE_ORDER_MARK = "\xef\xbb\xbf";

/** The ROM id with which a line starts, be it one word or eight bytes with spaces between. */
function keyIn(line: string): string | undefined {
  const words = line.split("\t").join(" ").split(" ");
  for (const count of [1, 8]) {
    try {
      return formatRom(parseRom(words.slice(0, count).join(" ")));
    } catch {
      continue;
    }
  }
  return undefined;
}

/** The keys of a list, and the number of the first line that should have one and has not. */
function readKeys(list: Uint8Array): { keys: Set<string>; badLine: number } {
  const text = list.reduce((all, byte) => all + String.fromCharCode(byte), "");
  const keys = new Set<string>();
  let badLine = 0;
  text
    .replace(BYTE_ORDER_MARK, "")
    .split("\n")
    .forEach((each, index) => {
      const line = each.trim();
      if (line === "" || line.startsWith("#")) return;
      const key = keyIn(line);
      if (key) keys.add(key);
      else badLine ||= index + 1;
    });
  return { keys, badLine };
}

export default defineDevice({
  name: "door",
  tree: {
    granted: integer({ min: 0 }),
    denied: integer({ min: 0 }),
    open: func({ maxCalls: 1 }),
    badLine: integer({ min: 0 }),
  },
  services: [
    onewire({
      channels: [{ pin: 4 }, { pin: 14 }],
      aliases: { strike: "3A.000000000001" },
      scanInterval: 100,
    }),
    bridge({
      password: "change-me",
      protect: ["onewire"],
      regions: { keys: 1024 },
      reports: { queueBytes: 4096, arrivals: false },
      descriptors: {
        granted: 0xa052,
        denied: 0xa152,
        badLine: 0xa252,
        open: { descriptor: 0x01fd, password: true },
      },
    }),
  ],
  start(device, runtime) {
    const network = bridgeOf(device);
    const event = new MessageWriter(new Uint8Array(64));
    const strike = device.sensors.get("strike");
    const relock = runtime.timer(() => strike?.outputA.set(false));
    let keys = new Set<string>();

    function open(): void {
      strike?.outputA.set(true);
      relock.after(OPEN_TIME);
    }

    function decide(id: string): void {
      const granted = keys.has(id);
      if (granted) open();
      const count = granted ? device.granted : device.denied;
      count.set(count.get() + 1);
      const rom = parseRom(id);
      event
        .reset()
        .group(Group.accessEvent)
        .data(Data.serialNumberPerson, rom, 0, rom.length)
        .integer(Data.doorNumber, DOOR_NUMBER, 2)
        .integer(Data.timeDate, network.time(), 4)
        .integer(Data.granted, granted ? 1 : 0, 1)
        .close();
      network.report(event);
    }

    strike?.outputA.set(false);
    network.onRegion("keys", (list) => {
      const read = readKeys(list);
      keys = read.keys;
      device.badLine.set(read.badLine);
    });
    device.open.onInvoke(open);
    for (const { id, channel, present } of device.sensors.places) {
      present.onChange((arrived) => {
        if (arrived && channel.get() === PROBE_CHANNEL) decide(id.get());
      });
    }
  },
});
