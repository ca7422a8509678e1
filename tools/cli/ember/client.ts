import { Command, type ParseOptionsResult } from "commander";
import { EmberClient } from "../../../hosts/node/index.ts";
import { DEFAULT_PORT } from "../../../src/ember/codec/s101/format.ts";
import { parseTarget, wholeNumber } from "../arguments.ts";
import { UsageError } from "../errors.ts";
import { tracer } from "./trace.ts";
import { parseNumber } from "./values.ts";

const MAX_WAIT = 3_600_000;

/** The options of every command that talks to a provider. */
export interface ClientFlags {
  readonly timeout?: number;
  readonly quietPeriod?: number;
  readonly glow2?: boolean;
  readonly variant2?: boolean;
  readonly trace?: boolean;
  readonly json?: boolean;
}

export function withExample(command: Command, ...examples: string[]): Command {
  const lines = examples.map((example) => `  cinderwire ember ${command.name()} ${example}`);
  return command.addHelpText("after", `\nExample:\n${lines.join("\n")}`);
}

/** Commander takes `-6.5` for a value, but `-inf`, the bottom of many a fader, for an option. */
class ValueCommand extends Command {
  override parseOptions(words: string[]): ParseOptionsResult {
    const { operands, unknown } = super.parseOptions(words);
    const hasOption = unknown.some((it) => it.startsWith("-") && parseNumber(it) === undefined);
    return hasOption ? { operands, unknown } : { operands: [...operands, ...unknown], unknown: [] };
  }
}

/** A command whose first argument is a provider. */
export function clientCommand(name: string, description: string, ...examples: string[]): Command {
  const milliseconds = wholeNumber(1, MAX_WAIT);
  return withExample(new ValueCommand(name), ...examples)
    .description(description)
    .argument("<target>", "HOST[:PORT], or a serial PATH[:BAUD]")
    .option("--json", "print JSON")
    .option("--trace", "show the traffic, decoded, on standard error")
    .option("--timeout <ms>", "how long to wait for each answer (default: 3000)", milliseconds)
    .option("--quiet-period <ms>", "the silence that ends a directory (default: 100)", milliseconds)
    .option("--glow2", "speak Glow 2.0 in place of Ember+")
    .option("--variant2", "ask for S101 variant 2, which has no escaping");
}

export async function withClient(
  text: string,
  flags: ClientFlags,
  work: (client: EmberClient) => Promise<void>,
): Promise<void> {
  const target = parseTarget(text, DEFAULT_PORT);
  const { timeout, quietPeriod, glow2, variant2, trace } = flags;
  if (variant2 && (glow2 || "path" in target)) {
    throw new UsageError("--variant2 is for Ember+ over TCP only. Leave it out.");
  }
  const client = await EmberClient.connect(target, {
    timeout,
    quiet: quietPeriod,
    dialect: glow2 ? "glow-2.0" : "ember+",
    variant2,
    onTraffic: trace ? tracer() : undefined,
    // A device that is allowed to be slow must not be given up sooner for its silence.
    keepAlive: { dropAfter: Math.max(timeout ?? 0, 3000) + 7000 },
  });
  try {
    await work(client);
  } finally {
    client.close();
  }
}
