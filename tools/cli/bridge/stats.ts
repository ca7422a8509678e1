import { Command } from "commander";
import { Group } from "../../../src/bridge/codec/descriptors.ts";
import { groupsIn } from "./objects.ts";
import { Session, type SessionOptions, withTarget } from "./session.ts";
import { showPage } from "./show.ts";

function stats(target: string, options: SessionOptions & { clear?: boolean }): Promise<void> {
  return Session.run(target, options, async (session) => {
    if (options.clear && !options.password) throw session.locked("Clear Statistics");
    const reply = await session.request((writer) => {
      writer.group(Group.readStatistics).close();
      if (options.clear) writer.group(Group.clearStatistics).close();
    });
    const page = groupsIn(reply, Group.statistics).at(0);
    if (!page) throw new Error(`${target} sent no statistics page. Try again.`);
    showPage(page, session.dictionary, options.json);
  });
}

export function statsCommand(): Command {
  return withTarget(new Command("stats"))
    .description("print a bridge's statistics page")
    .option("--clear", "then set the counters to zero, which needs the password")
    .addHelpText("after", "\nExample:\n  cinderwire bridge stats 127.0.0.1")
    .action(stats);
}
