import { describe, expect, test } from "vitest";
import { LinkEnd, simHost } from "../../hosts/sim/index.ts";
import { webxi } from "../../src/webxi/index.ts";
import { fromHex } from "../support/hex.ts";
import { command, counted, packet, packetsIn, wifiSettings } from "../support/improv.ts";
import { plainBox, startBox } from "./box.ts";

const NETWORKS = { MyWirelessAP: "mysecurepassword", Foyer: "", "Bühne 2": "gehëim-gehëim" };
const BUILD = { version: "1.2.0", id: "5f3a9c01d", hardware: "nodemcu/esp32" };
const URL = "http://10.0.0.1/";

const NO_ERROR = { error: 0 };
const [STOPPED, READY, PROVISIONING, PROVISIONED] = [0, 2, 3, 4].map((state) => ({ state }));
const [INVALID, UNKNOWN_COMMAND, UNABLE, BAD_NAME] = [1, 2, 3, 5].map((error) => ({ error }));

const hex = (text) => Buffer.from(text).toString("hex");
const bytesOf = (text) => Buffer.from(fromHex(text.replaceAll(" ", "")));

function cabled({
  link = { networks: NETWORKS } as any,
  services = [webxi()],
  ...ports
}: any = {}) {
  const { clock, http } = simHost();
  const [near, far] = LinkEnd.pair(clock);
  const board = { clock, http, console: { open: () => far }, build: BUILD, ...ports };
  const box = startBox(plainBox({}, { services }), { link, ...board });
  /** Gives the bytes that come back within `seconds`. */
  const exchange = (bytes, seconds = 0) => {
    near.write(bytes, 0, bytes.length);
    box.wait(seconds);
    const reply = Buffer.alloc(4096);
    return reply.subarray(0, near.read(reply, 0, reply.length));
  };
  const ask = (bytes, seconds = 0) => packetsIn(exchange(bytes, seconds));
  return { ...box, exchange, ask };
}

describe("the bytes of the specification", () => {
  test("a request for the state clears the error, and finds a new box ready", () => {
    const reply = cabled().exchange(bytesOf("494d50524f56 01 03 02 0200 e5"));
    expect(reply).toEqual(bytesOf("494d50524f56 01 02 01 00 e1  494d50524f56 01 01 01 02 e2"));
  });

  test("its example of Wi-Fi settings ends with the page's URL", () => {
    const data = `01 1e 0c ${hex("MyWirelessAP")} 10 ${hex("mysecurepassword")}`;
    expect(cabled().exchange(bytesOf(`494d50524f56 01 03 20 ${data} c1`), 1)).toEqual(
      bytesOf(
        "494d50524f56 01 02 01 00 e1  494d50524f56 01 01 01 03 e3  494d50524f56 01 01 01 04 e4" +
          `494d50524f56 01 04 13 01 11 10 ${hex(URL)} 1a`,
      ),
    );
  });

  test("the information is firmware, version, hardware and name, in that order", () => {
    const { ask, set } = cabled();
    set("settings/name", "stage-left");
    expect(ask(bytesOf("494d50524f56 01 03 02 0300 e6"))).toEqual([
      NO_ERROR,
      { result: 3, texts: ["box", "1.2.0+5f3a9c01d", "nodemcu/esp32", "stage-left"] },
    ]);
  });
});

describe("a network that is given", () => {
  test.each(Object.entries(NETWORKS))("%s is joined, and again after a power cut", (...given) => {
    const { ask, get, wait, store } = cabled();
    expect(ask(wifiSettings(...given), 1).slice(1, 3)).toEqual([PROVISIONING, PROVISIONED]);
    expect(get("settings/network/secondsToConfirm")).toBe(0);
    wait(120);
    const again = cabled({ store });
    expect(again.link.settings?.ssid).toBe(given[0]);
    expect(again.ask(command(2))).toEqual([NO_ERROR, PROVISIONED, { result: 2, texts: [URL] }]);
  });

  test("that cannot be joined is given up after 30 seconds, and the old one is back", () => {
    const { ask, link, store, wait } = cabled();
    ask(wifiSettings("Foyer", ""), 1);
    expect(ask(wifiSettings("MyWirelessAP", "not-the-password"), 20)).toEqual([
      NO_ERROR,
      PROVISIONING,
    ]);
    expect(ask(command(2), 9.999)).toEqual([NO_ERROR, PROVISIONING]);
    expect(ask([], 0.001)).toEqual([READY, UNABLE]);
    wait(1);
    expect([link.settings?.ssid, link.address]).toEqual(["Foyer", "10.0.0.1"]);
    expect(cabled({ store }).link.settings?.ssid).toBe("Foyer");
  });

  test("replaces one that is still being tried", () => {
    const { ask } = cabled();
    ask(wifiSettings("Nowhere", ""), 29);
    expect(ask(wifiSettings("Foyer", ""), 120).slice(1, 3)).toEqual([PROVISIONING, PROVISIONED]);
  });

  test("is confirmed at once if the box is on it already", () => {
    const { ask } = cabled();
    ask(wifiSettings("Foyer", ""), 1);
    expect(ask(wifiSettings("Foyer", "")).at(-1)).toEqual({ result: 1, texts: [URL] });
  });

  test.each([
    ["a name of 33 bytes", "n".repeat(33), ""],
    ["a password of 7", "Foyer", "1234567"],
    ["a password of 65", "Foyer", "p".repeat(65)],
  ])("with %s is refused, and leaves nothing behind", (_, name, password) => {
    const { ask, get, link } = cabled();
    expect(ask(wifiSettings(name, password), 10)).toEqual([NO_ERROR, READY, UNABLE]);
    expect([get("settings/network/wifi/name"), link.settings?.ssid]).toEqual(["", undefined]);
  });

  test("and cannot be stored is an error, not a success", () => {
    const write = () => {
      throw new Error("full");
    };
    const { ask } = cabled({ store: { read() {}, write } });
    expect(ask(wifiSettings("Foyer", ""), 1).at(-1)).toEqual({ error: 0xff });
  });

  test("never shows its password, on the line or in a warning", () => {
    const { exchange, host } = cabled();
    const replies = ["MyWirelessAP", "Nowhere"].map((name) =>
      exchange(wifiSettings(name, "mysecurepassword"), 120),
    );
    expect([...replies, ...host.warnings].join()).not.toContain("secure");
  });
});

describe("the URL", () => {
  test.each([
    ["has the page's port", [webxi({ port: 8080 })], ["http://10.0.0.1:8080/"]],
    ["is left out without the page", [webxi({ page: false })], []],
    ["is left out without WebXi", [], []],
  ])("%s", (_, services, texts) => {
    expect(cabled({ link: {}, services }).ask(command(2)).at(-1)).toEqual({ result: 2, texts });
  });
});

describe("a wired box", () => {
  test("refuses Wi-Fi, and stays where it is", () => {
    const { ask, link } = cabled({ link: {} });
    expect(ask(wifiSettings("Foyer", ""), 10)).toEqual([NO_ERROR, UNABLE]);
    expect(link.settings?.ssid).toBeUndefined();
  });

  test("without an address does not ask for a network", () => {
    const { ask, link } = cabled({ link: {} });
    link.address = undefined;
    expect(ask(command(2))).toEqual([NO_ERROR, STOPPED]);
  });
});

describe.each([5, 6])("command %d", (id) => {
  test("gets and sets the box's name, if that is a host name", () => {
    const { ask, get } = cabled();
    expect(ask(command(id))).toEqual([NO_ERROR, { result: id, texts: ["box"] }]);
    expect(ask(command(id, ...Buffer.from("foh-2")))[1]).toEqual({ result: id, texts: ["foh-2"] });
    for (const name of ["front of house", "n".repeat(253), "\xff"]) {
      expect(ask(command(id, ...Buffer.from(name, "latin1")))).toEqual([NO_ERROR, BAD_NAME]);
    }
    expect(get("settings/name")).toBe("foh-2");
  });

  test("avoids a length of 10, at which ESP Web Tools would see the end of a line", () => {
    const [, reply] = cabled().ask(command(id, ...Buffer.from("monitor")));
    expect(reply).toEqual({ result: id, texts: ["monitor", ""] });
  });
});

describe("on a line with other things on it", () => {
  test.each([
    ["a wrong checksum", bytesOf("494d50524f56 01 03 02 0200 e6"), [INVALID]],
    ["no command", packet(3, []), [INVALID]],
    ["two lengths that differ", packet(3, [2, 1]), [INVALID]],
    ["a name that runs past the end", command(1, 9, 65, 0), [NO_ERROR, INVALID]],
    ["no password", command(1, ...counted("Foyer")), [NO_ERROR, INVALID]],
    ["bytes after the password", command(1, ...counted("Foyer"), 0, 65), [NO_ERROR, INVALID]],
    ["an empty name", wifiSettings("", ""), [NO_ERROR, INVALID]],
    ["a zero within the name", wifiSettings("Foyer\0x", ""), [NO_ERROR, INVALID]],
    ["a name that is no UTF-8", command(1, 1, 0xff, 0), [NO_ERROR, INVALID]],
    ["a scan", command(4), [NO_ERROR, UNKNOWN_COMMAND]],
    ["an echo of the box's own packet", packet(2, [1]), []],
    ["another version", bytesOf("494d50524f56 02 03 02 0200 e6"), []],
    ["half a header", Buffer.from("IMPIMPROI"), []],
  ])("%s gets its due, and the next request its answer", (_, bytes, replies) => {
    const { ask } = cabled();
    expect(ask(bytes)).toEqual(replies);
    expect(ask(command(2))).toEqual([NO_ERROR, READY]);
  });

  test("a request may come a byte at a time", () => {
    const { ask } = cabled();
    expect([...command(2)].flatMap((byte) => ask(Buffer.of(byte), 0.1))).toEqual([NO_ERROR, READY]);
  });

  test("a packet that was cut does not swallow the request that comes a second later", () => {
    const { ask } = cabled();
    ask(wifiSettings("MyWirelessAP", "mysecurepassword").subarray(0, 15), 1);
    expect(ask(command(2))).toEqual([NO_ERROR, READY]);
  });
});
