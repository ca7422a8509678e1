import fc from "fast-check";
import { expect, test } from "vitest";
import { SimulatedMemory } from "../../hosts/sim/onewire/memory.ts";
import { Data, Group, parseMessage } from "../../src/bridge/index.ts";
import { func, string } from "../../src/index.ts";
import { buttonPages, crc16, TmexFiles } from "../../src/onewire/index.ts";
import { settle } from "../onewire/bench.ts";
import { ack, enveloped, startBridge, UNLOCK, validate } from "./bench.ts";

function vault(options = {}, setup = {}) {
  const text = (value) => string({ access: "readWrite", default: value });
  const tree = { secret: text("hidden"), notice: text("shown"), free: text(""), open: func() };
  const descriptors = {
    secret: { descriptor: 0xa003, password: true },
    notice: { descriptor: 0xa103, password: "write" },
    free: 0xa203,
    open: { descriptor: 0x01fd, password: true },
  };
  const bench = startBridge({ descriptors, location: "hidden", ...options }, { tree, ...setup });
  let opened = 0;
  const { secret, notice, open } = bench.device;
  open.onInvoke(() => opened++);
  return { ...bench, state: () => [secret.get(), notice.get(), opened] };
}

const EVERYTHING = '{D: 0xA003} {D: 0xA003} "a" {D: 0xA103} "b" {G: 0x01FD} []';
const UNTOUCHED = ["hidden", "shown", 0];
const SECRET = '{D: 0xA003 (6)} "hidden"';
const guess = (word) => `{G: Password} [ {D: Password} "${word}" ] `;

test("the password unlocks the rest of its message, and no more", () => {
  const { ask, state } = vault();
  expect([ask(EVERYTHING + UNLOCK), ask(EVERYTHING), state()]).toEqual([[], [], UNTOUCHED]);
  expect([ask(UNLOCK + EVERYTHING), state()]).toEqual([[SECRET], ["a", "b", 1]]);
});

test("an object that is protected for writing is free to read", () => {
  expect(vault().ask("{D: 0xA103}")).toEqual(['{D: 0xA103 (5)} "shown"']);
});

test.each([
  guess("sesam"),
  guess("sesame!"),
  guess(""),
  "{G: Password} [ {D: Password} ]",
  "{G: Password} []",
  '{D: Password} "sesame"',
])("%s unlocks nothing", (prefix) => {
  const { ask, state } = vault();
  expect([ask(prefix + EVERYTHING), state()]).toEqual([[], UNTOUCHED]);
});

test("with no password set, not even an empty one is right", () => {
  expect(vault({ password: undefined }).ask(guess("") + EVERYTHING)).toEqual([]);
});

test("after five wrong guesses, one try a second is judged", () => {
  const { ask, clock, counters } = vault();
  ask(guess("wrong").repeat(5));
  expect(ask(UNLOCK + "{D: 0xA003}")).toEqual([]);
  clock.advance(1000);
  expect([ask(UNLOCK + "{D: 0xA003}"), counters().wrongPasswords]).toEqual([[SECRET], 6]);
});

test("a protected reply is sent again only for a duplicate that has the password", () => {
  const { ask } = vault();
  const request = `${validate(1)} ${UNLOCK} {D: 0xA003}`;
  ask(request);
  expect(ask(validate(1))).toEqual([`${ack(1)} {G: Reply Lost} [ ]`]);
  expect(ask(request)).toEqual([`${ack(1)} ${SECRET}`]);
});

test("a timed event has the rights of the message that set it", () => {
  const { ask } = vault();
  const event = (contents) => `{G: Timed Event} [ {G: Event Message} [ ${contents} ] ]`;
  expect(ask(event(UNLOCK + "{D: 0xA003}"), 100)).toEqual([]);
  expect(ask(UNLOCK + event("{D: 0xA003}"), 100)).toEqual([SECRET]);
});

test.each([
  [{ buttonFile: "MSG.0" }, "button"],
  [{}, ""],
])("with %j an iButton's message writes %j, and nothing protected", async (options, written) => {
  const id = "06.000000000001";
  const button = new SimulatedMemory(id);
  const { clock, buses, device, state } = vault(options, { buses: [[button]] });
  const group = enveloped(parseMessage(`${UNLOCK} ${EVERYTHING} {D: 0xA203} "button"`));
  const check = `{G: Error Control} [ {D: CRC16 (2)} ${crc16(0, group, 0, group.length)} ]`;
  clock.advance(1000);
  const files = new TmexFiles(buttonPages(device, id));
  await settle(clock, files.format());
  await settle(clock, files.write("MSG.0", Uint8Array.of(...parseMessage(check), ...group)));
  buses[0].unplug(button);
  clock.advance(2000);
  buses[0].plug(button);
  clock.advance(2000);
  expect([device.free.get(), state()]).toEqual([written, UNTOUCHED]);
});

test("the bus and the reports of it can be put behind the password", () => {
  const { ask, buses, clock, heard } = vault({ protect: ["onewire"] }, { buses: [[]] });
  expect(ask("{G: Reset} [] {D: Line Status} {D: Serial Number} {G: Watch} []")).toEqual([]);
  buses[0].plug(new SimulatedMemory("06.000000000001"));
  clock.advance(2000);
  expect(heard()).toEqual([]);
  expect(ask(UNLOCK + "{G: Reset} [] {D: Line Status}")).toEqual(["{D: Line Status (1)} 0"]);
});

test("no mix of known objects without the password reads or writes a protected one", () => {
  const bench = vault({ regions: { keys: 16 } }, { buses: [[]] });
  const { sendBytes, datagrams, ask, clock, state } = bench;
  const page = () =>
    ask(UNLOCK + "{G: Read Administration} []")
      .at(-1)
      .replace(/Clock.*Z/, "");
  const before = page();
  const code = (codes) => fc.constantFrom(...codes).map((each) => [each & 0xff, each >> 8]);
  const data = fc
    .tuple(code([...Object.values(Data), 0xa003, 0xa103]), fc.uint8Array({ maxLength: 3 }))
    .map(([descriptor, bytes]) => [...descriptor, bytes.length, ...bytes]);
  const around = (inner) =>
    fc
      .tuple(code([...Object.values(Group), 0x01fd]), fc.array(inner, { maxLength: 4 }))
      .map(([descriptor, objects]: any) => [...descriptor, ...objects.flat(), 0xff]);
  const object = fc.oneof(data, around(fc.oneof(data, around(data))));
  fc.assert(
    fc.property(fc.array(object, { maxLength: 20, size: "max" }), (objects) => {
      sendBytes(enveloped(objects.flat()));
      clock.advance(100);
      expect(Buffer.concat(datagrams.splice(0)).toString("latin1")).not.toMatch(
        /hidden|sesame|keys/,
      );
    }),
    { numRuns: 1000 },
  );
  clock.advance(10_000);
  expect([state(), page(), bench.buses[0].pulses]).toEqual([UNTOUCHED, before, 0]);
});
