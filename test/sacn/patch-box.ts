// A device with settings on the virtual network, at station 100.

import { MemoryStore } from "../../hosts/sim/store.ts";
import { plainBox, startBox } from "../settings/box.ts";
import { stage } from "./stage.ts";

export const TERMINATED = 0x40;

/** `portsOf` gives more ports. Pass an earlier box's `store` to start it again. */
export function patchBox(service, { tree = {}, store = new MemoryStore(), ...more }: any = {}) {
  const { portsOf = () => ({}), ...definition } = more;
  const rig = stage();
  const ports = { ...rig.host(100), store, link: null, ...portsOf(rig) };
  const box = startBox(plainBox({}, { tree, services: [service], ...definition }), ports);
  return {
    ...box,
    ...rig,
    /** A peer's writes in one turn, and then the rest of that instant. */
    write(values) {
      const refused = Object.entries(values).filter(([path, value]) => !box.set(path, value));
      if (refused.length > 0) throw new Error(`Refused: ${String(refused)}`);
      rig.clock.advance();
    },
    isOnline: (path) => box.tree.isOnline(box.tree.model.find(path)),
    /** Which of some universes' groups have a member. */
    joined: (...universes) => universes.filter((number) => rig.members(`239.255.0.${number}`)),
    /** The data packets that `action` and the next `time` ms bring. */
    sentAfter(action, time = 100) {
      rig.wire.length = 0;
      action();
      rig.clock.advance(time);
      return rig.wire.filter(({ type }) => type === "data");
    },
  };
}

export const ofUniverse = (packets, number, startCode = 0) =>
  packets.filter((packet) => packet.universe === number && packet.startCode === startCode);
