import { once } from "node:events";
import { createServer } from "node:net";
import { onTestFinished } from "vitest";

/** Puts a scripted peer on a real port for one test, with its clock in real time. */
export async function onTcp(peer, port = 0, host = "127.0.0.1") {
  const { clock, tcp } = peer.host;
  const start = performance.now() - clock.now();
  const catchUp = () => clock.advance(Math.max(0, performance.now() - start - clock.now()));
  const ticker = setInterval(catchUp, 5);
  const server = createServer((socket) => {
    const stream = tcp.connect({ host: "desk", port: 9000 });
    const bytes = new Uint8Array(4096);
    stream.watch(() => {
      for (let count; (count = stream.read(bytes, 0, bytes.length)) > 0;) {
        socket.write(bytes.slice(0, count));
      }
    });
    socket.on("data", (data) => (stream.write(data, 0, data.length), catchUp()));
    socket.on("error", () => undefined).on("close", () => stream.close());
    catchUp();
  }).listen(port, host);
  await once(server, "listening");
  onTestFinished(() => void (clearInterval(ticker), server.close()));
  return `${host}:${(server.address() as any).port}`;
}
