import { once } from "node:events";
import { createServer } from "node:net";

const unescape = (xml) =>
  xml
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))
    .replace(/&(lt|gt|quot|amp);/g, (_, name) => ({ lt: "<", gt: ">", quot: '"', amp: "&" })[name]);

/** Stands in for xsbug, which is the only place where the simulator sends traces and readings. */
export async function startDebugger() {
  const seen = { text: "", samples: [] as Record<string, number>[] };
  let names: string[] = [];
  const server = createServer((socket) => {
    let pending = "";
    socket.on("error", () => undefined).setEncoding("utf8");
    socket.on("data", (more) => {
      const messages = (pending + more).split("</xsbug>");
      pending = messages.pop()!;
      for (const message of messages) {
        for (const [, , text] of message.matchAll(/<(log|break)\b[^>]*>(.*?)<\/\1>/gs)) {
          seen.text += unescape(text);
        }
        if (message.includes("<instruments>")) {
          names = [...message.matchAll(/<instrument name="(.*?)"/g)].map(([, name]) => name);
        }
        for (const [, list] of message.matchAll(/<samples>(.*?)<\/samples>/gs)) {
          const values = list.split(",").map((value, at) => [names[at], Number(value)]);
          seen.samples.push(Object.fromEntries(values));
        }
        if (/<(login|break)\b/.test(message)) socket.write("\r\n<go/>\r\n");
      }
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { seen, port: (server.address() as any).port, close: () => server.close() };
}
