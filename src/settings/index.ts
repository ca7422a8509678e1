// The entry point `cinderwire/settings`: setting a box up at run time.

export type { SettingsElements } from "./elements.ts";
export type { ResetButtonOptions } from "./factory-reset.ts";
export { settings, type SettingsOptions } from "./service.ts";
