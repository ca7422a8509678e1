import type { HttpRequest } from "../../../ports/http.ts";
import { Code, refuse } from "./refusal.ts";
import { sameName } from "./target.ts";

/** Addresses, and names that public DNS cannot answer for. */
const LOCAL_NAME = "^(\\[.*\\]|[0-9.]+|[^.]+|.*\\.local|.*\\.localhost)$";

/**
 * Refuses a request that a browser makes for another site's page. Browsers name the page's origin
 * on every write and every WebSocket. That it equals the Host is not enough, since a site can point
 * its own name at the device, so the name must also be local or listed.
 */
export function requireOwnOrigin(request: HttpRequest, hostNames: readonly string[]): void {
  const origin = request.header("origin");
  if (origin === undefined) return;
  const host = request.header("host") ?? "";
  if (!sameName(origin, `http://${host}`) && !sameName(origin, `https://${host}`)) {
    refuse(Code.forbidden, "Pages from other origins may not use this device.");
  }
  const name = host.replace(new RegExp(":\\d*$"), "");
  if (new RegExp(LOCAL_NAME, "i").test(name)) return;
  if (hostNames.some((listed) => sameName(listed, name))) return;
  refuse(Code.forbidden, "The device does not know this name. Use its address, or set hostNames.");
}
