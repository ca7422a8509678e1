import { Command } from "commander";
import { Format, formatDescriptor, formatOf } from "../../../src/bridge/codec/descriptor.ts";
import { isGroup } from "../../../src/bridge/codec/descriptor.ts";
import { Data, Group } from "../../../src/bridge/codec/descriptors.ts";
import { type Definition, Dictionary } from "../../../src/bridge/codec/notation/dictionary.ts";
import { parseValue } from "../../../src/bridge/codec/notation/parse-value.ts";
import { Attribute } from "../../../src/bridge/engine/mib.ts";
import { administrationEntries } from "../../../src/bridge/service/objects/administration.ts";
import { UsageError } from "../errors.ts";
import { printJson, printLine, printWarning } from "../terminal.ts";
import { groupsIn, refusals } from "./objects.ts";
import { regionCommands } from "./regions.ts";
import { Session, type SessionOptions, withTarget } from "./session.ts";
import { keyOf, showPage } from "./show.ts";

interface Change {
  readonly descriptor: number;
  readonly data: Uint8Array;
}

function bytesOf(descriptor: number, text: string): Uint8Array {
  const format = formatOf(descriptor);
  if (format === Format.string || format === Format.password) return Buffer.from(text || "\0");
  const now = format === Format.time && text === "now";
  return parseValue(descriptor, now ? String(Math.round(Date.now() / 1000)) : text);
}

function parseChange(assignment: string): Change {
  const dictionary = new Dictionary();
  const settings = administrationEntries().filter(({ attributes }) => attributes & Attribute.write);
  const keys = settings.map(({ descriptor }) => keyOf(descriptor, dictionary));
  const [key, ...rest] = assignment.split("=");
  if (!keys.includes(key) || rest.length === 0) {
    throw new UsageError(`Give NAME=VALUE, with one of these names: ${keys.join(", ")}.`);
  }
  const { descriptor, length } = settings[keys.indexOf(key)];
  try {
    const data = bytesOf(descriptor, rest.join("="));
    const short = descriptor === Data.reportAddress && data.length < length;
    if (data.length === 0 || data.length > length || short) {
      throw new Error(`write a value that fits its ${length} bytes`);
    }
    return { descriptor, data };
  } catch (cause) {
    throw new UsageError(`For ${key}, ${(cause as Error).message}.`, { cause });
  }
}

/** Makes and saves any changes, then prints the page. */
function administer(target: string, changes: Change[], options: SessionOptions): Promise<void> {
  return Session.run(target, options, async (session) => {
    const reply = await session.request((writer) => {
      for (const { descriptor, data } of changes) writer.data(descriptor, data, 0, data.length);
      if (changes.length > 0) writer.group(Group.saveAdministration).close();
      writer.group(Group.readAdministration).close();
    });
    if (groupsIn(reply, Group.replyLost).length > 0) {
      throw new Error("The request ran, but its reply was lost. Check the page with admin show.");
    }
    const page = groupsIn(reply, Group.administration).at(0);
    if (!page) throw session.locked("its administrative page");
    showPage(page, session.dictionary, options.json);
    const refused = refusals(reply).filter((each) => each !== Group.saveAdministration);
    if (refused.length < refusals(reply).length) {
      printWarning(`${target} could not save the page, so it lasts until a restart.`);
    }
    const keys = refused.map((descriptor) => keyOf(descriptor, session.dictionary));
    if (keys.length > 0) throw new Error(`${target} refused ${keys.join(", ")}. Check the value.`);
  });
}

function describeName({
  descriptor,
  name,
  attributes = 0,
  length,
  signed,
  scale,
}: Definition): string {
  const flags = Object.entries(Attribute).filter(([, bit]) => attributes & bit);
  const notes = [
    ...(isGroup(descriptor) ? ["group"] : [`length ${length}`]),
    ...flags.map(([flag]) => flag),
    ...(signed ? ["signed"] : []),
    ...(scale ? [`scale ${scale}`] : []),
  ];
  return `${formatDescriptor(descriptor)}  ${name}  (${notes.join(", ")})`;
}

async function names(target: string, options: SessionOptions): Promise<void> {
  const learnt = await Session.run(target, options, (session) => session.learnNames());
  if (!options.json) return learnt.forEach((each) => printLine(describeName(each)));
  printJson(learnt.map((each) => ({ ...each, descriptor: formatDescriptor(each.descriptor) })));
}

export function adminCommand(): Command {
  const example = (words: string): string => `\nExample:\n  cinderwire bridge admin ${words}`;
  const admin = new Command("admin")
    .description("read and change a bridge's settings and regions")
    .addHelpText("after", example("show 127.0.0.1 --password sesame"));
  withTarget(admin.command("show", { isDefault: true }))
    .description("print the administrative page")
    .addHelpText("after", example("show 127.0.0.1 --password sesame"))
    .action((target: string, options: SessionOptions) => administer(target, [], options));
  withTarget(admin.command("set"))
    .description("change the administrative page, and save it")
    .argument("<changes...>", "NAME=VALUE, with a name from the page, or new-password")
    .addHelpText("after", example("set 127.0.0.1 report-address=10.0.0.9 clock=now"))
    .action((target: string, changes: string[], options: SessionOptions) =>
      administer(target, changes.map(parseChange), options),
    );
  withTarget(admin.command("names"))
    .description("list the device's own objects")
    .addHelpText("after", example("names 127.0.0.1"))
    .action(names);
  regionCommands().forEach((command) => admin.addCommand(command));
  return admin;
}
