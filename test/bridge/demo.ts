import { createSocket } from "node:dgram";
import { once } from "node:events";
import { expect, vi } from "vitest";
import { connectSofie } from "../support/ember-peers.ts";
import { fromHex, toHex } from "../support/hex.ts";

/** What a peer does with the demo's bridge, on whatever host it runs. */
export async function exerciseBridge(bridgePort, emberPort, host = "127.0.0.1") {
  const socket = createSocket("udp4");
  await once(socket.bind(0, host === "127.0.0.1" ? host : undefined), "listening");
  const ember = await connectSofie(emberPort, host);
  const ask = async (hex) => {
    socket.send(fromHex(hex), bridgePort, host);
    const [reply] = await once(socket, "message", { signal: AbortSignal.timeout(10_000) });
    return toHex(reply);
  };
  const eventually = (check) => vi.waitFor(check, { timeout: 15_000, interval: 200 });
  try {
    const onAir = await ember.find("onAir");
    expect(await ask("C2 CF 59 A0 00 FF")).toBe("c2cf59a00100ff");
    expect(await ask("C2 CF 59 A0 01 01 59 A0 00 FF")).toBe("c2cf59a00101ff");
    await eventually(() => expect(onAir.contents.value).toBe(true));
    await ember.set("label", "Hi");
    expect(await ask("C2 CF 33 A2 00 FF")).toBe("c2cf33a2024869ff");

    // Location is protected, so only the read that follows it is answered.
    expect(await ask("C2 CF 23 41 00 59 A0 00 FF")).toBe("c2cf59a00101ff");

    const temperature = "C2 CF 34 01 08 28 01 02 03 04 05 06 9E 52 0D 00 FF";
    await eventually(async () => expect(await ask(temperature)).toBe("c2cf520d04d8470300ff"));
    await ember.client.expand(ember.client.tree);
    const sensors: any[] = Object.values((await ember.find("sensors")).children);
    const probe = sensors.find(({ contents }) => contents.identifier === "_28.010203040506");
    const fields = Object.values(probe.children).map(({ contents }: any) => [
      contents.identifier,
      contents.value,
    ]);
    expect(Object.fromEntries(fields)).toMatchObject({ temperature: 21.5, simulated: true });
    expect(ember.complaints).toEqual([]);
  } finally {
    socket.close();
    await ember.close();
  }
}
