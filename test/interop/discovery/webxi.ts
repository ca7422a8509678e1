// Runs inside a network namespace: a device that announces itself, and the command that finds it.
import { execFile } from "node:child_process";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";

const [dist, bind] = process.argv.slice(2);
const load = (name) => import(pathToFileURL(`${dist}/${name}.js`).href);
const [{ defineDevice }, { runDevice }, { webxi }] = await Promise.all(
  ["index", "node", "webxi"].map(load),
);

const start = (name, announce) => {
  const services = [webxi({ announce, port: 0 })];
  return runDevice(defineDevice({ name, tree: {}, services }), { bind });
};
const devices = [await start("loud", true), await start("quiet", false)];
const command = [`${dist}/cli.js`, "webxi", "discover", "--bind", bind, "--json"];
const { stdout } = await promisify(execFile)(process.execPath, command);
for (const { device } of devices) device.close();
console.log(JSON.stringify({ stdout, port: devices[0].endpoints[0].port }));
