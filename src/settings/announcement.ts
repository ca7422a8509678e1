// How a box lets itself be found: under its name, and with what `cinderwire discover` lists.

import { readText, SETTINGS } from "../device/adjustable.ts";
import type { Tree } from "../device/state/tree.ts";
import type { Alarm } from "../ports/clock.ts";
import type { DiscoveryTask, TextRecord } from "../ports/discovery.ts";
import type { Host } from "../ports/host.ts";
import { idAt, shapeAt } from "./hooks.ts";
import { PAGE_SERVICE, pagePort } from "./page-address.ts";

export const BOX_TYPE = "_cinderwire._tcp";

/** The keys of its TXT record. Hosts add `uptime`, in seconds. */
export interface BoxText {
  /** The name in the device's definition. */
  readonly device: string;
  readonly version: string;
  readonly build: string;
  /** Only with a page, whose port is then the one announced. */
  readonly path?: "/";
  /** Only in safe mode. */
  readonly safe?: "1";
}

/** DNS-SD has no instance without a port, so a box without a page names that of "discard". */
const NO_PORT = 9;

export class BoxAnnouncement {
  private readonly alarm: Alarm;
  private readonly startedAt: number;
  private name = "";
  private task: DiscoveryTask | undefined = undefined;

  /** A box that is not `listed` still gives its name to what its other services announce. */
  constructor(
    private readonly tree: Tree,
    private readonly host: Host,
    private readonly listed: boolean,
  ) {
    this.startedAt = host.clock.now();
    host.discovery?.setName?.(readText(tree, idAt(tree, "name")));
    // The service that has the page starts after this one, so announcing waits for the event loop.
    this.alarm = host.clock.alarm(this.renew.bind(this));
    this.alarm.set(0);
    tree.callbacks.listen(shapeAt(tree, "name"), () => this.alarm.set(0));
  }

  close(): void {
    this.alarm.close();
    this.task?.close();
  }

  private renew(): void {
    const { tree, host, task: old } = this;
    const name = readText(tree, idAt(tree, "name"));
    if (name === this.name) return;
    this.name = name;
    host.discovery?.setName?.(name);
    if (!this.listed) return;
    const port = pagePort(tree);
    this.task = host.discovery?.announce({
      service: port === undefined ? SETTINGS : PAGE_SERVICE,
      type: BOX_TYPE,
      name,
      port: port ?? NO_PORT,
      text: this.text(port !== undefined),
      uptime: (host.clock.now() - this.startedAt) / 1000,
    });
    // In this order the host keeps its socket.
    old?.close();
  }

  private text(hasPage: boolean): TextRecord {
    const { build, safeMode } = this.host;
    return {
      device: this.tree.model.root.name,
      version: build?.version ?? "",
      build: build?.id ?? "",
      ...(hasPage && { path: "/" }),
      ...(safeMode && { safe: "1" }),
    } satisfies BoxText;
  }
}
