import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { devicePage } from "../../hosts/node/page.ts";
import { served } from "./served.ts";

test("the page is one file of at most 30 KB gzipped, which refers to no other", () => {
  expect(devicePage().length).toBeLessThanOrEqual(30_000);
  const text = gunzipSync(devicePage()).toString();
  expect(text.match(/\b(src|href)="(?!data:)|@import|url\((?!\w[,.[)])|innerHTML/g)).toBeNull();
});

test("it is served at / without the password, unless it is switched off", async () => {
  const on = await fetch((await served({}, { password: "p" }, { page: devicePage })).url);
  expect(on.headers.get("content-security-policy")).toContain("default-src 'none'");
  expect(await on.text()).toMatch(/^<!doctype html>/);
  const off = await fetch((await served({}, { page: false }, { page: devicePage })).url);
  expect(off.status).toBe(404);
});
