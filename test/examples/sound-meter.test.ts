import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { Analyzer, STEP, Sums } from "../../examples/sound-meter/analyzer.ts";
import { wavAudio } from "../../hosts/node/audio.ts";
import { openReceiver } from "../../src/sacn/index.ts";
import { stringifyJson } from "../../src/webxi/codec/json/plain.ts";
import { ScriptedConsumer } from "../support/ember-provider.ts";
import { toHex } from "../support/hex.ts";
import { wav } from "../support/wav.ts";
import { inputOf, SLM, startMeter, tone } from "./sound-meter.ts";

const byName = (events) =>
  Object.fromEntries(events.map((event) => [event.sequence.name, event.values[0]]));

describe("levels", () => {
  function wavInput(rate) {
    const folder = mkdtempSync(join(tmpdir(), "cinderwire-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const samples = Array.from({ length: rate }, (_, index) => tone(1000, 94, rate)(index));
    writeFileSync(join(folder, "tone.wav"), wav(samples, rate));
    return (clock) => wavAudio(clock, join(folder, "tone.wav"));
  }

  test.each([44100, 48000, undefined])("1 kHz at 94 dB reads within 0.1 dB, at rate %s", (rate) => {
    const { meter, get, put, stream, clock } = startMeter(rate && wavInput(rate));
    meter.Generator.Level.set(94);
    clock.advance(200);
    const { take } = stream({ Sequences: [6, 8, 10, 35] });
    put(`${SLM}?Action=StartPause`);
    const { LAeq, LCeq, LApeak, CPBLAeq } = byName(take(1200));
    const outputs = get(`${SLM}/Outputs`);
    const levels = [
      LAeq[0],
      LCeq[0],
      CPBLAeq[6],
      LApeak[0] - 3.01,
      outputs.LAF / 100,
      outputs.LAeq / 100,
    ];
    for (const level of levels) expect(Math.abs(level - 94)).toBeLessThan(0.1);
    // IEC 61260 class 1 asks for 16.6 dB one octave away, and 40.5 dB two away.
    expect(94 - Math.max(CPBLAeq[5], CPBLAeq[7])).toBeGreaterThan(16.6);
    expect(94 - Math.max(CPBLAeq[4], CPBLAeq[8])).toBeGreaterThan(40.5);
    expect(CPBLAeq[10] === null).toBe(rate === 44100);
  });

  /** The settled level of a full-scale tone in each of the analyzer's sums, in dB. */
  function response(frequency, rate, bandsOn) {
    const analyzer = Object.assign(new Analyzer(rate), { weightings: 0b1111, bandsOn });
    const samples = Int32Array.from({ length: rate }, (_, index) =>
      tone(frequency, 120, rate)(index),
    );
    const sums = new Sums();
    for (let at = 0; at < rate; at += STEP) {
      analyzer.analyze(samples, at, Math.min(at + STEP, rate), at > rate / 2 ? sums : undefined);
    }
    return (index) => 10 * Math.log10(sums.meanSquare(index) / 2 ** 45);
  }

  // Frequency, A, C, and the tolerance above and below, from IEC 61672-1 class 1.
  const TABLE = [
    [31.5, -39.4, -3.0, 1.5, 1.5],
    [63, -26.2, -0.8, 1, 1],
    [125, -16.1, -0.2, 1, 1],
    [250, -8.6, 0, 1, 1],
    [500, -3.2, 0, 1, 1],
    [1000, 0, 0, 0.7, 0.7],
    [2000, 1.2, -0.2, 1, 1],
    [4000, 1.0, -0.8, 1, 1],
    [8000, -1.1, -3.0, 1.5, 2.5],
  ];

  test.each([44100, 48000, 65536])("A and C are within tolerance at %i Hz", (rate) => {
    for (const [frequency, a, c, above, below] of TABLE) {
      const level = response(frequency, rate, false);
      for (const error of [level(0) - a, level(2) - c]) {
        expect(error, `${frequency} Hz`).toBeLessThan(above);
        expect(error, `${frequency} Hz`).toBeGreaterThan(-below);
      }
    }
  });

  test("each band passes its middle, and is 3 dB down at its edge", () => {
    for (let band = 2; band < 11; band += 4) {
      const middle = 1000 * 10 ** (0.3 * (band - 6));
      const gain = (frequency) => {
        const level = response(frequency, 65536, true);
        return level(4 + band) - level(0);
      };
      expect(Math.abs(gain(middle))).toBeLessThan(0.1);
      expect(Math.abs(gain(middle / 10 ** 0.15) + 3.01)).toBeLessThan(0.1);
    }
  });

  test("LAF falls by 34.7 dB a second, as Fast does", () => {
    const loud = tone(1000, 110, 65536);
    const { meter, clock } = startMeter(
      inputOf(65536, (index) => (index < 65536 ? loud(index) : 0)),
    );
    clock.advance(2000);
    expect(meter.Outputs.LAF.get() / 100).toBeCloseTo(110 - 34.74, 1);
  });

  test("clipping is flagged before the second that holds it", () => {
    const { meter, put, stream } = startMeter();
    meter.Generator.Level.set(125);
    const { take } = stream({
      Sequences: [6],
      MessageTypes: ["SequenceData", "DataQuality", "Status"],
    });
    put(`${SLM}?Action=StartPause`);
    const overload = (value1) => ({ status: "digitalOverload", value1 });
    expect(take(1000)).toMatchObject([overload(0), overload(1), { flags: 2 }, { type: "values" }]);
  });
});

test("a measurement pauses, continues, and stops at its preset time", () => {
  const { get, put, clock } = startMeter();
  const after = (action, duration) => {
    put(`${SLM}?Action=${action}`);
    clock.advance(duration);
    return [get(`${SLM}/State`), get(`${SLM}/Outputs/Elapsed`)];
  };
  put(`${SLM}/Setup`, { ControlMeasurementTimeControl: 1, PresetTime: 2, CPBLAeq: false });
  expect(after("StartPause", 1000)).toEqual(["Running", 1]);
  expect(after("PauseContinue", 1000)).toEqual(["Paused", 1]);
  expect(after("StartPause", 2000)).toEqual(["Activated", 2]);
});

test("above the limit, sACN slot 1 goes to full, and back two seconds after the level has", () => {
  const { meter, clock, network } = startMeter();
  const host = { clock, warn() {}, udp: network.station("10.0.0.2", "fd00::2") };
  let slot;
  const { engine } = openReceiver(host, {}, { onLevels: (look: any) => (slot = look.levels[0]) });
  engine.listen(1, 0);
  meter.Setup.CPBLAeq.set(false);
  const seen = [
    [84, 2000],
    [86, 1000],
    [60, 1500],
    [60, 1000],
  ].map(([level, duration]) => {
    meter.Generator.Level.set(level);
    clock.advance(duration);
    return slot;
  });
  expect(seen).toEqual([0, 255, 255, 0]);
});

test("above the limit, an Ember+ consumer hears that OverLimit is true", () => {
  const { meter, clock, tcp } = startMeter();
  const consumer = new ScriptedConsumer(tcp.connect({ host: "", port: 9000 }), clock);
  expect(stringifyJson(consumer.directory("1.5"))).toMatch(/"OverLimit"[^}]*"value":false/);
  meter.Generator.Level.set(90);
  clock.advance(250);
  expect(stringifyJson(consumer.elements())).toContain('"value":true');
});

describe("what HBK's example clients need", () => {
  /** As they search: at any depth, for a node with this Name, whose key is the id. */
  function find(get, name) {
    const groups = Object.values<any>(get("/webxi/sequences?recursive").SLM);
    const all = groups.flatMap((group) => Object.entries<any>(group));
    const [id, descriptors] = all.find(([, each]) => each.Name === name)!;
    return { id: Number(id), ...descriptors };
  }

  /** The content of each message in the first second of a measurement. */
  function firstSecond(made, names) {
    const Sequences = names.map((name) => find(made.get, name).id);
    const { link } = made.stream({ Sequences, MessageTypes: ["SequenceData"], Name: "Test" });
    expect(made.get(`${SLM}/State`)).not.toBe("Running");
    expect(made.put("/WebXi/Applications/SLM?Action=StartPause").status).toBe(200);
    made.clock.advance(1000);
    const bytes = Buffer.alloc(400);
    const contents: Buffer[] = [];
    for (let at = 0, end = link.read(bytes, 0, 400); at < end; at += 24 + bytes[at + 20]) {
      contents.push(bytes.subarray(at + 24, at + 24 + bytes[at + 20]));
    }
    return contents;
  }

  test("01: the root, the device, its hostname and the whole tree, in lower case", () => {
    const { get } = startMeter();
    expect(get("/webxi")).toMatchObject({ Device: {}, Applications: {} });
    expect(get("/webxi/device/hostname")).toBe(get("/webxi/device").Hostname);
    expect(get("/webxi?recursive").Applications.SLM.Setup.BBLAeq).toBe(true);
  });

  test("02, 03: DisplayScheme is a number with names, and can be set", () => {
    const { get, put } = startMeter();
    const { List } = get(`${SLM}/setup/displayscheme?metadata&indent`).Metadata.Domain;
    expect(List).toEqual({ Names: ["Light", "Dark"], Values: [0, 1] });
    put(`${SLM}/setup/DisplayScheme`, 1 - get(`${SLM}/setup/DisplayScheme`));
    expect(get(`${SLM}/setup/displayscheme`)).toBe(1);
  });

  test("04: each child of SLM has a Metadata object with a Description", () => {
    const { get } = startMeter();
    const described = (name) => get(`${SLM}/${name}?metadata`).Metadata.Description !== undefined;
    expect(Object.keys(get(SLM)).map(described)).toEqual(Array(5).fill(true));
  });

  test("05: LAF is in hundredths of a decibel, also while no measurement runs", () => {
    const { get, clock } = startMeter();
    clock.advance(1500);
    expect(get(`${SLM}/Outputs/LAF`)).toBe(7400);
  });

  test("06: the setup is taken, and sequence 6 is LAeq as one Int16 a second", () => {
    const made = startMeter();
    const setup = { ControlLoggingMode: 1, ControlMeasurementTimeControl: 0, BBLAeq: true };
    const weights = {
      BBFreqWeightA: true,
      BBFreqWeightB: false,
      BBFreqWeightC: false,
      BBFreqWeightZ: false,
    };
    for (const [name, value] of Object.entries({ ...setup, ...weights })) {
      expect(made.put(`${SLM}/Setup/${name}`, value).status).toBe(200);
    }
    expect(find(made.get, "LAeq")).toMatchObject({ id: 6, DataType: "Int16" });
    const contents = firstSecond(made, ["LAeq", "LCeq"]).map((content) => toHex(content));
    expect(contents).toEqual(["01000000060002000000e81c", "010000000800020000000080"]);
    expect(made.put("/WebXi/Applications/SLM?Action=Stop").status).toBe(200);
  });

  test("09: sequences are found by name, and share a stream", () => {
    const made = startMeter();
    expect(find(made.get, "CPBLAeq")).toMatchObject({ VectorLength: 11, DataType: "Int16" });
    const levels = firstSecond(made, ["LAeq", "LCeq"]).map((content) => content.readInt16LE(10));
    expect(levels).toEqual([7400, 7400]);
  });

  test("10: StartTime and ElapsedTime come first, with their seconds in the upper half", () => {
    const made = startMeter();
    const before = Math.floor(Date.now() / 1000);
    expect(find(made.get, "StartTime").DataType).toBe("BKTimeSpan");
    const [start, elapsed, level] = firstSecond(made, ["LAeq", "StartTime", "ElapsedTime"]);
    expect(start.readInt32LE(14)).toBeGreaterThanOrEqual(before);
    expect(start.readInt32LE(14)).toBeLessThanOrEqual(Date.now() / 1000);
    expect([elapsed.readInt32LE(14), level.readInt16LE(4)]).toEqual([1, 6]);
  });
});
