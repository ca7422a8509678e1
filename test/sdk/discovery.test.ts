import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { NodeDiscovery } from "../../hosts/node/discovery.ts";
import { cli } from "../support/cli.ts";
import { scratchFolder } from "../support/folder.ts";
import { buildProject } from "./projects.ts";
import { noSdk, startSimulator } from "./simulator.ts";

const ADDRESS = "10.83.0.1";
const type = "_ember._tcp";
const ip = (words) => execFileSync("ip", words.split(" "));
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 100 });

const DEVICE = scratchFolder().write(
  "box.ts",
  `import { defineDevice, string } from "cinderwire";
   import { ember } from "cinderwire/ember";
   const start = (_, host) => host.discovery.browse({
     type: "${type}",
     onFound: (it) => host.warn("found " + JSON.stringify(it)),
     onLost: (name) => host.warn("lost " + name),
   });
   const browser = { name: "browser", paths: [], prepare: () => ({ start }) };
   const tree = { label: string({ default: "here" }) };
   const services = [ember({ announce: true }), browser];
   export default defineDevice({ name: "box", tree, services });`,
);

// It adds an interface, so it runs only in the namespace that `npm run test:sdk` makes.
const isIsolated = !noSdk && process.env.CINDERWIRE_IN_NAMESPACE;

describe.skipIf(!isIsolated)("DNS-SD in the simulator (needs the Moddable SDK)", () => {
  let project, simulator, twin;
  beforeAll(async () => {
    ip("link add near type veth peer name far");
    ip(`address add ${ADDRESS}/24 dev near`);
    for (const end of ["near", "far"]) ip(`link set ${end} up`);
    ip("route add default dev near");
    const options = { service: "ember", type, name: "box", port: 9100, text: { a: "é" } };
    twin = new NodeDiscovery({ bind: ADDRESS }).announce(options);
    project = await buildProject(DEVICE, "simulator");
    simulator = await startSimulator(project.manifest);
  });
  afterAll(async () => {
    twin?.close();
    await simulator?.stop();
    ip("link delete near");
    rmSync(project.folder, { recursive: true });
  });

  test("bonjour-service finds it, under a number because its name was taken", async () => {
    await eventually(async () => {
      const { stdout } = await cli(["ember", "discover", "--bind", ADDRESS]);
      expect(stdout).toBe(`${ADDRESS}:9100        box\n${ADDRESS}:9000        box (2)\n`);
    });
    expect((await cli(["ember", "get", ADDRESS, "box/label"])).stdout).toBe("here\n");
  });

  test("it finds bonjour-service, and hears its goodbye", async () => {
    const { seen } = simulator;
    const found = `"address":"${ADDRESS}","port":9100,"text":{"a":"é"}}`;
    await eventually(() => expect(seen.text).toContain(found));
    twin.close();
    await eventually(() => expect(seen.text).toContain("lost box\n"));
  });

  test("it is preloaded without a warning, and throws nothing", () => {
    expect(simulator.warnings).toEqual([]);
    expect(simulator.seen.text).not.toMatch(/exception|failed/i);
  });
});
