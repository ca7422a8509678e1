import { NONE } from "../../bytes/bit-set.ts";
import { type Alarm, type Clock, NEVER } from "../../ports/clock.ts";
import { MAX_DATAGRAM_BYTES } from "../../ports/datagram.ts";
import { GROUP_END } from "../codec/descriptor.ts";
import { Group } from "../codec/descriptors.ts";
import { acknowledges, checkEnvelope, closeEnvelope, findParseable } from "../codec/envelope.ts";
import { openEnvelope, passesErrorControl, readNumber, writeNumber } from "../codec/envelope.ts";
import { checkStructure, completeMessage, descriptorAt } from "../codec/layout.ts";
import { GROUP_HEADER, objectEnd } from "../codec/layout.ts";
import { MessageWriter } from "../codec/writer.ts";
import { Peers, Verdict } from "../engine/peers.ts";
import { RETRY_INTERVAL } from "./options.ts";

/** A client has one peer, and this stands for it. */
const THE_BRIDGE = 1;

/** Options of {@link BridgeClient}. */
export interface BridgeClientOptions {
  readonly clock: Clock;
  /** Puts one message on the way to the bridge. */
  send(message: Uint8Array): void;
  /** Gets the objects of each message that answers no request, such as a report, once. */
  onMessage?(objects: Uint8Array): void;
  /** Whether messages carry an Error Control group. Default false. */
  readonly errorControl?: boolean;
  /** The longest message that the link carries. Default 1,472. */
  readonly maxBytes?: number;
  /** How often a request is sent again. Default 11. */
  readonly retryLimit?: number;
  /** Milliseconds between retries. Default 250. */
  readonly retryInterval?: number;
}

interface Request {
  readonly message: Uint8Array;
  readonly number: number;
  tries: number;
  resolve(objects: Uint8Array): void;
  reject(error: Error): void;
}

/** Talks to one bridge over any link that carries whole messages. It allocates as it goes. */
export class BridgeClient {
  private readonly peers = new Peers(1);
  private readonly alarm: Alarm;
  /** The first is under way. */
  private readonly requests: Request[] = [];
  private closed = false;

  constructor(private readonly options: BridgeClientOptions) {
    this.alarm = options.clock.alarm(() => this.transmit());
  }

  /**
   * Sends objects reliably, after any earlier requests, and gives the objects of the reply. If it
   * fails, the bridge has run them once or not at all.
   */
  request(objects: Uint8Array): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw new Error("The client is closed. Make a new one.");
      const number = this.peers.nextNumber(THE_BRIDGE, true, this.options.clock.now());
      const message = this.wrap(objects, Group.validate, number);
      if (this.requests.push({ message, number, tries: 0, resolve, reject }) === 1) this.transmit();
    });
  }

  /** Sends objects once, with no acknowledgment. A reply goes to `onMessage`. */
  post(objects: Uint8Array): void {
    this.options.send(this.wrap(objects));
  }

  /** Takes a message from the bridge. Returns false if it is malformed or fails its CRC. */
  receive(message: Uint8Array): boolean {
    const end = checkEnvelope(message, 0, message.length);
    const group = end === NONE ? NONE : findParseable(message, 0, end);
    if (group === NONE || (group > 0 && !passesErrorControl(message, 0, end))) return false;
    this.dispatch(completeMessage(message), group);
    return true;
  }

  /** Fails the requests that are still open. Always safe, also a second time. */
  close(): void {
    this.closed = true;
    this.alarm.set(NEVER);
    this.alarm.close();
    for (const request of this.requests.splice(0))
      request.reject(new Error("The client was closed."));
  }

  private dispatch(message: Uint8Array, group: number): void {
    let at = group + GROUP_HEADER;
    const numberIn = (descriptor: number): number => {
      if (message[at] === GROUP_END || descriptorAt(message, at) !== descriptor) return NONE;
      const number = readNumber(message, at);
      at = objectEnd(message, at);
      return number;
    };
    const acknowledged = numberIn(Group.acknowledgment);
    const own = numberIn(Group.validate);
    const fresh = own === NONE || this.validate(own);
    const objects = Uint8Array.from(message.subarray(at, objectEnd(message, group) - 1));

    const request = this.requests.at(0);
    if (acknowledged === NONE) {
      if (fresh) this.options.onMessage?.(objects);
    } else if (request && acknowledges(acknowledged, request.number)) {
      request.resolve(objects);
      this.advance();
    }
  }

  private validate(number: number): boolean {
    const verdict = this.peers.admit(THE_BRIDGE, number, this.options.clock.now());
    if (verdict !== Verdict.untracked) {
      this.options.send(this.wrap(new Uint8Array(0), Group.acknowledgment, number));
    }
    return verdict === Verdict.fresh || verdict === Verdict.late;
  }

  private wrap(objects: Uint8Array, group?: number, number = 0): Uint8Array {
    const { maxBytes = MAX_DATAGRAM_BYTES, errorControl = false } = this.options;
    if (checkStructure(objects, 0, objects.length) !== objects.length) {
      throw new Error("These objects are not well formed. Check their lengths and end markers.");
    }
    const writer = new MessageWriter(new Uint8Array(maxBytes));
    openEnvelope(writer, errorControl);
    if (group !== undefined) writeNumber(writer, group, number);
    closeEnvelope(writer.objects(objects, 0, objects.length));
    if (writer.overflowed)
      throw new Error(`This link carries ${maxBytes} bytes. Split the message.`);
    if (checkStructure(writer.bytes, 0, writer.length) < 0) {
      throw new Error("With the parse-able group around them, these groups nest too deeply.");
    }
    return writer.bytes.slice(0, writer.length);
  }

  private transmit(): void {
    const { clock, retryLimit = 11, retryInterval = RETRY_INTERVAL } = this.options;
    const request = this.requests.at(0);
    if (!request) return this.alarm.set(NEVER);
    if (request.tries++ > retryLimit) {
      request.reject(new Error("The bridge did not acknowledge the request. Check its address."));
      return this.advance();
    }
    this.alarm.set(clock.now() + retryInterval);
    this.options.send(request.message);
  }

  private advance(): void {
    this.requests.shift();
    this.transmit();
  }
}
