// The entry point `cinderwire/rules`: parameters that follow others, with no code.

export type { Rule, Step } from "./options.ts";
export { rules } from "./service.ts";
