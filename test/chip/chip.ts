// An emulated ESP32 on the tests' network, with its power, its cable, its UARTs and its pins.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, vi } from "vitest";
import { EMULATOR, emulatorArguments } from "../../tools/firmware/emulator.ts";
import { FLASH_BYTES } from "../../tools/firmware/idf-settings.ts";
import { CHIP, ip, requireNamespace, TAP } from "./network.ts";

/** Each of UARTs 1 and 2 is a TCP server on loopback. */
export const uartPort = (uart) => 7000 + uart;
const MONITOR_PORT = 7000;

const GPIO_OUT = 0x3ff44004;
const GPIO_ENABLE = 0x3ff44020;

/** A minute on the chip, whose clock lags on a busy computer. */
export const A_LONG_MINUTE = 240_000;

export const eventually = <Result>(check: () => Result, timeout = 60_000) =>
  vi.waitFor(check, { timeout, interval: 100 });

export class Chip {
  /** All that the console has shown since the power came on. */
  log = "";
  /** The same as bytes. */
  console = Buffer.alloc(0);
  private readonly folder = mkdtempSync(join(tmpdir(), "cinderwire-chip-"));
  private readonly flashFile = join(this.folder, "flash.bin");
  private emulator;

  constructor(image: Buffer) {
    const flash = Buffer.alloc(FLASH_BYTES, 0xff);
    flash.set(image);
    writeFileSync(this.flashFile, flash);
  }

  /** How often the ROM has run since the power came on. */
  get boots() {
    return this.log.match(/^rst:/gm)?.length ?? 0;
  }

  async powerOn() {
    requireNamespace();
    const server = (port) => `tcp:127.0.0.1:${port},server=on,wait=off,nodelay=on`;
    const network = `tap,id=cable,ifname=${TAP},script=no,downscript=no`;
    this.log = "";
    this.emulator = spawn(EMULATOR, [
      ...emulatorArguments(this.flashFile, network),
      ...[1, 2].flatMap((uart) => ["-serial", server(uartPort(uart))]),
      ...["-qmp", server(MONITOR_PORT)],
    ]);
    this.console = Buffer.alloc(0);
    this.emulator.stdout.on("data", (more) => (this.console = Buffer.concat([this.console, more])));
    for (const output of [this.emulator.stdout, this.emulator.stderr]) {
      createInterface(output).on("line", (line) => (this.log += `${line}\n`));
    }
    await this.shows(/^ready$/m);
    return this;
  }

  /** Sends bytes to the console UART. */
  type(bytes) {
    this.emulator.stdin.write(bytes);
  }

  /** With no warning to the firmware. */
  async cutPower() {
    const { emulator } = this;
    this.emulator = undefined;
    if (emulator?.kill("SIGKILL")) await once(emulator, "close");
  }

  async discard() {
    await this.cutPower();
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Waits for a line of the log that follows its first `from` characters. */
  shows(pattern, from = 0, timeout?) {
    return eventually(() => expect(this.log.slice(from)).toMatch(pattern), timeout);
  }

  /** Waits out an update's trial. */
  keepsUpdate() {
    return this.shows("The update has passed its trial, and is kept\n", 0, A_LONG_MINUTE);
  }

  async hasAddress(from = 0) {
    await this.shows(`address ${CHIP}\n`, from);
    // A search for the chip that began while it was away would fail the next connection with it.
    ip(`neighbour flush dev ${TAP} nud all`);
  }

  async plugCable(up: boolean) {
    const from = this.log.length;
    await this.ask("set_link", { name: "cable", up });
    await (up ? this.hasAddress(from) : this.shows("Ethernet is down", from));
  }

  /** The level that one of pins 0 to 31 drives, or undefined if it is no output. */
  async level(pin) {
    const [enabled, levels] = [await this.word(GPIO_ENABLE), await this.word(GPIO_OUT)];
    return (enabled >> pin) & 1 ? (levels >> pin) & 1 : undefined;
  }

  private async word(address) {
    const text = await this.ask("human-monitor-command", { "command-line": `xp/wx ${address}` });
    return Number(text.split(": ")[1]);
  }

  private async ask(execute, args) {
    const socket = connect(MONITOR_PORT, "127.0.0.1");
    const commands = [{ execute: "qmp_capabilities" }, { execute, arguments: args, id: 1 }];
    socket.write(commands.map((each) => JSON.stringify(each)).join("\n"));
    try {
      for await (const line of createInterface(socket)) {
        const answer = JSON.parse(line);
        if (answer.error) throw new Error(answer.error.desc);
        if (answer.id === 1) return answer.return;
      }
    } finally {
      socket.destroy();
    }
  }
}

/** A value under the device's root, or a whole node, by WebXi. */
export async function valueAt(path) {
  const reply = await fetch(`http://${CHIP}/WebXi/Applications/${path}?Recursive`, {
    signal: AbortSignal.timeout(20_000),
  });
  expect(reply.status).toBe(200);
  return (await reply.json()) as any;
}
