import { createSocket } from "node:dgram";
import { expect, vi } from "vitest";
import { dataPacket } from "../sacn/packets.ts";
import { connectSofie } from "./ember-peers.ts";

/** Plays the demo a level by unicast, and then none, while an Ember+ consumer watches. */
export async function exerciseHouseLights(sacnPort, emberPort) {
  const { find, close } = await connectSofie(emberPort);
  const desk = createSocket("udp4").bind(0, "127.0.0.1");
  const patience = { timeout: 20_000, interval: 100 };
  let sequence = 0;
  try {
    const house = await find("lights/house");
    await vi.waitFor(() => {
      desk.send(dataPacket({ sequence: sequence++, slots: [173, 9] }), sacnPort, "127.0.0.1");
      expect(house.contents.value).toBe(173);
    }, patience);
    expect((await find("sacn/receive/universe1/source1/name")).contents.value).toBe("Desk 1");
    await vi.waitFor(() => expect(house.contents.value).toBe(0), patience);
  } finally {
    desk.close();
    await close();
  }
}
