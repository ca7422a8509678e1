import { createHash } from "node:crypto";
import { TcpHttp } from "../../hosts/xs/http/server.ts";
import { withFreePorts } from "./free-ports.ts";

const natives = {
  utf8: (text) => Buffer.from(text),
  sha1Base64: (text) => createHash("sha1").update(text).digest("base64"),
};

/** The XS host's HTTP server, which is portable code, on the TCP of a host in memory. */
export const xsHttpOn = (tcp) => new TcpHttp(withFreePorts(tcp), natives);
