// Runs inside a network namespace: a device and an emulator that announce, and `ember discover`.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";

const [dist, bind, file] = process.argv.slice(2);
const load = (name) => import(pathToFileURL(`${dist}/${name}.js`).href);
const [{ defineDevice }, { runDevice }, { ember }] = await Promise.all(
  ["index", "node", "ember"].map(load),
);

const start = (name, options) =>
  runDevice(defineDevice({ name, tree: {}, services: [ember(options)] }), { bind });
const devices = [await start("loud", { tcp: 9100, announce: true }), await start("quiet", {})];
const command = (...words) => [`${dist}/cli.js`, "ember", ...words, "--bind", bind];
const emulator = spawn(process.execPath, command("serve", file, "--port", "9200", "--announce"));
await once(emulator.stdout, "data");
const { stdout } = await promisify(execFile)(process.execPath, command("discover"));
emulator.kill();
for (const { device } of devices) device.close();
console.log(JSON.stringify(stdout));
