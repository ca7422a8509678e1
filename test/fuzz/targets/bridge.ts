import { SimulatedMemory } from "../../../hosts/sim/onewire/memory.ts";
import { sampleBus, simulatedBuses } from "../../../hosts/sim/onewire/sample.ts";
import { checkEnvelope } from "../../../src/bridge/codec/envelope.ts";
import { checkStructure, completeMessage } from "../../../src/bridge/codec/layout.ts";
import { measureRecord } from "../../../src/bridge/codec/serial-record.ts";
import { bridge, Dictionary, formatMessage, Group } from "../../../src/bridge/index.ts";
import { NotationError, parseMessage } from "../../../src/bridge/index.ts";
import { onewire } from "../../../src/onewire/index.ts";
import { parseEndpoint } from "../../../src/ports/endpoint-text.ts";
import { converse } from "../../support/converse.ts";
import { startBox } from "../device.ts";
import { attempt, check, isPlainError, pieceSize, type Target } from "../harness.ts";
import { data, group, notation, objectMessage, record, serialRecord } from "../messages/bridge.ts";
import { flatten, littleEndian } from "../mutation.ts";

const PROOF = 0xa702;
const DEPTH = Uint8Array.of(0x62, 0x02, 1, 65);
/** A peer may hold the 1-Wire bus for 5 s, and the messages behind its own wait as long. */
const PATIENCE = 120_000;

const isNotationError = (error) => error instanceof NotationError;

const objects: Target = {
  name: "object messages",
  grammar: objectMessage,
  quick: 1500,
  open() {
    const dictionary = new Dictionary();
    return {
      take(input) {
        const complete = completeMessage(input);
        const end = checkStructure(complete, 0, complete.length);
        check(checkEnvelope(input, 0, input.length) <= input.length, "a message ends in its bytes");
        dictionary.learn(input);
        const shown = attempt(() => formatMessage(input, dictionary), isPlainError);
        check((shown !== undefined) === end >= 0, "all that is well formed is printed");
        if (shown === undefined) return false;
        check(!/[^\n -~\xa0-\uffff]/.test(shown), "the text holds no control character");
        // Only a password cannot be read back.
        if (shown.includes("*")) return true;
        const again = parseMessage(shown, dictionary);
        check(Buffer.from(again).equals(complete.subarray(0, end)), "the text reads back the same");
        return true;
      },
      prove: () => check(formatMessage(DEPTH, dictionary).includes("Depth (1)} 65"), "it prints"),
    };
  },
};

const notated: Target = {
  name: "object notation",
  grammar: notation,
  quick: 1500,
  open() {
    const dictionary = new Dictionary();
    const parse = (text) => attempt(() => parseMessage(text, dictionary), isNotationError);
    return {
      take(input) {
        const bytes = parse(Buffer.from(input).toString());
        if (!bytes) return false;
        check(checkStructure(bytes, 0, bytes.length) === bytes.length, "its bytes are well formed");
        return true;
      },
      prove: () => check(String(parse("{D: Depth} 65")) === String(DEPTH), "the next text is read"),
    };
  },
};

function startBridge() {
  const service = bridge({
    password: "sesame",
    serial: { mode: "messages" },
    regions: { keys: 8 },
    buttonFile: "MSG.0",
    descriptors: {
      ...{ onAir: 0xa059, gain: 0xa162, label: 0xa233, frames: 0xa80b, proof: PROOF },
      identify: { descriptor: 0x01fd, args: { seconds: 0xa362 }, result: { accepted: 0xa459 } },
    },
  });
  const box = startBox(
    [onewire({ scanInterval: 60_000, readInterval: 60_000 }), service],
    (host) => {
      const bus = sampleBus(host.clock);
      bus.plug(new SimulatedMemory("06.000000000001"));
      return { onewire: simulatedBuses([bus]) };
    },
  );
  let proofs = 0;
  return {
    ...box,
    /** Sends a write until the device has taken it, as a peer on a lossy network would. */
    prove(send: (message: Uint8Array) => void) {
      const message = group(Group.parseable, data(PROOF, littleEndian(4, ++proofs)));
      for (let waited = 0; box.device.proof.get() !== proofs; waited += 200) {
        check(waited < PATIENCE, "the next message is carried out");
        send(Uint8Array.from(flatten(message)));
        box.clock.advance(200);
      }
      box.checkQuiet();
    },
  };
}

const overUdp: Target = {
  name: "bridge over UDP",
  grammar: objectMessage,
  quick: 1000,
  batch: 20,
  open() {
    const { network, clock, prove, close } = startBridge();
    const to = parseEndpoint("10.0.0.1", 19970);
    const onDatagram = (bytes, start, end) =>
      check(checkEnvelope(bytes, start, end) === end, "a reply is well formed");
    // There are more of them than the bridge has room for.
    const peers = Array.from({ length: 20 }, () =>
      network.station("10.0.0.2").open({ service: "peer", port: 0, onDatagram }),
    );
    return {
      close,
      take(input, random) {
        random.pick(peers).send(input, 0, input.length, to);
        clock.advance(random.pick([0, 10, 50]));
        return checkEnvelope(input, 0, input.length) >= 0;
      },
      prove: () => prove((message) => peers[0].send(message, 0, message.length, to)),
    };
  },
};

const overSerial: Target = {
  name: "bridge over a serial line",
  grammar: serialRecord,
  quick: 600,
  batch: 20,
  open() {
    const { serial, clock, prove, close } = startBridge();
    // A change of the baud rate opens the line anew.
    const line = () => serial.farEnd("bridge");
    const sealed = (message) => Uint8Array.from(flatten(record(0, Array.from(message), [0])));
    return {
      close,
      take(input, random) {
        converse(line(), clock, input, pieceSize(random) + 6);
        clock.advance(random.pick([0, 10, 120]));
        return measureRecord(input, 0, input.length) >= 0;
      },
      prove: () => prove((message) => converse(line(), clock, sealed(message))),
    };
  },
};

export const BRIDGE_TARGETS = [objects, notated, overUdp, overSerial];
