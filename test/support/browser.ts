import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";
import { onTestFinished } from "vitest";

const candidates = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)),
  );
const executablePath = process.env.CHROMIUM ?? candidates.find(existsSync);

/** Under CI the tests run regardless, and fail if they cannot. */
export const lacksChromium = !process.env.CI && executablePath === undefined;

const QUIET = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--no-proxy-server",
];

export const launchChromium = () => chromium.launch({ executablePath, args: QUIET });

/** Opens a page. `trouble` gathers errors and dialogs, and `requests` the URLs it asks for. */
export async function visit(browser, url, options = {}) {
  const context = await browser.newContext(options);
  onTestFinished(() => context.close());
  const page = await context.newPage();
  const [trouble, requests]: string[][] = [[], []];
  page.on("pageerror", (error) => trouble.push(error.message));
  page.on("dialog", (dialog) => (trouble.push(dialog.message()), dialog.dismiss()));
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(url);
  const link = (text) => page.locator("#link", { hasText: text }).waitFor();
  return { page, trouble, requests, link };
}
