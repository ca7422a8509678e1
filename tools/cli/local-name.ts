// `NAME.local` as a target, on a computer whose resolver does not speak multicast DNS.

import { randomInt } from "node:crypto";
import type { Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { setTimeout as sleep } from "node:timers/promises";
import type { Command } from "commander";
import { attach } from "../../hosts/node/interfaces.ts";
import { bindOutlet } from "../../hosts/node/network/sockets.ts";
import { MessageReader, Section } from "../../hosts/xs/mdns/reader.ts";
import { PORT } from "../../hosts/xs/mdns/station.ts";
import { localName, type Name, query, question, RecordType } from "../../hosts/xs/mdns/writer.ts";

const GROUP = "224.0.0.251";
const IPV4_BYTES = 4;

/** In ms. A resolver that knows the name says so by then, and one with no server takes seconds. */
const HEAD_START = 500;
const QUERIES = 3;
const QUERY_INTERVAL = 500;

/** Also as the URL that WebXi's commands take. */
const LOCAL_TARGET = /^(?:http:\/\/)?([a-z\d-]{1,63})\.local\.?(?=(?::\d+)?\/?$)/i;

function addressIn(bytes: Buffer, name: Name): string | undefined {
  const message = new MessageReader();
  if (!message.open(bytes, 0, bytes.length) || !message.isResponse) return undefined;
  while (message.next()) {
    const { section, type, nameAt, dataAt, dataEnd } = message;
    const isAddress = type === RecordType.a && dataEnd - dataAt === IPV4_BYTES;
    if (section === Section.answer && isAddress && message.isNamed(nameAt, name)) {
      return bytes.subarray(dataAt, dataEnd).join(".");
    }
  }
  return undefined;
}

/** RFC 6762 §5.1: a one-shot query on each interface, which joins no group and shares no port. */
async function askNetworks(label: string): Promise<string | undefined> {
  const name = localName(label);
  const message = Buffer.from(query([question(name, RecordType.a)]));
  const id = randomInt(0x10000);
  message.writeUInt16BE(id);
  const sockets: Socket[] = [];
  try {
    for (const link of attach("0.0.0.0", 4).links()) sockets.push(bindOutlet(link, 0));
    const answer = new Promise<string>((resolve) => {
      const hear = (bytes: Buffer): void => {
        const address = addressIn(bytes, name);
        if (address && bytes.readUInt16BE() === id) resolve(address);
      };
      for (const socket of sockets) socket.on("message", hear);
    });
    for (let count = 0; count < QUERIES && sockets.length > 0; count++) {
      for (const socket of sockets) socket.send(message, PORT, GROUP);
      const address = await Promise.race([answer, sleep(QUERY_INTERVAL, "", { ref: false })]);
      if (address) return address;
    }
    return undefined;
  } finally {
    for (const socket of sockets) socket.close();
  }
}

/** The same target with an address for its name. If nobody answers, the command says so itself. */
export async function resolved(target: string): Promise<string> {
  const [start, label] = LOCAL_TARGET.exec(target) ?? [];
  if (start === undefined) return target;
  const system = lookup(`${label}.local`).catch(() => undefined);
  if (await Promise.race([system, sleep(HEAD_START, undefined, { ref: false })])) return target;
  const address = await askNetworks(label).catch(() => undefined);
  return address ? address + target.slice(start.length) : target;
}

/** A hook that runs before any command whose first argument is a target. */
export async function resolveLocalTarget(_program: Command, command: Command): Promise<void> {
  const [target] = command.processedArgs as unknown[];
  if (command.registeredArguments.at(0)?.name() !== "target" || typeof target !== "string") return;
  command.processedArgs[0] = await resolved(target);
}
