// Runs a device's own code on the survey's host, as nearly as Node can as a board would, and reads
// the code that did not run.

import { setImmediate } from "node:timers/promises";
import { runInNewContext } from "node:vm";
import type { VirtualClock } from "../../hosts/sim/clock.ts";
import type { RunningDevice } from "../../src/device/start-device.ts";
import { describe, type Finding, syntaxOf, watched } from "../device-file/application.ts";
import type { LoadedDevice } from "../device-file/load.ts";
import { wrongPathsIn } from "../device-file/wrong-paths.ts";
import type { Hardware } from "./boards.ts";
import { nodeOnlyIn } from "./node-only.ts";
import { Surroundings } from "./surroundings.ts";
import { type Survey, surveyDevice } from "./survey.ts";

/** How long the device runs, on a virtual clock. */
const RUNNING_TIME = 5000;
/** How long this computer waits for the device's code to return. */
const PATIENCE = 10_000;

export interface Rehearsal {
  readonly survey: Survey;
  readonly surroundings: Surroundings;
  /** Why the firmware would not link or not start. */
  readonly failures: readonly string[];
  /** What would fail later, if the code gets there. */
  readonly mistakes: readonly string[];
}

function isTimeout(error: unknown): boolean {
  return (error as NodeJS.ErrnoException | undefined)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT";
}

/** Makes a call without some of Node's globals, with the `trace` of XS, and for a limited time. */
function asOnBoard(missing: readonly string[], call: () => unknown): unknown {
  const before = Object.getOwnPropertyDescriptors(globalThis) as PropertyDescriptorMap;
  for (const name of missing) Reflect.deleteProperty(globalThis, name);
  if (!("trace" in globalThis)) Object.assign(globalThis, { trace() {} });
  try {
    return runInNewContext("call()", { call }, { timeout: PATIENCE, displayErrors: false });
  } finally {
    for (const name of missing) {
      if (name in before) Object.defineProperty(globalThis, name, before[name]);
    }
  }
}

/** One line for each line of source. A later finding explains better than an earlier one. */
function byLine(findings: readonly Finding[]): Map<string, string> {
  return new Map(findings.map((each) => [each.place.replace(/:\d+$/, ""), describe(each)]));
}

export async function rehearse(device: LoadedDevice, hardware?: Hardware): Promise<Rehearsal> {
  const syntax = await syntaxOf(device);
  const nodeOnly = nodeOnlyIn(device, syntax);
  const missing = nodeOnly.flatMap(({ global }) => global ?? []);
  const atStart: Finding[] = nodeOnly.filter(({ stopsBuild }) => stopsBuild);
  const later: Finding[] = [];
  let faults = atStart;
  let wrongPaths: Finding[] = [];

  function start(call: () => unknown): unknown {
    try {
      return asOnBoard(missing, call);
    } catch (error) {
      if (!isTimeout(error)) throw error;
      throw new Error("start does not return. Use runtime.timer, not a loop.", { cause: error });
    }
  }

  function run(running: RunningDevice<object>, clock: VirtualClock): void {
    faults = later;
    try {
      asOnBoard(missing, () => clock.advance(RUNNING_TIME));
    } catch (error) {
      // Timers with much to compute are no fault.
      if (!isTimeout(error)) throw error;
    }
    faults = atStart;
    wrongPaths = wrongPathsIn(device, syntax, running.tree);
    surroundings.noteCollector(running.tree);
  }

  function onRejection(cause: unknown): void {
    const place = device.compiled.originOf(cause) ?? device.path;
    later.push({ place, text: `nothing catches this: ${String(cause)}` });
  }

  const surroundings = new Surroundings();
  const definition = watched(device, (finding) => faults.push(finding), start);
  process.on("unhandledRejection", onRejection);
  try {
    const survey = surveyDevice(definition, hardware, { on: (it) => surroundings.on(it), run });
    await setImmediate();
    const all = byLine([...later, ...atStart, ...nodeOnly, ...wrongPaths]);
    const fatal = byLine(atStart);
    const texts = (isFatal: boolean): string[] =>
      [...all].filter(([line]) => fatal.has(line) === isFatal).map(([, text]) => text);
    return { survey, surroundings, failures: texts(true), mistakes: texts(false) };
  } finally {
    process.off("unhandledRejection", onRejection);
  }
}
