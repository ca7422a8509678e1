import { simHost } from "../../../hosts/sim/host.ts";
import { LinkEnd } from "../../../hosts/sim/link.ts";
import { toValue } from "../../../src/ember/codec/glow/encode.ts";
import { Consumer, Dialer, ember, follow, InvokeRequest } from "../../../src/ember/index.ts";
import { Command, CommandRequest, Part } from "../../../src/ember/index.ts";
import { Outcome, RemotePath, RouteRequest } from "../../../src/ember/index.ts";
import { boolean, defineDevice, func, integer, matrix, node, real } from "../../../src/index.ts";
import { setOnline, startDevice, string, Value } from "../../../src/index.ts";
import { measure, report } from "../../../tools/xs/meter.ts";

const { clock, warn } = simHost();
const access = "readWrite";
const correct: Record<string, number> = {};

/** A console, and a connection to it that can be made again without allocating. */
function startDesk(number) {
  const [near, far] = LinkEnd.pair(clock);
  const definition = defineDevice({
    name: "desk",
    number,
    tree: {
      studio: node({ onAir: boolean({ number }) }),
      gain: real({ access }),
      label: string({ access }),
      meter: real({ stream: true }),
      router: matrix({ targets: 4, sources: 4 }),
      echo: func({ args: { given: integer() }, result: { back: integer() } }),
    },
    services: [
      ember({ tcp: false, serial: {}, streams: [{ format: "float32le", parameters: ["meter"] }] }),
    ],
    start: (it) => it.echo.onInvoke(({ args, result }) => void result.back.set(args.given.get())),
  });
  const { tree } = startDevice(definition, { clock, warn, serial: { open: () => far } });
  const connection = {
    closed: false,
    failure: undefined,
    read: (bytes, start, end) => near.read(bytes, start, end),
    write: (bytes, start, end) => near.write(bytes, start, end),
    watch: (onActivity) => near.watch(onActivity),
    close() {},
  };
  return { tree, far, connection };
}

function startBox(dialect, connect) {
  const definition = defineDevice({
    name: "box",
    tree: { onAir: boolean(), gain: real(), label: string(), meter: real(), linked: boolean() },
    services: [
      follow({
        host: "desk",
        dialect,
        status: "linked",
        bindings: {
          onAir: { path: "desk/studio/onAir", whenLost: false },
          gain: { path: "desk/gain", direction: "both" },
          label: "desk/label",
          meter: "desk/meter",
        },
      }),
    ],
  });
  return startDevice(definition, { clock, warn, tcp: { connect } as any });
}

/** `round` acts, lets time pass, and returns whether the outcome was right. */
function run(name, rounds, round) {
  let count = 0;
  measure(name, rounds, (index) => round(index) && count++);
  correct[name] = count / rounds;
}

const desks = [startDesk(1), startDesk(2)];
let desk = desks[0];
const running = startBox("ember+", () => desk.connection);
const box = running.tree;
const isOdd = (index) => index % 2 === 1;

function light(it, value, duration = 0) {
  desk.tree.studio.onAir.set(value);
  clock.advance(duration);
  return it.onAir.get() === value;
}

run("the first search", 1, () => light(box, true, 1000) && box.linked.get());
run("a switch", 1000, (index) => light(box, isOdd(index)));
run("a fader, both ways", 200, (index) => {
  (isOdd(index) ? box : desk.tree).gain.set(index + 0.1);
  clock.advance(0);
  return box.gain.get() === index + 0.1 && desk.tree.gain.get() === index + 0.1;
});

const labels = ["Régie", "Studio A"].map((text) => toValue(text, new Value()));
const seen = new Value();
run("a string", 200, (index) => {
  desk.tree.label.write(labels[index % 2]);
  clock.advance(0);
  box.label.read(seen);
  return seen.end - seen.start === labels[index % 2].end;
});
run("a packed stream", 200, (index) => {
  desk.tree.meter.set(-index);
  clock.advance(60);
  return box.meter.get() === -index;
});

const noise = Uint8Array.of(0xfe, 0, 0x0e, 0, 1, 0xc0, 0x55, 0xff, 0xf8, 0x07, 0xff);
run("corrupt frames", 100, (index) => {
  desk.far.write(noise, 0, noise.length);
  return light(box, isOdd(index), 60);
});
run("an offline node", 20, () => {
  setOnline(desk.tree.studio, false);
  clock.advance(0);
  const wasLost = !box.linked.get();
  setOnline(desk.tree.studio, true);
  return light(box, true, 0) && wasLost;
});
run("a drop and new numbers", 20, (index) => {
  const { connection } = desk;
  connection.closed = true;
  light(box, false);
  const wasLost = !box.linked.get();
  connection.closed = false;
  desk = desks[(index + 1) % 2];
  return light(box, true, 300) && wasLost;
});
report("counters", running.counters().follow);
running.close();

desk = startDesk(3);
const legacy = startBox("glow-2.0", () => desk.connection);
const legacyBox = legacy.tree;
// Each side allocates its interpreter when Glow 2.0 is first spoken.
clock.advance(1000);
run("Glow 2.0", 200, (index) => light(legacyBox, isOdd(index)));
legacy.close();

desk = startDesk(5);
let warnings = 0;
const troubled = startDevice(
  defineDevice({
    name: "box",
    tree: { dimmer: integer({ min: -60, max: 0 }), flag: boolean(), lost: real(), node: real() },
    services: [
      follow({
        host: "desk",
        bindings: { dimmer: "desk/gain", flag: "desk/label", lost: "desk/#9/#3/x", node: "desk" },
      }),
    ],
  }),
  { clock, warn: () => void warnings++, tcp: { connect: () => desk.connection } as any },
);
const { dimmer } = troubled.tree;
run("warnings, and a node that is silent", 1, () => (clock.advance(20_000), warnings === 3));
run("values beyond the local range", 200, (index) => {
  desk.tree.gain.set(isOdd(index) ? -128.5 : 15);
  clock.advance(0);
  return dimmer.get() === (isOdd(index) ? -60 : 0);
});
run("an unreachable provider", 1, () => {
  desk.connection.closed = true;
  clock.advance(20_000);
  return warnings === 4;
});
troubled.close();

desk = startDesk(4);
const consumer = new Consumer({}, { onWork: () => dialer.wake() });
const dialer = new Dialer(consumer, clock, () => desk.connection);
const watchAt = (path) => consumer.watch(new RemotePath(path), { onState() {} });
const [router, echo] = [watchAt("desk/router"), watchAt("desk/echo")];
const route = { target: 2, sources: [0], operation: 0, verdict: 0 } as any;
const routing = Object.assign(new RouteRequest({ onDone() {} }), { routes: [route] });
let result = -1;
const call = new InvokeRequest({ onDone() {}, onResult: (value) => void (result = value.number) });
const given = new Value();
call.arguments = [given];
clock.advance(1000);

run("keep-alives and checks of the path", 3, () => (clock.advance(61_000), consumer.isUp));
run("a route", 200, (index) => {
  route.sources[0] = index % 4;
  consumer.submit(routing.at(router.numbers, 2));
  clock.advance(200);
  return routing.outcome === Outcome.done && desk.tree.router.sourceOf(2) === index % 4;
});
run("a call", 200, (index) => {
  given.setInteger(index);
  consumer.submit(call.at(echo.numbers, 2));
  clock.advance(0);
  return result === index;
});

const listing = new CommandRequest({ onDone() {} }).ask(Command.getDirectory, Part.matrix);
const { connection } = desk;
const { write } = connection;
const drop = (bytes, start, end) => end - start;
run("a request that is dropped and sent again", 5, () => {
  connection.write = drop;
  consumer.submit(listing.at(router.numbers, 2));
  clock.advance(100);
  connection.write = write;
  clock.advance(3500);
  return listing.outcome === Outcome.done && consumer.counters.slips > 0;
});

report("correct", correct);
