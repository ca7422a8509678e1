import { LinkEnd } from "../../../hosts/sim/link.ts";
import { simHost } from "../../../hosts/sim/host.ts";
import { SimulatedLink } from "../../../hosts/sim/interface.ts";
import { encodeUtf8 } from "../../../src/bytes/utf8.ts";
import { defineDevice, startDevice } from "../../../src/index.ts";
import { settings } from "../../../src/settings/index.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

const host = simHost();
const [near, far] = LinkEnd.pair(host.clock);
const link = new SimulatedLink(host.clock, { networks: {} });
const definition = defineDevice({ name: "box", tree: {}, services: [settings()] });
startDevice(definition, { ...host, link, console: { open: () => far } });
host.clock.advance(10_000);

const inputs = [
  Uint8Array.from({ length: 256 }, (_, index) => index * 37),
  encodeUtf8("ready\r\nIMPROVISE\r\n"),
  encodeUtf8("IMPROV\x01\x03\x40cut short"),
  encodeUtf8("IMPROV\x01\x03\x02\x02\x00?"),
];
const replies = new Uint8Array(64);
let replyBytes = 0;
measure("noise", 200, (round) => {
  near.write(inputs[round % 4], 0, inputs[round % 4].length);
  host.clock.advance(1000);
  replyBytes += near.read(replies, 0, replies.length);
});
report("errors", replyBytes / 11);
