import { onTestFinished } from "vitest";
import { nodeHost } from "../../hosts/node/host.ts";
import { SimulatedLink, VirtualClock, VirtualDmxLines } from "../../hosts/sim/index.ts";
import { startDevice } from "../../src/index.ts";
import { visit } from "./browser.ts";

const STEP_MS = 20;

/**
 * Runs a device on loopback and opens its page. With `link` it has a network of its own to set, as
 * a board has. Its clock keeps roughly to real time, and a test may put it forward.
 */
export async function openBox(browser, definition, options: any = {}) {
  const { link: linkOptions, context, password, ...overrides } = options;
  const clock = new VirtualClock();
  const ticker = setInterval(() => clock.advance(STEP_MS), STEP_MS);
  const network = linkOptions && new SimulatedLink(clock, linkOptions);
  const cables = new VirtualDmxLines(clock);
  const host = nodeHost({
    ports: { ember: 0, sacn: 0, webxi: 0, update: 0 },
    overrides: { clock, link: network, dmx: cables, ...overrides },
    warn() {},
  });
  const running = startDevice<any>(definition, host);
  onTestFinished(() => (clearInterval(ticker), running.close()));
  const endpoints = await host.ready();
  const endpoint = (name) => endpoints.find(({ service }) => service === name)!;
  const { url } = endpoint("webxi");
  const visited = await visit(browser, url, context);
  const { page } = visited;
  if (password) await page.locator("#password").pressSequentially(`${password}\n`);
  await visited.link("Live");

  /** The path and body of each PUT. */
  const puts: string[] = [];
  page.on("request", (request) => {
    const path = new URL(request.url()).pathname.replace(/^(\/[^/]+){3}\//, "");
    if (request.method() === "PUT") puts.push(`${path} ${request.postData() ?? ""}`.trim());
  });
  const parts = { host, clock, network, cables, running, device: running.tree };
  return { ...visited, ...parts, endpoint, url, puts };
}
