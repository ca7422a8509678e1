// A computer with two networks, and one other computer on each. All three are namespaces.

import { onTestFinished, vi } from "vitest";
import { CLI } from "../../support/cli.ts";
import { holdNamespace, machine } from "../sacn/venue.ts";

export const eventually = (check) => vi.waitFor(check, { timeout: 25_000, interval: 100 });

/** Network N is 10.86.N.0/24 and fd86:N::/64. The rack is its host 1, and the other its host 2. */
const NUMBERS = { show: 1, office: 2 };

function computer(holder) {
  const { run, start, script, stopAll } = machine(holder, 0);
  const shell = (...lines) => run("sh", "-ec", lines.join("\n"));
  shell("ip link set lo up", "echo 0 > /proc/sys/net/ipv6/conf/default/accept_dad");
  const cli = (line, ...env) => start("env", ...env, process.execPath, CLI, ...line.split(" "));
  return {
    pid: holder.pid,
    shell,
    cli,
    script,
    stopAll,
    /** Starts a program, and waits until it has printed `ready`. */
    async ready(program) {
      await eventually(() => {
        const { stdout, stderr } = program.output;
        if (!/^ready$/m.test(stdout)) throw new Error(`It is not ready: ${stderr}`);
      });
      return program;
    },
    async lamp(flags, ...env) {
      const program = await this.ready(cli(`run test/interop/networks/lamp.ts ${flags}`, ...env));
      const levels = () =>
        [...program.output.stdout.matchAll(/^level (\d+)$/gm)].map(([, level]) => Number(level));
      return { ...program, levels };
    },
    /** Another program on a shared port, which prints each datagram's sender and bytes. */
    async bystander(port, group?, on?) {
      const type = group?.includes(":") ? "udp6" : "udp4";
      const program = script(`
        const socket = require("dgram").createSocket({ type: "${type}", reuseAddr: true });
        socket.on("message", (bytes, { address }) =>
          console.log(address, bytes.toString("hex")));
        socket.bind(${port}, () => {
          ${group ? `socket.addMembership("${group}", "${on}");` : ""}
          console.log("ready");
        });`);
      await this.ready(program);
      return { ...program, heard: () => program.output.stdout.split("\n").slice(1, -1) };
    },
  };
}

export async function house({ plugged = ["show", "office"] } = {}) {
  const holders = await Promise.all([0, 1, 2].map(holdNamespace));
  const [rack, show, office] = holders.map(computer);
  onTestFinished(async () => {
    await Promise.all([rack, show, office].map(({ stopAll }) => stopAll()));
    for (const holder of holders) holder.stdin.end();
  });

  const configure = (name, host) => [
    `ip address replace 10.86.${NUMBERS[name]}.${host}/24 dev ${name}`,
    `ip address replace fd86:${NUMBERS[name]}::${host}/64 dev ${name} nodad`,
    `ip link set dev ${name} up`,
  ];
  /** Makes the interface on both computers, without addresses or a link. */
  const fit = (name) =>
    rack.shell(
      `ip link add name ${name} type veth peer name ${name} netns ${{ show, office }[name].pid}`,
    );
  function connect(name) {
    const other = { show, office }[name];
    other.shell(...configure(name, 2));
    rack.shell(...configure(name, 1));
    for (const { shell } of [rack, other]) {
      shell(`until ip link show dev ${name} | grep -q "state UP"; do sleep 0.1; done`);
    }
  }
  const plugIn = (name) => (fit(name), connect(name));
  plugged.forEach(plugIn);
  if (plugged.includes("office")) rack.shell("ip route add default dev office");
  return { rack, show, office, fit, connect, plugIn };
}
