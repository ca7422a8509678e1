import { expect, test } from "vitest";
import { bundleFirmware } from "../../tools/firmware/bundle.ts";
import { DEVICE_MODULE } from "../../tools/firmware/main-module.ts";

test.each([
  [["dmx"], false],
  [["dmx", "settings"], true],
])("firmware with %j has the code that moves patches: %s", async (names, has) => {
  const code = `
    import { defineDevice } from "cinderwire";
    import { dmx } from "cinderwire/dmx";
    import { settings } from "cinderwire/settings";
    const services = [${names.map((name) => `${name}({ lines: {} })`).join()}];
    export default defineDevice({ name: "node", tree: {}, services });`;
  const definition = { services: names.map((name) => ({ name })) };
  const main = `export { default } from "${DEVICE_MODULE}";`;
  const bundle = await bundleFirmware({ path: "device.js", code, definition } as any, main);
  const classes = ["Patchbay", "Monitor"].map((name) => bundle.code.includes(`class ${name} `));
  expect(classes).toEqual([has, has]);
});
