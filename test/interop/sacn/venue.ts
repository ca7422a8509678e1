// Two network namespaces with a cable between them, so that multicast reaches nobody else.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { CLI } from "../../support/cli.ts";

export const INTERFACE = "cable";
const ROOT = fileURLToPath(new URL("../../..", import.meta.url));

/** A namespace lasts as long as this process, which ends with its input. */
export async function holdNamespace() {
  const holder = spawn("unshare", ["--net", "sh", "-c", "echo && exec cat"]);
  await once(holder.stdout, "data");
  return holder;
}

export function machine(holder, number) {
  const enter = ["--target", String(holder.pid), "--net"];
  const running = new Set<any>();
  const run = (...command) =>
    String(execFileSync("nsenter", [...enter, ...command], { cwd: ROOT, timeout: 30_000 }));

  function start(...command) {
    const child = spawn("nsenter", [...enter, ...command], { cwd: ROOT });
    const output = { stdout: "", stderr: "" };
    child.stdout.on("data", (text) => (output.stdout += text));
    child.stderr.on("data", (text) => (output.stderr += text));
    const ended = once(child, "close").finally(() => running.delete(program));
    const program = {
      output,
      ended,
      stop: () => (child.kill("SIGTERM"), ended),
      /** Each whole line so far, as JSON. */
      reports: () =>
        output.stdout
          .split("\n")
          .slice(0, -1)
          .map((line) => JSON.parse(line)),
    };
    running.add(program);
    return program;
  }

  return {
    address: `10.85.0.${number}`,
    run,
    start,
    sacn: (line) =>
      start(process.execPath, CLI, "sacn", ...line.split(" "), "--bind", INTERFACE, "--json"),
    script: (code) => start(process.execPath, "--eval", code),
    stopAll: () => Promise.all([...running].map((program) => program.stop())),
    plugIn() {
      run("ip", "link", "set", "lo", "up");
      run("sh", "-c", `echo 0 > /proc/sys/net/ipv6/conf/${INTERFACE}/accept_dad`);
      run("ip", "address", "replace", `10.85.0.${number}/24`, "dev", INTERFACE);
      run("ip", "address", "replace", `fd85::${number}/64`, "dev", INTERFACE, "nodad");
      run("ip", "link", "set", INTERFACE, "up");
      run("ip", "route", "replace", "default", "dev", INTERFACE);
    },
  };
}

export async function venue() {
  const holders = [await holdNamespace(), await holdNamespace()];
  const [booth, stage] = holders.map((holder, index) => machine(holder, index + 1));
  booth.run(
    ...`ip link add ${INTERFACE} type veth peer name ${INTERFACE} netns ${holders[1].pid}`.split(
      " ",
    ),
  );
  booth.plugIn();
  stage.plugIn();
  // An interface is listed only once the kernel has noticed its carrier.
  for (const { run } of [booth, stage]) {
    run("sh", "-c", `until ip link show ${INTERFACE} | grep -q "state UP"; do sleep 0.1; done`);
  }
  return { booth, stage, close: () => holders.forEach((holder) => holder.stdin.end()) };
}
