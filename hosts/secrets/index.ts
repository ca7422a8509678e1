// The entry point `cinderwire/secrets`: passwords that stay out of a device's source.

export { secret } from "./secrets.ts";
