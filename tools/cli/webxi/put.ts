import type { Command } from "commander";
import type { WebXiClient } from "../../../hosts/node/webxi/client.ts";
import { isObject, type JsonValue, parsePlainJson } from "../../../src/webxi/codec/json/plain.ts";
import { UsageError } from "../errors.ts";
import { clientFor, deviceCommand, type DeviceOptions } from "./device.ts";
import { printValue } from "./output.ts";

interface PutOptions extends DeviceOptions {
  readonly action?: string;
}

/** Text is taken as typed by a node that holds text, and otherwise as JSON if it is any. */
async function valueFor(client: WebXiClient, path: string, text: string): Promise<JsonValue> {
  const reply = await client.metadata(path);
  const metadata = isObject(reply) && isObject(reply.Metadata) ? reply.Metadata : {};
  if (metadata.DataType === "String" && !metadata.IsVector) return text;
  try {
    return parsePlainJson(text);
  } catch (error) {
    if (!/^\s*[[{]/.test(text)) return text;
    throw new UsageError(`${(error as Error).message}. Check the value, and the shell's quotes.`);
  }
}

async function put(
  target: string,
  path: string,
  values: string[],
  options: PutOptions,
): Promise<void> {
  const client = clientFor(target, options);
  if (options.action !== undefined) {
    const result = await client.action(path, options.action, ...values);
    if (result !== undefined || options.json) printValue(result ?? null, options.json);
    return;
  }
  if (values.length !== 1) throw new UsageError("Give one value, or an --action.");
  await client.put(path, await valueFor(client, path, values[0]));
  const confirmed = await client.get(path, { recursive: true }).catch(() => undefined);
  // The write stands even where the node can no longer be read, as after a change of password.
  if (confirmed !== undefined) printValue(confirmed, options.json);
}

const EXAMPLES = `
Examples:
  cinderwire webxi put 127.0.0.1 Applications/studio/gain -12.5
  cinderwire webxi put 127.0.0.1 Applications/studio '{"onAir": true, "mode": "Live"}'
  cinderwire webxi put 127.0.0.1 Applications/studio --action identify 5`;

export function putCommand(): Command {
  return deviceCommand("put")
    .description("set a node and print what the device then holds, or perform an action")
    .argument("<path>", "a path under /WebXi")
    .argument("[value...]", "the value, as text or JSON; or the arguments of the action")
    .option("--action <name>", "perform this action on the node")
    .option("--json", "print JSON")
    .addHelpText("after", EXAMPLES)
    .action(put);
}
