import { on, once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { SerialPort } from "serialport";
import { fromHex } from "./hex.ts";

const NOISE = ["00", "55aa", "ff", "fe01", "fd", "f8", "f804", "fe000e0101ffff", "f80120"].map(
  fromHex,
);

/**
 * Lets a TCP consumer talk through a serial port, with noise after each frame, and with every
 * frame cut into pieces.
 */
export async function noisyAdapter(path) {
  const line = new SerialPort({ path, baudRate: 115_200 });
  await once(line, "open");
  let current;
  let turn = 0;
  line.on("error", () => undefined).on("data", (bytes) => current?.write(bytes));
  const server = createServer(async (socket) => {
    current = socket.on("error", () => undefined);
    for await (const [bytes] of on(socket, "data")) {
      for (const byte of bytes) {
        line.write(Uint8Array.of(byte));
        if (++turn % 13 === 0) await sleep(1);
        if (byte === 0xff) line.write(NOISE[turn % NOISE.length]);
      }
    }
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => (server.close(), new Promise((resolve) => line.close(resolve)));
  return { port: (server.address() as any).port, close };
}
