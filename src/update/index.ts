// The entry point `cinderwire/update`: new firmware over the network.

export { update, type UpdateOptions } from "./service.ts";
