// What a user of each peer library does with the demo, whatever link and host it is reached on.

import { EmberClient as SofieClient, Model } from "emberplus-connection";
import { EmberClient as EvsClient, EmberLib } from "node-emberplus";
import { expect, vi } from "vitest";

const HOST = "127.0.0.1";
const PATIENCE = 5000;
const eventually = (check) => vi.waitFor(check, { timeout: PATIENCE });
const answer = async (request) => (await request).response;

const EXPECTED_PATHS = [
  ...["identity/product", "identity/version", "onAir", "gain", "label", "frames", "mode", "meter"],
  ...["router", "routerLabels/targets/t7", "routerLabels/sources/s0", "identify", "lights/house"],
].map((path) => `studio/${path}`);

/** Every element of a tree by its path. */
function index(elements, childrenOf, prefix = "", found = {}) {
  for (const element of elements) {
    const path = prefix + element.contents.identifier;
    found[path] = element;
    index(childrenOf(element), childrenOf, `${path}/`, found);
  }
  return found;
}

export async function connectSofie(port, host = HOST) {
  const client: any = new SofieClient(host, port, PATIENCE);
  const complaints: unknown[] = [];
  client.on("error", (error) => complaints.push(error));
  client.on("warn", (error) => {
    // It remarks on every report of connections that has the form of the specification's examples.
    if (!/decode matrix: For required property 'contents'/.test(error.message))
      complaints.push(error);
  });
  // It gives its failure as a result, and would then fail later with no cause.
  try {
    const failure = await client.connect();
    if (failure) throw failure;
    await answer(client.getDirectory(client.tree));
  } catch (error) {
    client.discard();
    throw error;
  }
  const find = (path) => client.getElementByPath(`studio.${path.replaceAll("/", ".")}`);
  const set = async (path, value) =>
    (await answer(client.setValue(await find(path), value))).contents.value;
  const close = async () => (await client.disconnect(), client.discard());
  return { client, complaints, find, set, close };
}

async function setElsewhere(port, host, label) {
  const other = await connectSofie(port, host);
  await other.set("label", label);
  await other.close();
}

/** `otherPort` is where a second consumer connects. */
export async function exerciseWithSofie(port, otherPort = port, host = HOST) {
  const { client, complaints, set, close } = await connectSofie(port, host);
  try {
    await client.expand(client.tree);
    const tree: any = index(Object.values(client.tree), (it) => Object.values(it.children ?? {}));
    expect(Object.keys(tree)).toEqual(expect.arrayContaining(EXPECTED_PATHS));
    expect(tree["studio/routerLabels/sources/s0"].contents.value).toBe("Host");
    expect(tree["studio/gain"].contents).toMatchObject({ minimum: -128, maximum: 15 });

    // It writes integers of 32 bits at most.
    const values = { onAir: true, gain: -20.1, label: "Régie ü", frames: -(2 ** 31), mode: 2 };
    for (const [path, value] of Object.entries(values)) expect(await set(path, value)).toBe(value);
    expect(await set("gain", 16)).toBe(-20.1);

    const router = tree["studio/router"];
    await answer(client.getDirectory(router));
    expect(Object.keys(router.contents.connections)).toHaveLength(8);
    await answer(client.matrixConnect(router, 2, [5]));
    await eventually(() => expect(router.contents.connections[2].sources).toEqual([5]));

    const identify = (value) =>
      answer(client.invoke(tree["studio/identify"], { type: Model.ParameterType.Integer, value }));
    expect(await identify(5)).toMatchObject({ success: true, result: [{ value: true }] });
    expect(await identify(61)).toMatchObject({ success: true, result: [{ value: false }] });

    await setElsewhere(otherPort, host, "for Sofie");
    await eventually(() => expect(tree["studio/label"].contents.value).toBe("for Sofie"));

    const levels = new Set<number>();
    client.on("streamUpdate", (_, level) => levels.add(level));
    await client.subscribe(tree["studio/meter"]);
    await eventually(() => expect(levels.size).toBeGreaterThanOrEqual(5));
    expect([...levels].every((level) => level >= -42.01 && level <= -5.99)).toBe(true);
    await client.unsubscribe(tree["studio/meter"]);
    // Its answer shows that the stream has stopped, which the next user of a serial line needs.
    await set("onAir", false);
    expect(complaints).toEqual([]);
  } finally {
    await close();
  }
}

export async function exerciseWithEvs(port, otherPort = port, host = HOST) {
  const client: any = new EvsClient({ host, port, timeoutValue: PATIENCE });
  const complaints: unknown[] = [];
  client.on("error", (error) => complaints.push(error));
  await client.connectAsync();
  try {
    await client.expandAsync();
    const tree: any = index(client.root.getChildren(), (it) => it.getChildren() ?? []);
    expect(Object.keys(tree)).toEqual(expect.arrayContaining(EXPECTED_PATHS));

    const values = { onAir: false, gain: -6.5, label: "Régie 2", frames: 123456, mode: 1 };
    for (const [path, value] of Object.entries(values)) {
      await client.setValueAsync(tree[`studio/${path}`], value);
      await eventually(() => expect(tree[`studio/${path}`].contents.value).toBe(value));
    }

    const router = tree["studio/router"];
    expect(Object.keys(router.connections)).toHaveLength(8);
    await client.matrixConnectAsync(router, 3, [6]);
    await eventually(() => expect(router.connections[3].sources).toEqual([6]));

    const seconds = new EmberLib.FunctionArgument(EmberLib.ParameterType.integer, 5);
    const outcome = await client.invokeFunctionAsync(tree["studio/identify"], [seconds]);
    expect(outcome).toMatchObject({ success: true, result: [{ value: true }] });

    await setElsewhere(otherPort, host, "for EVS");
    await eventually(() => expect(tree["studio/label"].contents.value).toBe("for EVS"));
    expect(complaints).toEqual([]);
  } finally {
    await client.disconnectAsync();
  }
}
