import { expect, test } from "vitest";
import { bundleFirmware } from "../../tools/firmware/bundle.ts";
import { DEVICE_MODULE } from "../../tools/firmware/main-module.ts";

async function firmwareWith(names, options) {
  const code = `
    import { defineDevice } from "cinderwire";
    import { dmx } from "cinderwire/dmx";
    import { settings } from "cinderwire/settings";
    import { webxi } from "cinderwire/webxi";
    const services = [${names.map((name) => `${name}(${options})`).join()}];
    export default defineDevice({ name: "node", tree: {}, services });`;
  const definition = { services: names.map((name) => ({ name })) };
  const main = `export { default } from "${DEVICE_MODULE}";`;
  return (await bundleFirmware({ path: "device.js", code, definition } as any, main)).code;
}

test.each([
  [["dmx"], false],
  [["dmx", "settings"], true],
])("firmware with %j has the code that moves patches: %s", async (names, has) => {
  const code = await firmwareWith(names, "{ lines: {} }");
  const classes = ["Patchbay", "Monitor"].map((name) => code.includes(`class ${name} `));
  expect(classes).toEqual([has, has]);
});

test.each([
  [["webxi"], false],
  [["webxi", "settings"], true],
])("firmware with %j has WebXi's code for settings: %s", async (names, has) => {
  const code = await firmwareWith(names, "{}");
  const classes = ["Import", "BoxPassword"].map((name) => code.includes(`class ${name} `));
  expect(classes).toEqual([has, has]);
});
