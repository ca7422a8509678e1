import { writeFile } from "node:fs/promises";
import { Command } from "commander";
import { fileError } from "../../../hosts/node/file-error.ts";
import { Data, Group } from "../../../src/bridge/codec/descriptors.ts";
import type { MessageObject } from "../../../src/bridge/codec/notation/print.ts";
import type { MessageWriter } from "../../../src/bridge/codec/writer.ts";
import { crc16 } from "../../../src/onewire/codec/crc.ts";
import { readBytes } from "../../text-file.ts";
import { printJson, printLine } from "../terminal.ts";
import { dataIn, groupsIn, numberIn, refusals } from "./objects.ts";
import { Session, type SessionOptions, withTarget } from "./session.ts";

/** With the longest password and name, a piece still fits in a serial record. */
const PIECE_BYTES = 160;

interface RegionState {
  readonly name: string;
  readonly length: number;
  readonly size: number;
  readonly crc: number;
}

function stateOf(region: readonly MessageObject[]): RegionState {
  return {
    name: Buffer.from(dataIn(region, Data.regionName)).toString(),
    length: numberIn(region, Data.regionLength),
    size: numberIn(region, Data.regionSize),
    crc: numberIn(region, Data.regionCrc),
  };
}

function describe({ name, length, size, crc }: RegionState): string {
  return `${name}  ${length} of ${size} bytes  CRC16 ${crc}`;
}

function show(region: RegionState, { json }: SessionOptions): void {
  if (json) printJson(region);
  else printLine(describe(region));
}

async function listRegions(session: Session): Promise<RegionState[]> {
  const reply = await session.request((writer) => writer.group(Group.listRegions).close());
  if (reply.length === 0) throw session.locked("any region");
  return groupsIn(reply, Group.region).map(stateOf);
}

async function findRegion(session: Session, name: string): Promise<RegionState> {
  const all = await listRegions(session);
  const found = all.find((each) => each.name === name);
  if (found) return found;
  const known = all.map((each) => each.name).join(", ");
  throw new Error(`${session.target} has no region "${name}". It has: ${known}.`);
}

/** Calls a function of a region, and gives the Region group of the reply, if it has one. */
async function call(
  session: Session,
  group: number,
  name: string,
  addArguments: (writer: MessageWriter) => void,
): Promise<readonly MessageObject[]> {
  const bytes = Buffer.from(name);
  const reply = await session.request((writer) => {
    addArguments(writer.group(group).data(Data.regionName, bytes, 0, bytes.length));
    writer.close();
  });
  if (refusals(reply).length === 0) return groupsIn(reply, Group.region).at(0) ?? [];
  throw new Error(`${session.target} refused the transfer, and ${name} is unchanged. Try again.`);
}

async function download(
  target: string,
  name: string,
  path: string,
  options: SessionOptions,
): Promise<void> {
  const contents = readBytes(path);
  const { length } = contents;
  const crc = crc16(0, contents, 0, length);
  await Session.run(target, options, async (session) => {
    const { size } = await findRegion(session, name);
    if (length > size)
      throw new Error(`${name} holds ${size} bytes, not ${length}. Shorten ${path}.`);
    for (let at = 0; at < length; at += PIECE_BYTES) {
      const end = Math.min(at + PIECE_BYTES, length);
      await call(session, Group.download, name, (writer) =>
        writer.integer(Data.regionOffset, at, 2).data(Data.regionData, contents, at, end),
      );
    }
    await call(session, Group.verify, name, (writer) =>
      writer.integer(Data.regionLength, length, 2).integer(Data.regionCrc, crc, 2),
    );
    show({ name, length, size, crc }, options);
  });
}

function upload(
  target: string,
  name: string,
  path: string,
  options: SessionOptions,
): Promise<void> {
  return Session.run(target, options, async (session) => {
    const region = await findRegion(session, name);
    let contents = Buffer.alloc(0);
    while (contents.length < region.length) {
      const reply = await call(session, Group.upload, name, (writer) =>
        writer.integer(Data.regionOffset, contents.length, 2),
      );
      const piece = dataIn(reply, Data.regionData);
      if (piece.length === 0) break;
      contents = Buffer.concat([contents, piece]);
    }
    if (contents.length !== region.length || crc16(0, contents, 0, region.length) !== region.crc) {
      throw new Error(`${name} did not arrive whole, or changed meanwhile. Try again.`);
    }
    await writeFile(path, contents).catch((error: unknown) => {
      throw fileError(path, "written", error);
    });
    show(region, options);
  });
}

async function regions(target: string, options: SessionOptions): Promise<void> {
  const all = await Session.run(target, options, listRegions);
  if (options.json) printJson(all);
  else all.forEach((region) => printLine(describe(region)));
}

export function regionCommands(): Command[] {
  const command = (name: string, description: string, words = ""): Command =>
    withTarget(new Command(name))
      .description(description)
      .addHelpText("after", `\nExample:\n  cinderwire bridge admin ${name} 127.0.0.1${words}`);
  const transfer = (name: string, description: string): Command =>
    command(name, description, " keys keys.txt")
      .argument("<region>", "the name of the region")
      .argument("<file>", "a file on this computer");
  return [
    command("regions", "list the regions").action(regions),
    transfer("download", "send a file to a region, and verify it").action(download),
    transfer("upload", "fetch a region into a file, and verify it").action(upload),
  ];
}
