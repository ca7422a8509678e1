import { defineDevice, func, integer } from "cinderwire";
import { bridge, bridgeOf, Data, Group, MessageWriter } from "cinderwire/bridge";
import { onewire, parseRom } from "cinderwire/onewire";

const DOOR_NUMBER = 1;
const OPEN_TIME = 3000;
/** The probe is outside, so it has a bus of its own, from which nobody can reach the strike. */
const PROBE_CHANNEL = 0;

/** The ROM ids in a list that has one at the start of each line. */
function readKeys(list: Uint8Array): Set<string> {
  const text = list.reduce((all, byte) => all + String.fromCharCode(byte), "");
  return new Set(text.split("\n").map((line) => line.trim().split(" ")[0].toUpperCase()));
}

export default defineDevice({
  name: "door",
  tree: {
    granted: integer({ min: 0 }),
    denied: integer({ min: 0 }),
    open: func({ maxCalls: 1 }),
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
    network.onRegion("keys", (list) => (keys = readKeys(list)));
    device.open.onInvoke(open);
    for (const { id, channel, present } of device.sensors.places) {
      present.onChange((arrived) => {
        if (arrived && channel.get() === PROBE_CHANNEL) decide(id.get());
      });
    }
  },
});
