import type { Command } from "commander";
import type { WebXiClient, WebXiStreamOptions } from "../../../hosts/node/webxi/client.ts";
import type { StreamEvent } from "../../../src/webxi/codec/client/events.ts";
import { stringifyJson } from "../../../src/webxi/codec/json/plain.ts";
import { wholeNumber } from "../arguments.ts";
import { UsageError } from "../errors.ts";
import { interrupted } from "../interrupt.ts";
import { printLine, printWarning } from "../terminal.ts";
import { clientFor, deviceCommand, type DeviceOptions } from "./device.ts";
import { csvText } from "./output.ts";

interface StreamOptions extends DeviceOptions {
  readonly events?: boolean;
  readonly socket?: boolean;
  readonly count?: number;
}

const DATA = ["SequenceData", "AuxSequenceData", "Status"] as const;
const EVENTS = ["DataQuality", "State", "Trigger", "Node", "Sync", "Debug"] as const;
const CSV_HEADER = "time,sequence,index,value,unit";

/** In UTC to the microsecond, which tells the samples of audio apart. */
function timeText(seconds: number): string {
  const micros = Math.round(seconds * 1e6);
  const date = new Date(Math.floor(micros / 1000));
  if (Number.isNaN(date.getTime())) return String(seconds);
  return date.toISOString().replace("Z", `${String(micros % 1000).padStart(3, "0")}Z`);
}

/** The lines of each record in an event. A vector is one record, with a CSV line a number. */
function recordsOf(event: StreamEvent, { json, events }: StreamOptions): string[][] {
  if (event.type !== "values") {
    if (!events && event.type !== "frame") return [];
    const bytes = "bytes" in event ? Buffer.from(event.bytes).toString("base64") : undefined;
    return [[stringifyJson({ ...event, time: timeText(event.time), ticks: undefined, bytes })]];
  }
  const { id, name, unit, period } = event.sequence;
  return event.values.map((numbers, at) => {
    const time = timeText(event.time + at * period);
    const value = numbers.length === 1 ? numbers[0] : numbers;
    if (json) return [stringifyJson({ type: "value", time, id, name, value, unit })];
    return numbers.map((number, index) =>
      [time, csvText(name), index, number ?? "", csvText(unit ?? "")].join(),
    );
  });
}

async function list(client: WebXiClient, json = false): Promise<void> {
  for (const { id, name, path, dataType, vectorLength, unit, format } of await client.sequences()) {
    const length = vectorLength > 1 ? `[${vectorLength}]` : "";
    const type = `${format === "Raw" ? dataType : format}${length}`;
    if (json) printLine(stringifyJson({ id, name, path, dataType, vectorLength, unit, format }));
    else printLine(`${String(id).padStart(5)}  ${name.padEnd(16)} ${type} ${unit ?? ""}`.trimEnd());
  }
}

async function follow(
  client: WebXiClient,
  request: WebXiStreamOptions,
  options: StreamOptions,
): Promise<void> {
  const opened = await client.stream(request);
  const unfit = opened.sequences.find(
    ({ toDevice, format }) => toDevice || (format !== "Raw" && !options.json),
  );
  if (unfit) {
    opened.close();
    const problem = unfit.toDevice
      ? "runs to the device"
      : `is ${unfit.format}, which needs --json`;
    throw new UsageError(`${unfit.name} ${problem}.`);
  }
  let stopped = false;
  void interrupted().then(() => {
    stopped = true;
    opened.close();
  });
  if (!options.json) printLine(CSV_HEADER);
  let left = options.count ?? Infinity;
  for await (const event of opened) {
    if (event.type === "malformed") printWarning("A message from the device was malformed.");
    if (event.type === "status" && event.status === "messageNotSent") {
      printWarning("Values are missing here, because they were not read fast enough.");
    }
    const records = recordsOf(event, options).slice(0, left);
    records.flat().forEach(printLine);
    left -= records.length;
    if (left === 0) return;
  }
  if (!stopped) throw new Error("The device closed the stream. Check that it is still running.");
}

async function stream(target: string, sequences: string[], options: StreamOptions): Promise<void> {
  const client = clientFor(target, options);
  const { events, socket } = options;
  if (sequences.length === 0 && !events) return list(client, options.json);
  const messageTypes = events ? [...DATA, ...EVENTS] : DATA;
  const connectionType = socket ? "Socket" : "WebSocket";
  await follow(
    client,
    { sequences, messageTypes, connectionType },
    { ...options, json: options.json || events },
  );
}

export function streamCommand(): Command {
  return deviceCommand("stream")
    .description("print the scaled values of sequences as CSV; without any, list the sequences")
    .argument("[sequence...]", "a sequence's name or id")
    .option("--json", "print JSON lines")
    .option("--events", "also print changes, states and other events, as JSON lines")
    .option("--socket", "use a plain TCP socket instead of a WebSocket")
    .option("--count <number>", "stop after this many values and events", wholeNumber(1, 2 ** 50))
    .addHelpText("after", "\nExample:\n  cinderwire webxi stream 127.0.0.1 meter --count 100")
    .action(stream);
}
