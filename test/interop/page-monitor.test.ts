import { expect, onTestFinished, test } from "vitest";
import { devicePage } from "../../hosts/node/page.ts";
import { integer, node } from "../../src/index.ts";
import { lacksChromium, launchChromium, visit } from "../support/browser.ts";
import { served } from "../webxi/served.ts";

test.skipIf(lacksChromium)(
  "the page stays true whatever flags and stream settings others change (needs Chromium)",
  async () => {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const tree = { rack: node({ load: integer({ default: 4711 }) }) };
    const { device, url } = await served(tree, {}, { page: devicePage });
    const put = (target, body?) => fetch(`${url}/WebXi/${target}`, { method: "PUT", body });
    await put("Applications/box?Action=SetFlag&Argument=ReportChange=false");
    await put("Sequences?Action=SetFlag&Argument=RecursionExcluded=true");
    await put("Applications/box/rack/load?Action=SetFlag&Argument=RecursionExcluded=true");

    const { page, link } = await visit(browser, url);
    const shown = () => expect.poll(() => page.locator("body").innerText(), { timeout: 20_000 });
    await link("Live");
    await shown().toMatch(/4\D?711/);
    await put("Streams/1/MessageTypes", "[]");
    device.rack.load.set(4712);
    await shown().toMatch(/4\D?712/);
  },
);
