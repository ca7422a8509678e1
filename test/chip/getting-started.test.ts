// Types the commands of the manual's first page, section by section, against the emulated chip.

import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, onTestFailed, onTestFinished, test } from "vitest";
import { fromRoot } from "../../tools/setup/sources.mjs";
import { cli, startCli } from "../support/cli.ts";
import { startSofieProvider } from "../support/ember-providers.ts";
import { Chip, eventually } from "./chip.ts";
import { NEEDS, noEmulator, projectFolder } from "./images.ts";
import { CHIP, HOST, startDhcp, useNetwork } from "./network.ts";

const PAGE = readFileSync(fromRoot("docs/getting-started.md"), "utf8");
const PASSWORD = "curtain-up";
const BUILDING = ["check", "image", "update"];

const cwd = projectFolder("getting-started");

/** The arguments of each `cinderwire` line, for the emulator's board and this network's console. */
function commandsOf(heading) {
  const section = PAGE.split(/^## /m).find((text) => text.startsWith(`${heading}\n`))!;
  return [...section.matchAll(/^cinderwire ([^#\n]+)/gm)].map(([, line]) => {
    // An image, written to the emulator's flash, takes the place of the cable.
    const typed = line.replace("10.0.0.20", HOST).replace(/^flash/, "image --out light.bin");
    const args = typed.trim().split(/ +/);
    return BUILDING.includes(args[0]) ? [...args, "--board", "qemu"] : args;
  });
}

async function type(args) {
  const { status, stdout, stderr } = await cli(args, { cwd, input: `${PASSWORD}\n` });
  expect(status, `${args.join(" ")}: ${stderr}`).toBe(0);
  return stdout + stderr;
}

async function follow(heading) {
  const outputs: string[] = [];
  for (const args of commandsOf(heading)) outputs.push(await type(args));
  return outputs;
}

describe.skipIf(noEmulator)(`Getting started ${NEEDS}`, () => {
  useNetwork();

  test("leads from an empty folder to a box that is found, set up and updated", async () => {
    rmSync(cwd, { recursive: true, force: true });
    mkdirSync(cwd, { recursive: true });
    await follow("Make a project");

    const [demo, light, set, get] = commandsOf("Run it on your computer");
    const terminals = [await startCli(demo, { cwd }), await startCli(light, { cwd })];
    try {
      await type(set);
      await eventually(async () => expect(await type(get)).toBe("true\n"));
      expect((await fetch("http://127.0.0.1:8081/")).status).toBe(200);
    } finally {
      await Promise.all(terminals.map(({ stop }) => stop()));
    }

    expect((await follow("Check it"))[0]).toContain("the board itself");
    await follow("Flash it");
    const dhcp = startDhcp();
    const chip = new Chip(readFileSync(join(cwd, "light.bin")));
    onTestFinished(async () => void (await chip.discard(), await dhcp.stop()));
    onTestFailed(() => console.log(chip.log));
    await chip.powerOn();
    await chip.hasAddress();
    // It probes for its name first.
    await sleep(3000);

    const [boxes, log] = await follow("Find it");
    expect(boxes).toMatch(new RegExp(`^light +${CHIP} .* http://${CHIP}/$`, "m"));
    expect(log).toMatch(/follow: 127\.0\.0\.1:9000 does not answer \(.+\)/);

    const desk = await startSofieProvider({ host: HOST, port: 9000, name: "studio" });
    onTestFinished(() => desk.stop());
    desk.setOnAir(true);
    await follow("Set it up");
    await eventually(async () => expect(await chip.level(2)).toBe(1));

    const file = join(cwd, "device.json");
    const inverted = readFileSync(file, "utf8").replace('"output": 2', '$&, "invert": true');
    writeFileSync(file, inverted);
    appendFileSync(join(cwd, "secrets.env"), `UPDATE_PASSWORD=${PASSWORD}\n`);
    const from = chip.log.length;
    await follow("Update it");
    await chip.hasAddress(from);
    await eventually(async () => {
      expect(await type(["ember", "get", "studio-a.local:9001", "light/onAir"])).toBe("true\n");
    });
    expect([await chip.level(2), chip.boots]).toEqual([0, 2]);
  }, 1_200_000);
});
