import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { nodeFiles } from "../../../hosts/node/files.ts";
import { EventDecoder } from "../../../src/webxi/codec/client/events.ts";
import { listSequences } from "../../../src/webxi/codec/client/sequences.ts";
import { parsePlainJson } from "../../../src/webxi/codec/json/plain.ts";
import { MessageFramer, readArchive, webxi } from "../../../src/webxi/index.ts";
import { converse } from "../../support/converse.ts";
import { xsHttpOn } from "../../support/xs-http.ts";
import { startBox } from "../device.ts";
import { attempt, check, pieceSize, type Target } from "../harness.ts";
import { flatten, littleEndian, text } from "../mutation.ts";
import * as messages from "../messages/webxi.ts";

const isSyntaxError = (error) => error instanceof SyntaxError;
const inDoubles = (value) =>
  JSON.stringify(value, (_, member) => (typeof member === "bigint" ? Number(member) : member));

const json: Target = {
  name: "WebXi JSON",
  grammar: messages.jsonText,
  quick: 2000,
  open: () => ({
    take(input) {
      const source = Buffer.from(input).toString();
      const isTooDeep = ({ message }) => message.startsWith("More than 128 levels");
      try {
        const ours = inDoubles(parsePlainJson(source));
        check(ours === inDoubles(JSON.parse(source.replace(/^\ufeff/, ""))), "JSON.parse agrees");
        return true;
      } catch (error: any) {
        if (!isSyntaxError(error) || !error.message.endsWith("of the JSON")) throw error;
        const theirs = attempt(() => JSON.parse(source), isSyntaxError);
        check(theirs === undefined || isTooDeep(error), "JSON.parse refuses it too");
        return false;
      }
    },
    prove: () => check(parsePlainJson("[7]")?.[0] === 7, "the next text is read"),
  }),
};

/** Whole requests through the XS host's server, to a device that also serves a directory. */
const requests: Target = {
  name: "WebXi requests",
  grammar: messages.httpRequest,
  quick: 800,
  batch: 50,
  open() {
    const folder = mkdtempSync(join(tmpdir(), "cinderwire-"));
    const directories = { logs: { path: "logs", access: "readWrite", maxBytes: 64 } } as const;
    const box = startBox([webxi({ directories })], ({ tcp }) => ({
      files: nodeFiles(folder),
      http: xsHttpOn(tcp),
    }));
    function statusOf(request: Uint8Array, step?: number): number {
      const link = box.tcp.connect({ host: "", port: 80 });
      const reply = Buffer.from(converse(link, box.clock, request, step));
      link.close();
      box.clock.advance();
      return Number(reply.toString("latin1", 9, 12));
    }
    let proofs = 0;
    return {
      close() {
        box.close();
        rmSync(folder, { recursive: true });
      },
      take(input, random) {
        const status = statusOf(input, pieceSize(random) + 30);
        check(status !== 500, `the device does not fail: ${box.warnings}`);
        return status > 0 && status < 400;
      },
      prove() {
        box.clock.advance(3000);
        const target = "/WebXi/Applications/studio/proof";
        const put = flatten(messages.request("PUT", target, [], text(`${++proofs}`)));
        const isDone = statusOf(Uint8Array.from(put)) === 200 && box.device.proof.get() === proofs;
        check(isDone, "the next request is carried out");
        check(String(readdirSync(folder)) === "logs", "no file leaves its directory");
        const logs = join(folder, "logs");
        for (const name of readdirSync(logs)) rmSync(join(logs, name), { recursive: true });
        box.checkQuiet();
      },
    };
  },
};

const SEQUENCES = {
  1: { DataType: "Int16", Scale: 0.01 },
  2: { DataType: "Int16", VectorLength: 3 },
  3: { DataType: "Int64" },
  4: { DataType: "String" },
};

const streams: Target = {
  name: "WebXi stream messages",
  grammar: messages.streamMessage,
  quick: 2000,
  open() {
    const decoder = new EventDecoder(listSequences(SEQUENCES, 32 << 24), 32 << 24);
    const good = Uint8Array.from(messages.block(1, littleEndian(2, 9407)));
    let events: any[] = [];
    const framer = new MessageFramer(new Uint8Array(256), (bytes, start, end) => {
      events = decoder.decode(bytes, start, end);
    });
    return {
      take(input, random) {
        const step = pieceSize(random);
        for (let at = 0; at < input.length; at += step) {
          framer.push(input, at, Math.min(input.length, at + step));
        }
        events = decoder.decode(input, 0, input.length);
        check(events.length <= input.length + 1, "each entry takes a byte");
        return events.every(({ type }) => type !== "malformed");
      },
      prove() {
        // Only its length ends a message, so a false one lasts until the connection does.
        framer.reset();
        framer.push(good, 0, good.length);
        check(events[0].values[0][0] === 94.07, "the next message is read");
      },
    };
  },
};

const inbound: Target = {
  name: "WebXi streams to a device",
  grammar: messages.streamMessage,
  quick: 1000,
  batch: 4,
  open() {
    const { http, clock, device, running, checkQuiet, close } = startBox([webxi()]);
    const body = '{"ConnectionType":"WebSocket","Direction":"ToDevice","Sequences":[2,3]}';
    const good = Uint8Array.from(messages.block(2, littleEndian(2, 1234)));
    function connect(): any {
      http.request("POST", "/WebXi/Streams", { body });
      return http.upgrade("/WebXi/Streams/1");
    }
    let link = connect();
    let heard;
    device.values.onBlock((block) => (heard = block.length > 0 ? block.at(0) : undefined));
    device.sound.onBlock(() => {});
    return {
      close,
      take(input, random) {
        const before = running.counters().webxi.blocksReceived;
        converse(link, clock, input, pieceSize(random) + 6);
        return running.counters().webxi.blocksReceived > before;
      },
      prove() {
        link.close();
        clock.advance();
        heard = undefined;
        converse((link = connect()), clock, good);
        check(heard === 1234, "the next stream is heard");
        checkQuiet();
      },
    };
  },
};

const archives: Target = {
  name: "WebXi archives",
  grammar: messages.archive,
  quick: 2000,
  open: () => ({
    take(input) {
      const files = readArchive(input);
      const isWithin = ({ content }) => content.byteOffset + content.length <= input.length;
      check(files?.every(isWithin) ?? true, "each file lies in the archive");
      return files !== undefined;
    },
    prove() {
      const empty = Uint8Array.from(littleEndian(12, 0x72e176fb));
      check(readArchive(empty)?.length === 0, "the next archive is read");
    },
  }),
};

export const WEBXI_TARGETS = [json, requests, streams, inbound, archives];
