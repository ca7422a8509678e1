import { EmberClient } from "node-emberplus";
import { expect, test, vi } from "vitest";
import { runDevice } from "../../hosts/node/index.ts";
import { ember } from "../../src/ember/index.ts";
import { defineDevice, real } from "../../src/index.ts";

test("node-emberplus lists a nullable parameter, and keeps no number once it is null", async () => {
  const tree = { celsius: real({ nullable: true }) };
  const definition = defineDevice({ name: "box", tree, services: [ember()] });
  const { device, endpoints } = await runDevice(definition, { ports: { ember: 0 } });
  const client: any = new EmberClient({ host: "127.0.0.1", port: endpoints[0].port! });
  const complaints: unknown[] = [];
  client.on("error", (error) => complaints.push(error));
  try {
    await client.connectAsync();
    await client.expandAsync();
    const shows = (value) =>
      vi.waitFor(
        () => expect(client.root.getElementByPath("1.1").contents.value).toBe(value),
        5000,
      );
    device.tree.celsius.set(21.5);
    await shows(21.5);
    device.tree.celsius.set(null);
    await shows("");
    expect(complaints).toEqual([]);
  } finally {
    await client.disconnectAsync();
    device.close();
  }
});
