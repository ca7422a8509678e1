// The parsers of the XS host's server. On Node, node:http and ws do their work.
import { simHost } from "../../../hosts/sim/host.ts";
import { LinkEnd } from "../../../hosts/sim/link.ts";
import { VirtualClock } from "../../../hosts/sim/clock.ts";
import { WebSocketFrames } from "../../../hosts/xs/http/websocket.ts";
import { converse } from "../../support/converse.ts";
import { xsHttpOn } from "../../support/xs-http.ts";
import { check, pieceSize, type Target } from "../harness.ts";
import { httpRequest, maskedFrame, webSocketFrames } from "../messages/webxi.ts";
import { flatten } from "../mutation.ts";

const GET = Buffer.from("GET / HTTP/1.1\r\n\r\n");

const heads: Target = {
  name: "HTTP heads on XS",
  grammar: httpRequest,
  quick: 1000,
  batch: 4,
  open() {
    const { tcp, clock } = simHost({ linkBytes: 512 });
    const answer = (status) => ({ status, headers: {}, body: ["done"].values() });
    let unsettled = 0;
    let overrun = false;
    const server = xsHttpOn(tcp).listen({
      service: "test",
      clock,
      onUpgrade: () => answer(404),
      onRequest(request) {
        let left = Number(request.header("content-length") ?? 0);
        unsettled++;
        return {
          wantsBody: true,
          receive: (_bytes, start, end) => void (overrun ||= (left -= end - start) < 0),
          reply: () => (unsettled--, answer(200)),
          abort: () => void unsettled--,
        };
      },
    });
    const links: LinkEnd[] = [];
    function replyTo(request: Uint8Array, step?: number): string {
      const link = tcp.connect({ host: "", port: 80 });
      links.push(link);
      return Buffer.from(converse(link, clock, request, step)).toString("latin1");
    }
    return {
      close: () => server.close(),
      take(input, random) {
        const reply = replyTo(input, pieceSize(random) + 6);
        check(/^$|^HTTP\/1.1 \d{3} /.test(reply), "the reply is HTTP, or there is none yet");
        // The server closes a connection on which anything throws.
        check(reply !== "" || !links.at(-1)!.closed, "nothing throws");
        return reply.includes(" 200 ");
      },
      prove() {
        clock.advance(10_000);
        check(links.every(({ closed }) => closed) && unsettled === 0, "every request has ended");
        check(!overrun, "no body is longer than it says");
        check(replyTo(GET).startsWith("HTTP/1.1 200"), "the next request is answered");
        for (const link of links.splice(0)) link.close();
        clock.advance();
      },
    };
  },
};

const frames: Target = {
  name: "WebSocket frames on XS",
  grammar: webSocketFrames,
  quick: 1000,
  open() {
    const good = Uint8Array.from(flatten(maskedFrame(0x82, [1, 2, 3])));
    const [target, answer] = [new Uint8Array(66), new Uint8Array(64)];
    /** What a new connection makes of some bytes, over a link that holds `capacity`. */
    function read(bytes: Uint8Array, capacity: number) {
      const [near, far] = LinkEnd.pair(new VirtualClock(), capacity);
      const socket = new WebSocketFrames(far);
      const payload: number[] = [];
      for (let at = 0, moved = 1; moved > 0 && !socket.closed;) {
        const written = near.write(bytes, at, bytes.length);
        const count = socket.read(target, 1, 65);
        for (let index = 1; index <= count; index++) payload.push(target[index]);
        at += written;
        moved = written + count + near.read(answer, 0, answer.length);
      }
      check(target[0] === 0 && target[65] === 0, "it writes only where it is told to");
      return { payload: String(payload), closed: socket.closed };
    }
    return {
      take(input, random) {
        const { payload, closed } = read(input, 512);
        const split = read(input, random.pick([1, 7, 7, 30, 30, 64]));
        check(payload === split.payload, "splitting changes nothing");
        return !closed;
      },
      prove: () => check(read(good, 16).payload === "1,2,3", "the next connection is read"),
    };
  },
};

export const XS_HTTP_TARGETS = [heads, frames];
