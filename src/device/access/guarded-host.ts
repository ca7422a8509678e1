// A host whose network ports pass on only what comes from a list of addresses.

import type { Udp } from "../../ports/datagram.ts";
import type { Host } from "../../ports/host.ts";
import type { Http, HttpExchange, HttpReply } from "../../ports/http.ts";
import type { Tcp } from "../../ports/stream.ts";
import type { Log } from "../state/log.ts";
import type { AddressList } from "./address-list.ts";

const FORBIDDEN = 403;
const EXPLANATION = "This device does not serve your address.\n";

function forbidden(): HttpReply {
  const headers = { "content-type": "text/plain", "content-length": `${EXPLANATION.length}` };
  return { status: FORBIDDEN, headers, body: [EXPLANATION].values() };
}

const REFUSED: HttpExchange = Object.freeze({
  wantsBody: false,
  receive() {},
  reply: forbidden,
  abort() {},
});

function counted(log: Log, allowed: boolean): boolean {
  if (!allowed) log.refusedPeers++;
  return allowed;
}

function guardTcp(tcp: Tcp, list: AddressList, log: Log): Tcp {
  return {
    connect: tcp.connect.bind(tcp),
    reserve: tcp.reserve?.bind(tcp),
    listen: (options) =>
      tcp.listen({
        ...options,
        onConnect(stream, address) {
          if (counted(log, list.hasText(address))) options.onConnect(stream, address);
          else stream.close();
        },
      }),
  };
}

function guardUdp(udp: Udp, list: AddressList, log: Log): Udp {
  return {
    open: (options) =>
      udp.open({
        ...options,
        onDatagram(bytes, start, end, from) {
          if (counted(log, list.has(from))) options.onDatagram(bytes, start, end, from);
        },
      }),
  };
}

function guardHttp(http: Http, list: AddressList, log: Log): Http {
  return {
    page: http.page?.bind(http),
    listenOnce: http.listenOnce.bind(http),
    listen: (options) =>
      http.listen({
        ...options,
        onRequest: (request) =>
          counted(log, list.hasText(request.address)) ? options.onRequest(request) : REFUSED,
        onUpgrade: (request) =>
          counted(log, list.hasText(request.address)) ? options.onUpgrade(request) : forbidden(),
      }),
  };
}

export function guardedHost(host: Host, list: AddressList, log: Log): Host {
  const { tcp, udp, http } = host;
  return Object.create(host, {
    tcp: { value: tcp && guardTcp(tcp, list, log) },
    udp: { value: udp && guardUdp(udp, list, log) },
    http: { value: http && guardHttp(http, list, log) },
  }) as Host;
}
