import { defineDevice } from "../../src/index.ts";
import { settings } from "../../src/settings/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { startBox } from "../settings/box.ts";
import { clientOf } from "./bench.ts";

/** A simulated board with settings. `web` is a client of its WebXi, and `set` any other peer. */
export function servedBox({ tree = {}, options = {}, access, start, ...ports }: any = {}) {
  const services = [webxi(options), settings({ announce: false })];
  const box = startBox(defineDevice({ name: "box", tree, services, access, start }), ports);
  return { ...box, web: clientOf(box.host) };
}
