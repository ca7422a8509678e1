import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { Discard, PacketReader } from "../../../src/sacn/codec/reader.ts";
import { openReceiver, sacn } from "../../../src/sacn/index.ts";
import { startBox } from "../device.ts";
import { check, type Target } from "../harness.ts";
import { dataPacket, sacnPacket } from "../messages/sacn.ts";
import { flatten } from "../mutation.ts";

const packetWith = (level: number) =>
  Uint8Array.from(flatten(dataPacket({ source: 99, sequence: level, slots: [level] })));

const packets: Target = {
  name: "sACN packets",
  grammar: sacnPacket,
  quick: 2000,
  open() {
    const reader = new PacketReader(true);
    const good = packetWith(7);
    const read = (bytes) => reader.read(bytes, 0, bytes.length) === Discard.none;
    return {
      take(input) {
        if (!read(input)) return false;
        const { start, end, nameEnd } = reader;
        check(nameEnd <= start && start <= end && end <= input.length, "fields lie in the packet");
        check(end - start <= 1024, "a packet holds at most 512 slots or universes");
        return true;
      },
      prove: () => check(read(good) && good[reader.start] === 7, "the next packet is read"),
    };
  },
};

const receiver: Target = {
  name: "sACN receiver",
  grammar: sacnPacket,
  quick: 1500,
  batch: 100,
  open() {
    const inputs = {
      "lights/house": { universe: 1, slot: 1 },
      gain: { universe: 1, slot: 2, bits: 16, fadeTime: 200 },
      key: { universe: 2, slot: 1 },
      mode: { universe: 2, slot: 512 },
    } as const;
    const box = startBox([sacn({ inputs, draft: true })]);
    const { clock, network, device } = box;
    const monitor = openReceiver({ ...box, udp: network.station("10.0.0.2") }, {}, {});
    const sources = monitor.engine.discover(0);
    const [desk, to] = ["10.0.0.9", "10.0.0.1"].map((address) => parseEndpoint(address, 5568));
    const reader = new PacketReader(true);
    let level = 0;
    return {
      close: () => [monitor, box].forEach((each) => each.close()),
      take(input, random) {
        network.carry(input, 0, input.length, desk, to);
        monitor.engine.receive(input, 0, input.length, desk, clock.now());
        clock.advance(random.pick([0, 0, 20, 20, 400]));
        return reader.read(input, 0, input.length) === Discard.none;
      },
      prove() {
        sources.list(clock.now());
        clock.advance(2600);
        check(device.lights.house.get() === 0, "silence ends every source");
        const good = packetWith((level = (level % 255) + 1));
        network.carry(good, 0, good.length, desk, to);
        clock.advance(1600);
        check(device.lights.house.get() === level, "the next source is heard");
        box.checkQuiet();
      },
    };
  },
};

export const SACN_TARGETS = [packets, receiver];
