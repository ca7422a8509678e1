// The records that services keep, each under a device that starts on it and is then used.

import { readFileSync } from "node:fs";
import { isIPv4 } from "node:net";
import { SimulatedLink } from "../../../hosts/sim/interface.ts";
import { simHost } from "../../../hosts/sim/host.ts";
import { bridge, bridgeOf, parseMessage } from "../../../src/bridge/index.ts";
import { seal } from "../../../src/device/persistence/record.ts";
import { boolean, defineDevice, integer, startDevice } from "../../../src/index.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { sacn, storedCid } from "../../../src/sacn/index.ts";
import { settings } from "../../../src/settings/index.ts";
import { webxi } from "../../../src/webxi/index.ts";
import { toHex } from "../../support/hex.ts";
import { check, type Target } from "../harness.ts";
import { type Bytes, row, text } from "../mutation.ts";

const PASSWORD = "sesame";

interface Kind {
  readonly name: string;
  readonly key: string;
  readonly service: () => any;
  /** Contents as the service writes them. */
  readonly sample: () => Bytes;
  /** Returns what the running device makes of the record. */
  readonly use: (host: any, device: any) => unknown;
}

const define = (service) =>
  defineDevice({ name: "box", tree: { on: boolean(), level: integer() }, services: [service] });

function recordTarget({ name, key, service, sample, use }: Kind): Target {
  let contents: Bytes | undefined;
  return {
    ...{ name, quick: 300, batch: 20 },
    grammar: { message: () => row(...(contents ??= sample()).map((byte) => [byte])) },
    open() {
      const definition = define(service());
      function startOn(record: Uint8Array) {
        const simulated = simHost();
        const host = { ...simulated, link: new SimulatedLink(simulated.clock) };
        host.store.write(key, record);
        const device = startDevice(definition, host);
        const result = use(host, device);
        host.clock.advance(100);
        device.close();
        const isTaken = host.warnings.length === 0;
        const aside = host.store.read("damaged-1");
        check(
          isTaken || (aside && Buffer.compare(aside, record) === 0),
          "a bad record is kept aside",
        );
        return { isTaken, result };
      }
      const sealed = (bytes, version = 1) => seal({ version } as any, Uint8Array.from(bytes));
      const expected = startOn(sealed(sample()));
      check(expected.isTaken, "the sample is taken");
      return {
        take(input, random) {
          const record = sealed(input, random.oneIn(20) ? random.below(256) : 1);
          return startOn(random.oneIn(20) ? input : record).isTaken;
        },
        prove: () =>
          check(startOn(sealed(sample())).result === expected.result, "the next record opens"),
      };
    },
  };
}

const passwordField = (password: string) =>
  [password.length, ...text(password)].concat(Array(64 - password.length).fill(0));

const theBridge = () => bridge({ password: PASSWORD, regions: { keys: 16 } });

/** Sends the bridge the password and one administrative function, and gives its replies. */
function askBridge(host, request: string): string {
  let replies = "";
  const socket = host.network.station("10.0.0.9").open({
    service: "test",
    port: 0,
    onDatagram: (bytes, start, end) => (replies += toHex(bytes, start, end)),
  });
  const objects = parseMessage(`{G: Password} [ {D: Password} "${PASSWORD}" ] {G: ${request}} [ ]`);
  const message = Uint8Array.of(0xc2, 0xcf, ...objects, 0xff);
  socket.send(message, 0, message.length, parseEndpoint("10.0.0.1", 19970));
  host.clock.advance(0);
  return replies;
}

function savedPage(): Bytes {
  const host = simHost();
  startDevice(define(theBridge()), host);
  askBridge(host, "Save Administration");
  return [...host.store.read("bridge")!.subarray(1, -4)];
}

export const RECORD_TARGETS = [
  recordTarget({
    name: "the stored sACN CID",
    key: "sacn-cid",
    service: () => sacn({ outputs: { level: { universe: 1, slot: 1 } } }),
    sample: () => text("0123456789abcdef"),
    use(host) {
      const cid = storedCid(host);
      check(cid.length === 16 && toHex(cid) === toHex(storedCid(host)), "the CID stays the same");
      return toHex(cid);
    },
  }),
  recordTarget({
    name: "the stored WebXi password",
    key: "webxi-password",
    service: () => webxi({ password: PASSWORD }),
    sample: () => [...passwordField(PASSWORD), ...passwordField("changed")],
    use({ http }) {
      const statusWith = (query) => http.request("GET", `/WebXi/Applications/box${query}`).status;
      const status = statusWith("?Password=changed");
      check(statusWith("?Password=guess") !== 200, "no record lets a stranger in");
      return status;
    },
  }),
  recordTarget({
    name: "the bridge's stored page",
    key: "bridge",
    service: theBridge,
    sample: savedPage,
    use(host) {
      askBridge(host, "Read Administration");
      return askBridge(host, "List Regions");
    },
  }),
  recordTarget({
    name: "the bridge's stored regions",
    key: "bridge-keys",
    service: theBridge,
    sample: () => text("fourteen bytes"),
    use(host, device) {
      let seen = "";
      bridgeOf(device.tree).onRegion("keys", (contents) => (seen = toHex(contents)));
      check(seen.length <= 32 && askBridge(host, "List Regions") !== "", "a region keeps its size");
      return seen;
    },
  }),
  recordTarget({
    name: "the stored network settings",
    key: "network",
    service: () => settings({ announce: false }),
    sample: () =>
      [...readFileSync(new URL("../../stored/network-1.bin", import.meta.url))].slice(1, -4),
    use({ link }) {
      const parts = Object.values(link.settings.static ?? {}).filter(Boolean) as string[];
      check(parts.every(isIPv4), "the link gets only addresses");
      return parts.join();
    },
  }),
];
