// The device that takes the mutants: the demo's elements under the demo's numbers, and every kind
// of element that the demo lacks.
import { simHost } from "../../hosts/sim/host.ts";
import { boolean, defineDevice, enumeration, func, instance, integer } from "../../src/index.ts";
import { integer64, matrix, node, octets, pool, real, sequence } from "../../src/index.ts";
import { startDevice, string, template, trigger } from "../../src/index.ts";
import { check } from "./harness.ts";

const access = "readWrite";
const kept = { access, persist: true } as const;
const strip = template(node({ fader: real({ access }) }));

const tree = {
  identity: node({ product: string({ default: "Box" }) }),
  onAir: boolean({ access }),
  gain: real({ ...kept, min: -128, max: 15 }),
  label: string(kept),
  frames: integer64(kept),
  mode: enumeration(["Off", "Rehearsal", "Live"], kept),
  meter: real({ stream: true }),
  router: matrix({ targets: 8, sources: 8, persist: true }),
  identify: func({ args: { seconds: integer() }, result: { accepted: boolean() } }),
  lights: node({ house: integer({ min: 0, max: 255 }) }),
  proof: integer({ access }),
  mixer: matrix({
    type: "nToN",
    targets: [2, 5],
    sources: 3,
    maxConnections: 4,
    persist: true,
    labels: { access },
    connection: { gain: real({ access }) },
  }),
  cards: pool({ ok: boolean({ access }) }, { size: 2 }),
  key: octets({ ...kept, maxBytes: 6, nullable: true }),
  go: trigger(),
  strip,
  left: instance(strip),
  levels: sequence({ id: 1, type: "Int16", period: 1 }),
  values: sequence({ id: 2, type: "Int16", direction: "ToDevice", maxBytes: 8 }),
  sound: sequence({ id: 3, format: "MP3", direction: "ToDevice", maxBytes: 8 }),
};

function start(device) {
  device.cards.add("a");
  device.identify.onInvoke(({ result }) => result.accepted.set(true));
}

export const defineBox = (...services) => defineDevice({ name: "studio", tree, services, start });

/** `ports` makes more ports from the host's own. */
export function startBox(services: any[], ports: (host: any) => object = () => ({})) {
  const host = simHost({ linkBytes: 1024 });
  const running = startDevice(defineBox(...services), { ...host, ...ports(host) });
  return {
    ...host,
    running,
    device: running.tree as any,
    close: () => running.close(),
    /** The device catches what its callbacks throw, and would only warn of it. */
    checkQuiet: () => check(host.warnings.length === 0, `nothing warns: ${host.warnings}`),
  };
}
