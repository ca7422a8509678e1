import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ANY_PORTS, startCli } from "../support/cli.ts";
import { exerciseWithEvs, exerciseWithSofie } from "../support/ember-peers.ts";

/** What the demo sends while both peers use it. */
async function recordDemo() {
  const demo = await startCli(["run", ...ANY_PORTS]);
  const sent: Buffer[] = [];
  const tap = createServer((consumer) => {
    const provider = connect(demo.portOf("ember"), "127.0.0.1");
    provider.on("data", (bytes) => sent.push(bytes));
    for (const socket of [consumer, provider]) socket.on("error", () => undefined);
    consumer.pipe(provider).pipe(consumer);
  });
  await once(tap.listen(0, "127.0.0.1"), "listening");
  try {
    for (const exercise of [exerciseWithSofie, exerciseWithEvs]) {
      await exercise((tap.address() as any).port, demo.portOf("ember"));
    }
  } finally {
    tap.close();
    await demo.stop();
  }
  return Buffer.concat(sent)
    .toString("hex")
    .match(/../g)!
    .join(" ")
    .match(/fe .*? ff/g)!;
}

test("tshark finds nothing malformed in what the provider sends", async () => {
  const frames = await recordDemo();
  const folder = mkdtempSync(join(tmpdir(), "cinderwire-"));
  const [text, capture] = [join(folder, "frames.txt"), join(folder, "frames.pcap")];
  writeFileSync(text, frames.map((frame) => `000000 ${frame}\n`).join(""));
  execFileSync("text2pcap", ["-q", "-T", "9000,50000", text, capture], { stdio: "pipe" });
  const args = ["-n", "-r", capture, "-d", "tcp.port==9000,s101", "-V"];
  const report = execFileSync("tshark", args, { stdio: "pipe", maxBuffer: 1 << 28 }).toString();
  rmSync(folder, { recursive: true });

  expect(report.match(/.*(Malformed|Expert Info|BER Error).*/g)).toBeNull();
  expect(report.match(/^EmBER|^S101/gm)).toHaveLength(frames.length);
  for (const field of ["identifier: studio", "connections: 8", "streams: 1", "success: True"]) {
    expect(report.includes(field), field).toBe(true);
  }
});
