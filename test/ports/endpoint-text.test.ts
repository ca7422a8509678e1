import fc from "fast-check";
import { expect, test } from "vitest";
import { Endpoint } from "../../src/ports/datagram.ts";
import { formatAddress, formatEndpoint, parseEndpoint } from "../../src/ports/endpoint-text.ts";

test.each([
  ["10.0.0.7", "10.0.0.7:5568"],
  ["255.255.255.255:1", "255.255.255.255:1"],
  ["FD00:0:0:0:0:0:0:7", "[fd00::7]:5568"],
  ["[::1]", "[::1]:5568"],
  ["[fe80::1%eth0]:9", "[fe80::1%eth0]:9"],
])("%s is read as %s", (text, expected) => {
  expect(formatEndpoint(parseEndpoint(text, 5568))).toBe(expected);
});

test.each(
  ["", "desk", "1.2.3", "1.2.3.4.5", "1.2.3.256", "01.2.3.4", "1.2.3.4:", "1.2.3.4:65536"].concat([
    "1.2.3.4x",
    "[1.2.3.4]:5",
    "1::2::3",
    "1:2:3:4:5:6:7",
    "::12345",
    ":::",
    "::g",
    "[::1]x",
  ]),
)("%j is refused with an example", (text) => {
  expect(() => parseEndpoint(text, 5568)).toThrow("Write it like 10.0.0.7");
});

test("an IPv6 address is written as the URL standard writes it, and read back", () => {
  const group = fc.oneof(fc.constant(0), fc.nat(0xffff));
  fc.assert(
    fc.property(fc.array(group, { minLength: 8, maxLength: 8 }), (groups) => {
      const long = groups.map((value) => value.toString(16)).join(":");
      const endpoint = parseEndpoint(long, 1);
      expect(`[${formatAddress(endpoint)}]`).toBe(new URL(`http://[${long}]`).hostname);
      expect(parseEndpoint(formatEndpoint(endpoint), 2).equals(endpoint)).toBe(true);
    }),
  );
});

test("endpoints differ by version, address, zone and port", () => {
  const texts = ["0.0.0.1", "::1", "::2", "1::1", "::1%a", "[::1]:2"];
  const endpoints = texts.map((text) => parseEndpoint(text, 1));
  for (const one of endpoints) {
    const copy = new Endpoint().copyFrom(one);
    expect(endpoints.filter((other) => other.equals(copy))).toEqual([one]);
  }
});

test("multicast addresses are told from others", () => {
  const texts = ["224.0.0.1", "239.255.0.1", "ff18::1", "223.1.1.1", "240.0.0.1", "fe80::1"];
  const multicast = texts.filter((text) => parseEndpoint(text, 1).isMulticast);
  expect(multicast).toEqual(texts.slice(0, 3));
});
