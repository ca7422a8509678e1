import type { AnnounceOptions } from "../../ports/discovery.ts";
import { SERVICE } from "../engine/plan/mistake.ts";
import type { Plan } from "../engine/plan/plan.ts";
import { PROTOCOL_VERSION } from "./rest/reply.ts";

export const DNS_SD_TYPE = "_web-xi._tcp";

/** A host that listens elsewhere announces its real port. */
export const HTTP_PORT = 80;

/** Chapter 12. */
export function announcementOf({ model: { root }, options }: Plan): AnnounceOptions {
  const name = options.device?.description ?? root.description ?? root.name;
  return {
    service: SERVICE,
    type: DNS_SD_TYPE,
    name,
    port: options.port ?? HTTP_PORT,
    text: { name, version: PROTOCOL_VERSION },
  };
}
