import { LinkEnd, simHost, SimulatedLink } from "../../../hosts/sim/index.ts";
import { defineDevice, startDevice } from "../../../src/index.ts";
import { settings } from "../../../src/settings/index.ts";
import { command, packetsIn } from "../../support/improv.ts";
import { check, type Target } from "../harness.ts";
import { box, type Part, text } from "../mutation.ts";

const PASSWORD = "correct horse";
const HEADER = text("IMPROV\x01");

const counted = (...parts: Part[]) => box((body, length) => [length & 0xff].concat(body), ...parts);
const summed = (...parts: Part[]) =>
  box((body) => body.concat(body.reduce((sum, byte) => sum + byte, 0) & 0xff), ...parts);

const requests: Target = {
  name: "Improv on the console",
  grammar: {
    words: [HEADER, [10], [0]],
    message(random) {
      const id = random.pick([1, 1, 1, 2, 3, 4, 5, 6]);
      const network = [counted(text(random.pick(["Stage", "Foyer"]))), counted(text(PASSWORD))];
      const args = id === 1 ? network : random.some(1, () => text("foh"));
      return summed(HEADER, [3], counted([id], counted(...args)));
    },
  },
  quick: 1000,
  batch: 10,
  open() {
    const host = simHost();
    const [near, far] = LinkEnd.pair(host.clock, 1 << 20);
    const link = new SimulatedLink(host.clock, { networks: { Stage: PASSWORD } });
    const definition = defineDevice({ name: "box", tree: {}, services: [settings()] });
    const device = startDevice(definition, { ...host, link, console: { open: () => far } });
    const replies = Buffer.alloc(1 << 20);
    function ask(bytes: Uint8Array, wait: number): any[] {
      near.write(bytes, 0, bytes.length);
      host.clock.advance(wait);
      const reply = replies.subarray(0, near.read(replies, 0, replies.length));
      check(!reply.includes(PASSWORD), "no reply holds the password");
      return packetsIn(reply);
    }
    return {
      close: () => device.close(),
      take: (input, random) => ask(input, random.pick([0, 600, 40_000])).at(0)?.error === 0,
      prove() {
        ask(new Uint8Array(0), 1000);
        const isAnswered = ask(command(3), 0).some(({ texts }) => texts?.[0] === "box");
        check(isAnswered, "the next request is answered");
        check(host.warnings.length === 0, "nothing is warned of");
      },
    };
  },
};

export const IMPROV_TARGETS = [requests];
