import { basename } from "node:path";
import { Command } from "commander";
import { nodeHost } from "../../../hosts/node/host.ts";
import { DEFAULT_BAUD, DEFAULT_PORT, SERVICE_TYPE } from "../../../src/ember/codec/s101/format.ts";
import { tap } from "../../../src/ember/service/client/dial.ts";
import { requirePort } from "../../../src/ports/host.ts";
import type { SerialLine, Stream } from "../../../src/ports/stream.ts";
import { portNumber, serialLine } from "../arguments.ts";
import { interrupted } from "../interrupt.ts";
import { discoveryOn } from "../search.ts";
import { printLine, printWarning } from "../terminal.ts";
import { withExample } from "./client.ts";
import { Emulator } from "./emulator/emulator.ts";
import { tracer } from "./trace.ts";
import { readTree } from "./tree-file.ts";

const SERVICE = "ember";

interface Flags {
  readonly port: number;
  readonly bind?: string;
  readonly serial?: SerialLine;
  readonly announce?: boolean;
  readonly trace?: boolean;
}

async function serve(file: string, { port, bind, serial, announce, trace }: Flags): Promise<void> {
  const discovery = announce ? discoveryOn(bind) : undefined;
  const host = nodeHost({ bind, lines: { [SERVICE]: serial }, warn: printWarning });
  const emulator = new Emulator(await readTree(file), host.clock);
  let peers = 0;
  const traced = (stream: Stream): Stream => tap(stream, trace ? tracer(`${++peers} `) : undefined);
  const onConnect = (stream: Stream): void => emulator.accept(traced(stream), false);
  const listener = requirePort(host, "tcp", SERVICE).listen({ service: SERVICE, port, onConnect });
  const line = host.serial?.open({ service: SERVICE, baud: DEFAULT_BAUD });
  if (line) emulator.accept(traced(line), true);
  try {
    const endpoints = await host.ready();
    const name = basename(file).replace(/\.\w+$/, "");
    const real = endpoints[0].port ?? port;
    const announcement = discovery?.announce({
      service: SERVICE,
      type: SERVICE_TYPE,
      name,
      port: real,
    });
    const stop = interrupted();
    for (const { service, url } of endpoints) printLine(`${service.padEnd(7)} ${url}`);
    printLine("ready");
    await stop;
    announcement?.close();
  } finally {
    listener.close();
    emulator.close();
  }
}

export function serveCommand(): Command {
  return withExample(new Command("serve"), "desk.ember --port 9001")
    .description("emulate a recorded tree, with working values and matrices")
    .argument("<file>", "a .ember or JSON file, as ember dump writes them")
    .option("--port <port>", "the TCP port", portNumber, DEFAULT_PORT)
    .option("--bind <address>", "the address or interface to listen on (default: 127.0.0.1)")
    .option("--serial <path[:baud]>", "also serve on this serial port", serialLine)
    .option("--announce", "announce it by DNS-SD")
    .option("--trace", "show the traffic, decoded, on standard error")
    .action(serve);
}
