import { type Command, Option } from "commander";
import { NodeClock } from "../../../hosts/node/clock.ts";
import { Data, Group } from "../../../src/bridge/codec/descriptors.ts";
import { type Definition, Dictionary } from "../../../src/bridge/codec/notation/dictionary.ts";
import { decodeMessage, type MessageObject } from "../../../src/bridge/codec/notation/print.ts";
import { MessageWriter } from "../../../src/bridge/codec/writer.ts";
import { MAX_PASSWORD_BYTES } from "../../../src/bridge/engine/settings.ts";
import { BridgeClient } from "../../../src/bridge/service/client.ts";
import { RETRY_INTERVAL } from "../../../src/bridge/service/options.ts";
import { MAX_DATAGRAM_BYTES } from "../../../src/ports/datagram.ts";
import { UsageError } from "../errors.ts";
import { type Carrier, openCarrier } from "./carrier.ts";
import { refusals } from "./objects.ts";

const LAST_DESCRIPTOR = 0xffff;

export interface SessionOptions {
  readonly password?: string;
  readonly crc?: boolean;
  readonly json?: boolean;
}

/** Adds the options that every command which reaches a bridge has. */
export function withSessionOptions(command: Command): Command {
  const password = new Option("--password <text>", "unlock protected objects");
  return command
    .addOption(password.env("CINDERWIRE_PASSWORD"))
    .option("--crc", "guard each message with an Error Control group")
    .option("--json", "print JSON");
}

export function withTarget(command: Command): Command {
  return withSessionOptions(command).argument("<target>", "HOST[:PORT], or a serial PATH[:BAUD]");
}

/** The bytes of the objects that `build` adds. */
export function compose(build: (writer: MessageWriter) => void): Uint8Array {
  const writer = new MessageWriter(new Uint8Array(MAX_DATAGRAM_BYTES));
  build(writer);
  return writer.bytes.slice(0, writer.length);
}

function unlocking(password: string | undefined): Uint8Array {
  const bytes = Buffer.from(password ?? "");
  if (bytes.length > MAX_PASSWORD_BYTES) {
    throw new UsageError(`A password has at most ${MAX_PASSWORD_BYTES} bytes. Check it.`);
  }
  if (bytes.length === 0) return bytes;
  return compose((it) =>
    it.group(Group.password).data(Data.password, bytes, 0, bytes.length).close(),
  );
}

/** A conversation with one bridge, in which every request carries the password, if there is one. */
export class Session {
  readonly dictionary = new Dictionary();
  /** Gets the objects of each message that answers no request. */
  onMessage: ((objects: Uint8Array) => void) | undefined;
  /** If set, gets each whole message in place of the client. */
  onRaw: ((message: Uint8Array) => void) | undefined;
  private readonly client: BridgeClient;

  private constructor(
    readonly target: string,
    readonly carrier: Carrier,
    private readonly prefix: Uint8Array,
    errorControl: boolean | undefined,
  ) {
    this.client = new BridgeClient({
      clock: new NodeClock(),
      send: (message) => carrier.send(message),
      onMessage: (objects) => this.onMessage?.(objects),
      errorControl,
      maxBytes: carrier.maxBytes,
      retryInterval: RETRY_INTERVAL + carrier.wireTime,
    });
  }

  /** Opens a session for as long as `work` takes. */
  static async run<Result>(
    target: string,
    options: SessionOptions,
    work: (session: Session) => Promise<Result>,
  ): Promise<Result> {
    const prefix = unlocking(options.password);
    let receive: ((message: Uint8Array) => void) | undefined = undefined;
    const carrier = await openCarrier(target, (message) => receive?.(message));
    const session = new Session(target, carrier, prefix, options.crc);
    receive = (message) =>
      session.onRaw ? session.onRaw(message) : session.client.receive(message);
    try {
      return await work(session);
    } finally {
      session.client.close();
      carrier.close();
    }
  }

  /** Sends objects reliably, and gives the bytes of the reply. */
  async exchange(objects: Uint8Array): Promise<Uint8Array> {
    const reply = await this.client
      .request(Buffer.concat([this.prefix, objects]))
      .catch((cause: Error) => {
        throw new Error(`${this.target}: ${cause.message}`, { cause });
      });
    if (refusals(decodeMessage(reply)).includes(Group.password)) {
      throw new Error(`${this.target} refused the password. Check it, and wait a second.`);
    }
    return reply;
  }

  async request(build: (writer: MessageWriter) => void): Promise<MessageObject[]> {
    return decodeMessage(await this.exchange(compose(build)));
  }

  /** Adds the device's own names to the dictionary, and returns them. */
  async learnNames(): Promise<Definition[]> {
    const names: Definition[] = [];
    for (let from = 0; from <= LAST_DESCRIPTOR;) {
      const request = compose((it) =>
        it.group(Group.dictionary).integer(Data.descriptor, from, 2).close(),
      );
      const learnt = this.dictionary.learn(await this.exchange(request));
      const highest = Math.max(...learnt.map(({ descriptor }) => descriptor));
      if (highest < from) break;
      names.push(...learnt);
      from = highest + 1;
    }
    return names;
  }

  /** A bridge skips what is locked as if it were unknown, so only the silence tells. */
  locked(what: string): Error {
    const remedy = this.prefix.length > 0 ? "Check its definition" : "Give --password";
    return new Error(`${this.target} does not show ${what}. ${remedy}.`);
  }
}
