import { BerReader, Token } from "../../../src/ember/codec/ber/reader.ts";
import { displayValue, toDeviceUnits } from "../../../src/ember/codec/display/display.ts";
import { compileFormula } from "../../../src/ember/codec/display/formula.ts";
import { decodeGlow, GlowError } from "../../../src/ember/codec/glow/decode.ts";
import { encodeGlow } from "../../../src/ember/codec/glow/encode.ts";
import { GLOW } from "../../../src/ember/codec/glow/glow-2-50.ts";
import { GlowReader } from "../../../src/ember/codec/glow/reader.ts";
import { GLOW_2_0 } from "../../../src/ember/codec/legacy/glow-2-0.ts";
import { S101Reader } from "../../../src/ember/codec/s101/reader.ts";
import { ember, follow } from "../../../src/ember/index.ts";
import { boolean, defineDevice, integer, real, startDevice, string } from "../../../src/index.ts";
import { converse } from "../../support/converse.ts";
import { deframe, framesOf } from "../../support/s101.ts";
import { startBox } from "../device.ts";
import { attempt, check, pieceSize, type Target } from "../harness.ts";
import * as messages from "../messages/ember.ts";

const KEEP_ALIVE = Uint8Array.of(0xfe, 0, 0x0e, 1, 1, 0x94, 0xe4, 0xff);
const PROOF_PATH = [1, 11];
const isGlowError = (error) => error instanceof GlowError;

const s101: Target = {
  name: "S101 frames",
  grammar: messages.s101,
  quick: 2000,
  open() {
    const [split, whole] = [new S101Reader(), new S101Reader()];
    function outline(reader: S101Reader, bytes: Uint8Array, step: number): string {
      let seen = "";
      for (let at = 0; at < bytes.length;) {
        at = reader.read(bytes, at, Math.min(bytes.length, at + step));
        const { ready, fault, command, start, end } = reader;
        if (fault) seen += `!${fault}`;
        if (!ready) continue;
        check(start <= end && end <= reader.bytes.length, "a payload lies in the buffer");
        seen += `[${command} ${end - start}]`;
      }
      return seen;
    }
    return {
      take(input, random) {
        const seen = outline(whole, input, Infinity);
        check(seen === outline(split, input, pieceSize(random)), "splitting changes nothing");
        return !seen.includes("!");
      },
      prove() {
        for (const reader of [split, whole]) {
          // Only its length ends a counted frame. A link resets the reader when it stalls.
          if (reader.isCounting) reader.reset();
          check(outline(reader, KEEP_ALIVE, Infinity).endsWith("[1 0]"), "the next frame is read");
        }
      },
    };
  },
};

/** The tokens of a message, from a reader that has been reset. `describe` tells them apart. */
function tokensOf(reader, bytes: Uint8Array, step: number, describe: () => number): number[] {
  const tokens: number[] = [];
  for (let at = 0, depth = 0; ;) {
    const token = reader.next();
    if (token === Token.fault) return [...tokens, -1];
    if (token === Token.more) {
      if (at === bytes.length) return tokens;
      const taken = reader.write(bytes, at, Math.min(bytes.length, at + step));
      check(taken > 0, "a reader that wants more takes more");
      at += taken;
      continue;
    }
    depth += Number(token === Token.begin) - Number(token === Token.end);
    check(depth >= 0 && tokens.length < bytes.length, "tokens nest, and each takes a byte");
    tokens.push(token + 8 * (token === Token.end ? 0 : describe()));
  }
}

const ber: Target = {
  name: "BER",
  grammar: messages.ber,
  quick: 3000,
  open() {
    const reader = new BerReader(64, 8);
    function read(bytes: Uint8Array, step: number) {
      reader.reset();
      return tokensOf(reader, bytes, step, () => 256 * reader.tag + reader.type);
    }
    return {
      take(input, random) {
        const seen = String(read(input, Infinity));
        check(seen === String(read(input, pieceSize(random))), "splitting changes nothing");
        return reader.fault === 0 && reader.idle;
      },
      prove() {
        const { length } = read(Uint8Array.of(0xa0, 3, 2, 1, 7), 1);
        check(length === 1 && reader.bytes[reader.start] === 7, "the next value is read");
      },
    };
  },
};

function glowTarget(name: string, grammar, dtd): Target {
  const good = encodeGlow({ elements: [{ kind: "node", number: 7 }] }, { dtd });
  return {
    name,
    grammar,
    quick: 1000,
    open() {
      const reader = new GlowReader({ maxValueBytes: 64, maxDepth: 6 });
      function read(bytes: Uint8Array, step: number) {
        reader.reset(dtd);
        return tokensOf(reader, bytes, step, () => 256 * reader.depth + reader.field);
      }
      return {
        take(input, random) {
          const seen = String(read(input, Infinity));
          check(seen === String(read(input, pieceSize(random))), "splitting changes nothing");
          return attempt(() => decodeGlow(input, dtd), isGlowError) !== undefined;
        },
        prove: () => check(read(good, 3).length === 5 && reader.path[0] === 7, "a node is read"),
      };
    },
  };
}

const OPERANDS = [0n, -1n, 2n ** 63n - 1n, -(2n ** 63n), 0, -0.5, 1e21, -1e308, Infinity, NaN];

const formulas: Target = {
  name: "formulas",
  grammar: messages.formula,
  quick: 3000,
  open: () => ({
    take(input, random) {
      const formula = Buffer.from(input).toString();
      const operand = random.pick(OPERANDS);
      const result = compileFormula(formula)?.(operand);
      const fits = typeof result !== "bigint" || result === BigInt.asIntN(64, result);
      check(fits, "an integer stays within 64 bits");
      const contents = { formula: `${formula}\n${formula}` };
      displayValue(contents, operand);
      attempt(
        () => toDeviceUnits(contents, operand),
        ({ message }) => /no inverse|no value of the device/.test(message),
      );
      return result !== undefined;
    },
    prove: () => check(compileFormula("(5 * $)")?.(3n) === 15n, "the next formula works"),
  }),
};

const formats: Target = {
  name: "display formats",
  grammar: messages.displayFormat,
  quick: 2000,
  open: () => ({
    take(input, random) {
      const format = Buffer.from(input).toString();
      const shown = displayValue({ format }, random.pick(OPERANDS));
      check(shown.length <= 200 * (format.length + 1), "the text is in proportion to its format");
      return !shown.includes("%");
    },
    prove: () => check(displayValue({ format: "%.1f" }, 2) === "2.0", "the next format works"),
  }),
};

/** The messages in a provider's output. It throws if they are not well formed. */
function messagesIn(bytes: Uint8Array): any[] {
  const found: any[] = [];
  const packets: Uint8Array[] = [];
  for (const { fault, command, payload, first, last, version } of deframe(bytes)) {
    check(!fault, "a provider's frames are sound");
    if (command !== 0) continue;
    packets.push(payload);
    const isLegacy = version === 0x200;
    if (!last && !(isLegacy && !first && packets.length === 1)) continue;
    found.push(decodeGlow(Buffer.concat(packets.splice(0)), isLegacy ? GLOW_2_0 : GLOW));
  }
  return found;
}

const provider: Target = {
  name: "Ember+ provider",
  grammar: messages.emberTraffic,
  quick: 800,
  batch: 8,
  open() {
    const { tcp, serial, clock, running, checkQuiet, close } = startBox([ember()]);
    const connect = () => tcp.connect({ host: "", port: 9000 });
    const line = serial.farEnd("ember");
    let socket = connect();
    let proofs = 0n;
    const faults = () => running.counters().ember.badFrames + running.counters().ember.badMessages;
    function isAnswered(link): boolean {
      const contents = { value: ++proofs };
      const [frame] = framesOf(
        encodeGlow({ elements: [{ kind: "parameter", path: PROOF_PATH, contents }] }),
      );
      const elements = messagesIn(converse(link, clock, frame)).flatMap((it) => it.elements ?? []);
      return elements.some((element) => element.contents?.value === proofs);
    }
    return {
      close,
      take(input, random) {
        const before = faults();
        messagesIn(converse(random.pick([line, socket]), clock, input, pieceSize(random) + 6));
        return faults() === before;
      },
      prove() {
        clock.advance(500);
        check(isAnswered(line), "a serial line answers after 500 ms of quiet");
        if (!isAnswered(socket)) {
          // TCP loses no bytes, so what follows a counted frame's length is taken for its body.
          socket.close();
          clock.advance();
          check(isAnswered((socket = connect())), "a new connection is answered");
        }
        checkQuiet();
      },
    };
  },
};

/** Mutants arrive between the messages of a real provider. */
const consumer: Target = {
  name: "Ember+ consumer",
  grammar: messages.emberTraffic,
  quick: 800,
  batch: 20,
  open() {
    let line;
    const desk = startBox([ember({ tcp: false })], ({ serial }) => ({
      serial: { open: (options) => (line = serial.open(options)) },
    }));
    const { clock } = desk;
    const bindings = {
      proof: "studio/proof",
      gain: { path: "studio/gain", direction: "both" },
      label: "1.4",
      meter: "studio/meter",
      fader: "studio/left/fader",
    } as const;
    const tree = { proof: integer(), gain: real(), label: string(), meter: real(), fader: real() };
    const services = [follow({ serial: {}, bindings, status: "up", recheck: 1000, retry: 1000 })];
    // A mutant can take a path away or change its type, of which the service rightly warns.
    const warn = (message) => message.startsWith("follow: ") || desk.warn(message);
    const follower = startDevice(
      defineDevice({ name: "light", tree: { ...tree, up: boolean() }, services }),
      { clock, warn, serial: { open: () => desk.serial.farEnd("ember") } },
    );
    const faults = () => follower.counters().follow.badMessages;
    let proofs = 0;
    return {
      close: () => [follower, desk].forEach((each) => each.close()),
      take(input) {
        const before = faults();
        for (let at = 0; at < input.length; clock.advance(1)) {
          at += line.write(input, at, input.length);
        }
        return faults() === before;
      },
      prove() {
        desk.device.proof.set(++proofs);
        for (let waited = 0; follower.tree.proof.get() !== proofs; waited += 100) {
          check(waited < 30_000, "the provider's next value is followed");
          clock.advance(100);
        }
        desk.checkQuiet();
      },
    };
  },
};

export const EMBER_TARGETS = [
  s101,
  ber,
  glowTarget("Glow 2.50", messages.glow, GLOW),
  glowTarget("Glow 2.0", messages.legacyGlow, GLOW_2_0),
  formulas,
  formats,
  provider,
  consumer,
];
