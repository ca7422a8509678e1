import { startDevice } from "cinderwire";
import { encodeGlow, type GlowValue, S101Writer, Variant } from "cinderwire/ember";
import studio from "../../../examples/studio/device.ts";
import { count } from "../../xs/meter.ts";
import { DirectHost } from "../../xs/direct-host.ts";

const ROUNDS = 20;

const host = new DirectHost();
const services = studio.services.filter(({ name }) => name === "ember");
startDevice({ ...studio, services, start: undefined }, host);
const consumer = host.connect();

function request(number: number, value: GlowValue): Uint8Array {
  const element = { kind: "parameter" as const, path: [1, number], contents: { value } };
  const payload = encodeGlow({ elements: [element] }, { padReals: true });
  const writer = new S101Writer();
  writer.packet(Variant.escaped, payload, 0, payload.length, true, true);
  return writer.bytes.slice(0, writer.end);
}

/** A reply that confirms the value has the very bytes of the request. */
function countSets(name: string, number: number, values: GlowValue[]): void {
  const requests = values.map((value) => request(number, value));
  for (const each of requests) {
    const reply = consumer.reply.subarray(0, consumer.exchange(each));
    if (reply.join() !== each.join()) throw new Error(`The ${name} was not set.`);
  }
  count(name, ROUNDS, (round) => consumer.exchange(requests[round % requests.length]));
}

countSets("boolean", 2, [true, false]);
countSets("integer", 5, [1000n, 2000n]);
countSets("real", 3, [-20.1, -6.3]);
countSets("string", 4, ["Studio A", "Studio B"]);
