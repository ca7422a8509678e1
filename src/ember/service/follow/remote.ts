// What `follow` follows, with its warnings. Those are written beforehand, at build time or when a
// setting changes, so that giving one allocates nothing.

import type { Member } from "../../../bytes/enumeration.ts";
import type { ConnectOptions } from "../../../ports/stream.ts";
import { CLOSED, SILENCE } from "../../engine/consumer/consumer.ts";
import { RemotePath } from "../../engine/consumer/remote-path.ts";

/** What can keep a binding from working. */
export const Trouble = Object.freeze({
  none: 0,
  missing: 1,
  noParameter: 2,
  ambiguous: 3,
  wrongType: 4,
  badValue: 5,
  refused: 6,
});
export type Trouble = Member<typeof Trouble>;

/** The provider's side of a binding. */
export interface RemoteParameter {
  readonly path: RemotePath;
  /** By `Trouble`. */
  readonly warnings: readonly string[];
}

export function remoteParameter(service: string, local: string, remote: string): RemoteParameter {
  const warnings = [
    "",
    `the provider has no ${remote}. Check the path of "${local}".`,
    `${remote} is no parameter. Check the path of "${local}".`,
    `${remote} names several elements, so nothing is sent. Use a number, as in #3.`,
    `"${local}" cannot take the type of ${remote}. Give both the same type.`,
    `"${local}" cannot take the value of ${remote}. Check its choices or maxBytes.`,
    `${remote} has not taken the value of "${local}". Check its access and its range.`,
  ];
  return { path: new RemotePath(remote), warnings: warnings.map((it) => `${service}: ${it}`) };
}

/** Where the provider is. */
export class RemoteProvider {
  private readonly silent: string;
  private readonly closing: string;

  /** `address` is undefined for a serial line. Its host is empty until the box is set up. */
  constructor(
    private readonly service: string,
    readonly address: ConnectOptions | undefined,
  ) {
    this.silent = this.describe("timed out");
    this.closing = this.describe(CLOSED);
  }

  /** Takes what ended an attempt to connect. Only a cause in the host's own words allocates. */
  warningOf(cause: string): string {
    if (cause === SILENCE) return this.silent;
    return cause === CLOSED ? this.closing : this.describe(cause);
  }

  private describe(cause: string): string {
    const { service, address } = this;
    const host = address?.host.includes(":") ? `[${address.host}]` : address?.host;
    const [where, suspects] = address
      ? [`${host}:${address.port}`, "the host and the port"]
      : ["the serial line", "the cable and the baud rate"];
    return `${service}: ${where} does not answer (${cause}). Check ${suspects}.`;
  }
}
