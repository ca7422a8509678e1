import { beforeAll, describe, expect, test } from "vitest";
import { ADDRESS, lacksNamespaces, OTHER_ADDRESS, runIsolated } from "./namespace.ts";

const hex = (text) => Buffer.from(text, "latin1").toString("hex");
/** The end of an A record: a length of four, then the address. */
const addressData = (address) => `0004${Buffer.from(address.split(".")).toString("hex")}`;

describe.skipIf(lacksNamespaces)("DNS-SD on Node (needs root, for a network namespace)", () => {
  let events, wire;
  beforeAll(async () => {
    const result = await runIsolated(new URL("exchange.ts", import.meta.url), ADDRESS);
    events = result.events;
    wire = result.packets.join(" ");
  });

  test("an announced service is found", () => {
    expect(events[0]).toEqual({ name: "Studio 1-a", address: ADDRESS, port: 9000, text: {} });
    expect(wire).toContain(hex("\x0aStudio 1-a\x06_ember\x04_tcp\x05local\x00"));
  });

  test("a second of the same name takes a number, and a moved port is the one announced", () => {
    expect(events[1]).toMatchObject({ name: "Studio 1-a (2)", port: 9100 });
    expect(events[1].text).toEqual({ version: "1.0" });
  });

  test("closing says goodbye", () => {
    expect(events[2]).toEqual({ lost: "Studio 1-a" });
  });

  test("only the bound interface's address is announced", () => {
    expect(wire).toContain(addressData(ADDRESS));
    expect(wire).not.toContain(addressData(OTHER_ADDRESS));
  });

  test("a host on loopback announces nothing", () => {
    expect(wire).not.toContain(hex("hidden"));
  });
});
