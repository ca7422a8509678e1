import { createSocket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { openSerialPort } from "../../../hosts/node/serial-port.ts";
import { INCOMPLETE, MAX_SERIAL_MESSAGE_BYTES } from "../../../src/bridge/codec/serial-record.ts";
import { measureRecord, writeRecord } from "../../../src/bridge/codec/serial-record.ts";
import { BRIDGE_PORT, DEFAULT_BAUD } from "../../../src/bridge/service/options.ts";
import { RECORD_DATA, RECORD_OVERHEAD } from "../../../src/onewire/codec/tmex.ts";
import { MAX_DATAGRAM_BYTES } from "../../../src/ports/datagram.ts";
import { parseTarget } from "../arguments.ts";

const BITS_PER_BYTE = 10;

/** Carries whole messages to one bridge and back. */
export interface Carrier {
  readonly maxBytes: number;
  /** Milliseconds that the longest message and its reply spend on the wire. */
  readonly wireTime: number;
  send(message: Uint8Array): void;
  close(): void;
}

type Receiver = (message: Uint8Array) => void;

async function openUdp(host: string, port: number, receive: Receiver): Promise<Carrier> {
  const { address } = await lookup(host, 4).catch((cause: unknown) => {
    throw new Error(`${host} has no IPv4 address. Check the name.`, { cause });
  });
  if (address.includes(":")) throw new Error("A bridge speaks only IPv4. Give such an address.");
  const socket = createSocket("udp4");
  try {
    if (address.startsWith("127.")) await once(socket.bind(0, "127.0.0.1"), "listening");
    socket.connect(port, address);
    await once(socket, "connect");
  } catch (cause) {
    socket.close();
    throw new Error(`${address} cannot be reached. Check the network.`, { cause });
  }
  // An error is an ICMP reply. The bridge may be restarting, so the retries decide.
  socket.on("error", () => undefined).on("message", receive);
  return {
    maxBytes: MAX_DATAGRAM_BYTES,
    wireTime: 0,
    send: (message) => socket.send(message),
    // Not at once, so that a last acknowledgment still goes out.
    close: () => void setImmediate(() => socket.close()),
  };
}

async function openSerial(path: string, baudRate: number, receive: Receiver): Promise<Carrier> {
  const port = await openSerialPort({ path, baudRate });
  let input = Buffer.alloc(0);
  let sequence = 0;
  port.on("data", (bytes: Buffer) => {
    input = Buffer.concat([input, bytes]);
    for (let size; (size = measureRecord(input, 0, input.length)) !== INCOMPLETE;) {
      if (size >= 0) receive(input.subarray(RECORD_DATA, RECORD_DATA + size));
      input = input.subarray(size >= 0 ? size + RECORD_OVERHEAD : 1);
    }
  });
  return {
    maxBytes: MAX_SERIAL_MESSAGE_BYTES,
    wireTime: (2 * MAX_SERIAL_MESSAGE_BYTES * BITS_PER_BYTE * 1000) / baudRate,
    send(message) {
      const record = new Uint8Array(message.length + RECORD_OVERHEAD);
      writeRecord(message, 0, message.length, sequence++, record, 0);
      if (port.isOpen) port.write(record);
    },
    close: () => void (port.isOpen && port.end(() => port.isOpen && port.close())),
  };
}

export function openCarrier(text: string, receive: Receiver): Promise<Carrier> {
  const target = parseTarget(text, BRIDGE_PORT);
  if ("host" in target) return openUdp(target.host, target.port, receive);
  return openSerial(target.path, target.baud ?? DEFAULT_BAUD, receive);
}
