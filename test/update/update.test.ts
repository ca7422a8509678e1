import { createHash, createHmac } from "node:crypto";
import { describe, expect, test, vi } from "vitest";
import { RehearsedFirmware } from "../../hosts/node/firmware.ts";
import { simHost } from "../../hosts/sim/host.ts";
import { defineDevice, startDevice } from "../../src/index.ts";
import { settings } from "../../src/settings/index.ts";
import { update } from "../../src/update/index.ts";

const PASSWORD = "correct horse";
const IMAGE = Buffer.from(Array.from({ length: 2500 }, (_, index) => index * 7));
const definitionWith = (password) =>
  defineDevice({ name: "a", tree: {}, services: [update({ password })] });

function start(failing?, definition: any = definitionWith(PASSWORD)) {
  const board = { active: undefined as any, open: 0, restarts: 0 };
  const firmware = Object.assign(new RehearsedFirmware(() => board.restarts++), {
    onTrial: false,
    noteListening: vi.fn(),
    begin() {
      if (failing === "begin") throw new Error("no room");
      const written: Buffer[] = [];
      const fail = (step) => failing === step && expect.unreachable();
      board.open++;
      return {
        write: (bytes) => void (fail("write"), written.push(Buffer.from(bytes))),
        activate: () => void (fail("activate"), (board.active = Buffer.concat(written))),
        abort: () => void board.open--,
      };
    },
  });
  const host = simHost();
  const device = startDevice<any>(definition, { ...host, firmware });

  function connect() {
    const stream = host.tcp.connect({ host: "a", port: 19971 });
    const exchange = (bytes = Buffer.alloc(0)) => {
      stream.write(bytes, 0, bytes.length);
      host.clock.advance();
      const reply = Buffer.alloc(64);
      return reply.subarray(0, stream.read(reply, 0, reply.length));
    };
    const greeting = exchange();
    /** Made with Node's own HMAC, and not with the code under test. */
    const offer = (password = PASSWORD) => {
      const claim = Buffer.concat([
        Buffer.of(0, 0, 0x09, 0xc4),
        createHash("sha256").update(IMAGE).digest(),
      ]);
      const proof = createHmac("sha256", password).update(greeting.subarray(5)).update(claim);
      return Buffer.concat([claim, proof.digest()]);
    };
    return { stream, greeting, offer, send: (bytes) => [...exchange(bytes)] };
  }
  /** What the device answers to an offer, on a connection that then ends. */
  function answerTo(password) {
    const { stream, offer, send } = connect();
    const [outcome] = send(offer(password));
    stream.close();
    host.clock.advance(1000);
    return outcome;
  }
  const counters = () => device.counters().update;
  return { board, firmware, device, connect, answerTo, clock: host.clock, counters };
}

test("a whole image becomes active, and the device then restarts", () => {
  const { board, connect, clock } = start();
  const { greeting, offer, send } = connect();
  expect(greeting.subarray(0, 5).toString()).toBe("CWUP\x01");
  expect([send(offer()), send(IMAGE.subarray(0, 2499)), board.active]).toEqual([
    [0],
    [],
    undefined,
  ]);
  expect([send(IMAGE.subarray(2499)), board.active, board.restarts]).toEqual([[0], IMAGE, 0]);
  clock.advance(1000);
  expect(board.restarts).toBe(1);
});

test("an upload that is cut short or altered at any byte never becomes active", () => {
  const { board, connect, clock, counters } = start();
  const size = 68 + IMAGE.length;
  for (let at = 0; at < size; at++) {
    for (const damage of ["cut", "altered"]) {
      const { stream, offer, send } = connect();
      const bytes = Buffer.concat([offer(), IMAGE]);
      bytes[at] ^= 1;
      send(damage === "cut" ? bytes.subarray(0, at) : bytes);
      stream.close();
      clock.advance(1000);
    }
  }
  expect(board).toEqual({ active: undefined, open: 0, restarts: 0 });
  expect(counters()).toEqual({
    refusedConnections: 0,
    wrongPasswords: 68,
    failedUploads: 2 * size - 68,
  });
});

test("a wrong password, or a recorded offer, is refused and holds up the next guess", () => {
  const { board, connect, clock } = start();
  const first = connect();
  expect(first.send(first.offer("wrong horse"))).toEqual([1]);
  expect(connect().stream.closed).toBe(true);
  clock.advance(1000);
  expect([connect().send(first.offer()), board.open]).toEqual([[1], 0]);
});

test.each([
  ["begin", [2]],
  ["write", [0, 4]],
  ["activate", [0, 4]],
])("a flash that fails at %s is reported, and nothing restarts", (step, outcomes) => {
  const { board, connect, clock } = start(step);
  const { offer, send } = connect();
  expect(send(Buffer.concat([offer(), IMAGE]))).toEqual(outcomes);
  clock.advance(1000);
  expect(board).toEqual({ active: undefined, open: 0, restarts: 0 });
});

test("a silent client gives up its place after 3 s, or after 15 s in mid-image", () => {
  const { connect, clock, board } = start();
  const silent = connect();
  clock.advance(3000);
  const stalled = connect();
  stalled.send(stalled.offer());
  clock.advance(15_000);
  expect([silent.stream.closed, stalled.stream.closed, board.open]).toEqual([true, true, 0]);
});

test.each(["1234567", "x".repeat(65)])(
  "a password of the wrong length is a mistake",
  (password) => {
    expect(() => definitionWith(password)).toThrow("Give one of 8 to 64");
  },
);

test("firmware on trial takes no update, which would overwrite the way back", () => {
  const { firmware, answerTo, counters } = start();
  const begin = vi.spyOn(firmware, "begin");
  firmware.onTrial = true;
  expect([answerTo(PASSWORD), answerTo("wrong horse")]).toEqual([6, 1]);
  expect(begin).not.toHaveBeenCalled();
  expect(counters()).toEqual({ refusedConnections: 1, wrongPasswords: 1, failedUploads: 0 });
  firmware.onTrial = false;
  expect(answerTo(PASSWORD)).toBe(0);
});

test("the host hears that updates can reach it, unless the port cannot be opened", () => {
  const { firmware } = start();
  expect(firmware.noteListening).toHaveBeenCalledOnce();
  const host = { ...simHost(), firmware, tcp: undefined, unattended: true };
  startDevice(definitionWith(PASSWORD), host);
  expect(firmware.noteListening).toHaveBeenCalledOnce();
});

describe("in a device with settings", () => {
  function startWith(options?) {
    const services = [update(options), settings({ announce: false })] as const;
    const started = start(undefined, defineDevice({ name: "a", tree: {}, services }));
    return { ...started, password: (started.device.tree as any).settings.password };
  }

  test("it refuses every update while there is no password of 8 bytes", () => {
    const { answerTo, password } = startWith();
    expect([answerTo(""), answerTo(PASSWORD)]).toEqual([5, 5]);
    password.set("1234567");
    expect(answerTo("1234567")).toBe(5);
  });

  test("it follows the box's password", () => {
    const { answerTo, password } = startWith();
    password.set(PASSWORD);
    expect(answerTo(PASSWORD)).toBe(0);
    password.set("pile électrique");
    expect([answerTo(PASSWORD), answerTo("pile électrique")]).toEqual([1, 0]);
    password.set("");
    expect(answerTo("pile électrique")).toBe(5);
  });

  test("a password of its own is the only one that counts", () => {
    const { answerTo, password } = startWith({ password: PASSWORD });
    password.set("battery staple");
    expect([answerTo("battery staple"), answerTo(PASSWORD)]).toEqual([1, 0]);
  });

  test("an empty password of its own is still a mistake", () => {
    expect(() => startWith({ password: "" })).toThrow("the password has 0 bytes");
  });
});

test("without settings, no password is a mistake", () => {
  expect(() => definitionWith(undefined)).toThrow("or add the settings service");
});
