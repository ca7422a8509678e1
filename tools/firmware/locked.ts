// A service asks at run time whether its device has settings. For firmware the answer is known, and
// with a constant "no" Rollup leaves out all the code that lies behind the question.

import { join } from "node:path";
import type { Plugin } from "rollup";
import { isAdjustable } from "../../src/device/adjustable.ts";
import type { DeviceDefinition } from "../../src/device/define-device.ts";
import { PACKAGE_ROOT } from "../cli/package-root.ts";

const QUESTIONS = join(PACKAGE_ROOT, "src", "device", "adjustable.ts");
const ANSWERS = "\0locked";

/** It must come before the plugin that resolves imports. */
export function lockedUnlessListed({ services }: DeviceDefinition): Plugin | undefined {
  if (isAdjustable(services)) return undefined;
  return {
    name: "locked",
    async resolveId(specifier, importer) {
      if (importer === ANSWERS) return QUESTIONS;
      if (!specifier.endsWith("/adjustable.ts")) return undefined;
      return (await this.resolve(specifier, importer))?.id === QUESTIONS ? ANSWERS : undefined;
    },
    load(id) {
      if (id !== ANSWERS) return undefined;
      return `
        export * from ${JSON.stringify(QUESTIONS)};
        export const isAdjustable = () => false;
        export const settingsAt = () => undefined;`;
    },
  };
}
