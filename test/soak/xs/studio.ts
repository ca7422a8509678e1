// The demo on a host in memory, with the XS host's own HTTP server.
import studio from "../../../examples/studio/device.ts";
import { simHost } from "../../../hosts/sim/host.ts";
import { sampleBus, simulatedBuses } from "../../../hosts/sim/onewire/sample.ts";
import { TcpHttp } from "../../../hosts/xs/http/server.ts";
import { encodeUtf8 } from "../../../src/bytes/utf8.ts";
import { startDevice } from "../../../src/index.ts";
import { withFreePorts } from "../../support/free-ports.ts";

export const host = simHost({ linkBytes: 1024 });
export const { clock } = host;

// The bare engine has no SHA-1, and no client here checks the handshake.
const natives = { utf8: encodeUtf8, sha1Base64: () => "" };

export const running = startDevice(studio, {
  ...host,
  http: new TcpHttp(withFreePorts(host.tcp), natives),
  onewire: simulatedBuses([sampleBus(clock)]),
});

/** Skips time, so that all that was due meanwhile rings once, and late. */
export function leapTo(time: number): void {
  clock["time"] = time;
  clock.advance();
}
