// The entry point `cinderwire/settings`: setting a box up at run time.

export { settings, type SettingsOptions } from "./service.ts";
