import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromHex, toHex } from "../support/hex.ts";
import { ack, COLLECTOR, peerOf, refused, startBridge, UNLOCK, validate } from "./bench.ts";

/** What a UART at `listening` baud makes of 8N1 bytes that are sent at `talking` baud. */
function resample(bytes, talking, listening) {
  const bits = [...bytes].flatMap((byte) => [
    0,
    ...[0, 1, 2, 3, 4, 5, 6, 7].map((n) => (byte >> n) & 1),
    1,
  ]);
  const level = (time) => bits[Math.floor(time)] ?? 1;
  const step = talking / listening;
  const heard = [];
  for (let time = 0; time < bits.length; time++) {
    if (level(time) === 1 || level(time - 1) === 0) continue;
    heard.push(
      [0, 1, 2, 3, 4, 5, 6, 7].reduce((byte, n) => byte | (level(time + (n + 1.5) * step) << n), 0),
    );
    time = Math.floor(time + 9.5 * step);
  }
  return heard;
}

function startSerial(serial, options = {}) {
  const line = { baud: 0, incoming: [], outgoing: [], room: Infinity, wake() {} };
  const open = ({ baud }) => {
    line.baud = baud;
    return {
      read(target, start, end) {
        const bytes = line.incoming.splice(0, end - start);
        target.set(bytes, start);
        return bytes.length;
      },
      write(source, start, end) {
        const count = Math.min(end - start, line.room);
        line.room -= count;
        line.outgoing.push(...source.slice(start, start + count));
        return count;
      },
      watch: (wake) => (line.wake = wake),
      close() {},
    };
  };
  const bench = startBridge({ serial, ...options }, { serial: { open } });
  const type = (bytes, wait = 0, baud = line.baud) => {
    line.incoming.push(...resample(bytes, baud, line.baud));
    line.wake();
    bench.clock.advance(wait);
    return toHex(Uint8Array.from(line.outgoing.splice(0)));
  };
  return { ...bench, line, type };
}

// A request for Depth, and the first two answers to it.
const REQUEST = fromHex("07c2cf620200ff00f5aa");
const ANSWERS = ["08c2cf62020141ff004b20", "08c2cf62020141ff018ae0"];

describe("messages on a serial line", () => {
  test("are answered in records whose pointer counts up, however they are split", () => {
    fc.assert(
      fc.property(fc.nat(2 * REQUEST.length), (split) => {
        const { type } = startSerial({ mode: "messages" });
        const bytes = [...REQUEST, ...REQUEST];
        expect(type(bytes.slice(0, split), 50) + type(bytes.slice(split))).toBe(ANSWERS.join(""));
      }),
      { numRuns: 30 },
    );
  });

  test("are found after noise, a damaged record, or the start of a long one", () => {
    for (const noise of ["0d0a55", "07c2cf620200ff000000", "f0c2cf"]) {
      const { type, counters } = startSerial({ mode: "messages" });
      expect(type([...fromHex(noise), ...REQUEST], 100)).toBe(ANSWERS[0]);
      expect(counters().serialNoise).toBe(noise.length / 2);
    }
  });

  test("are all answered when hundreds come at once", () => {
    const { type, counters } = startSerial({ mode: "messages" });
    const answers = type(
      Array(300)
        .fill([...REQUEST])
        .flat(),
      1000,
    );
    expect([answers.length, counters().droppedMessages]).toEqual([300 * ANSWERS[0].length, 0]);
  });

  test.each([1200, 9600, 38_400, 115_200])(
    "reveal a rate of %d baud within eight tries",
    (baud) => {
      const { type, line } = startSerial({ mode: "messages", baud: "auto" });
      const answers = Array.from({ length: 8 }, () => type(REQUEST, 250, baud));
      expect([line.baud, answers.find(Boolean)]).toEqual([baud, ANSWERS[0]]);
    },
  );
});

describe("the tunnel", () => {
  test("carries bytes both ways", () => {
    const { ask, type } = startSerial({ mode: "tunnel" });
    ask('{D: Serial Data} "AT\\r"');
    expect(type(Buffer.from("OK"))).toBe("41540d");
    expect(ask("{D: Serial Waiting} {D: Serial Data} {D: Serial Data}")).toEqual([
      "{D: Serial Waiting (2)} 2 {D: Serial Data (2)} 4F 4B " +
        "{G: No Value} [ {D: Descriptor (2)} 01 20 ]",
    ]);
  });

  test("buffers 1,024 bytes each way, refuses more output, and leaves more input unread", () => {
    const { ask, type, line } = startSerial({ mode: "tunnel" });
    line.room = 0;
    const piece = `{D: Serial Data} ${"AA".repeat(128)}`;
    ask(piece.repeat(8));
    expect(ask(validate(1) + piece)).toEqual([`${ack(1)} ${refused("01", "20")}`]);
    line.room = Infinity;
    expect(type(new Uint8Array(1100))).toHaveLength(2 * 1024);
    expect(ask("{D: Serial Waiting}")).toEqual(["{D: Serial Waiting (2)} 1024"]);
    ask("{D: Serial Data}");
    expect(ask("{D: Serial Waiting}")).toEqual([`{D: Serial Waiting (2)} ${1100 - 255}`]);
  });

  test("forwards what arrives to the collector", () => {
    const bench = startSerial({ mode: "tunnel", forward: true }, { reports: { to: COLLECTOR } });
    const collector = peerOf(bench, COLLECTOR, 19970);
    bench.type(Buffer.from("Hi"), 10);
    expect(collector.heard()).toEqual([expect.stringMatching(/Validate.*Data \(2\)\} 48 69$/)]);
  });

  test.each([1200, 2400, 4800, 9600, 19_200, 57_600])(
    "finds %d baud from carriage returns",
    (baud) => {
      const { type, ask } = startSerial({ mode: "tunnel", baud: "auto" });
      expect(ask("{D: Baud Rate}")).toEqual(["{D: Baud Rate (4)} 0"]);
      for (let press = 0; press < 8; press++) type([0x0d], 200, baud);
      expect(ask("{D: Baud Rate}")).toEqual([`{D: Baud Rate (4)} ${baud}`]);
    },
  );

  test("changes its rate only with the password", () => {
    const { ask, line } = startSerial({ mode: "tunnel" });
    ask("{D: Baud Rate} 4800", 200);
    expect(line.baud).toBe(9600);
    ask(UNLOCK + "{D: Baud Rate} 4800", 200);
    expect(line.baud).toBe(4800);
  });
});
