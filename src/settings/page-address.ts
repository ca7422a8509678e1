// Where a box's page is, for those who have just found the box.

import type { Tree } from "../device/state/tree.ts";

export const PAGE_SERVICE = "webxi";

const HTTP_PORT = 80;

/** Undefined if the device has no page, or the service that has it did not start. */
export function pagePort(tree: Tree): number | undefined {
  return tree.services.get(PAGE_SERVICE)?.pagePort;
}

export function pageUrl(address: string, port: number): string {
  return `http://${address}${port === HTTP_PORT ? "" : `:${port}`}/`;
}
