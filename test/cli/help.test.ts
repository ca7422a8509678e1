import { expect, test } from "vitest";
import { createProgram } from "../../tools/cli/program.ts";

function leavesOf(command, path = command.name()) {
  if (command.commands.length === 0) return [[path, command]];
  return command.commands.flatMap((each) => leavesOf(each, `${path} ${each.name()}`));
}

const COMMANDS = leavesOf(createProgram());

test.each(COMMANDS)("%s --help has an example", (path, command) => {
  let help = "";
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  expect(help).toMatch(new RegExp(`^Examples?:\\n(.*\\n)*.*${path}\\b`, "m"));
});

test("commands, arguments and flags are as released", async () => {
  const lines = COMMANDS.flatMap(([path, command]) => [
    `${path} ${command.usage()}`,
    ...command.options.map(({ flags }) => `  ${flags}`),
  ]);
  await expect(`${lines.join("\n")}\n`).toMatchFileSnapshot("../../api/command-line.txt");
});
