/** Opens `ps2000a view` in Chromium. */

import { assertEquals } from "@std/assert";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import process from "node:process";
import { chromium } from "playwright-core";
import { startCli } from "./process.ts";

function findBrowser() {
  const folders = process.env.PATH.split(delimiter);
  const found = process.env.CHROMIUM ??
    ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
      folders.map((folder) => join(folder, name))
    ).find(existsSync);
  if (found) return found;
  throw new Error("This needs Chromium. Install it, or name it in CHROMIUM.");
}

/** The page of a viewer with these arguments. Leaving it checks that the page had no error. */
export async function viewer(...args) {
  const executablePath = findBrowser();
  const command = startCli("view --no-open", ...args);
  const [url] = await command.until(/http:\S+(?=\n)/);
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-background-networking"],
  });
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on(
    "request",
    (request) =>
      /^(blob:|data:)/.test(request.url()) || request.url().startsWith(new URL(url).origin) ||
      errors.push(request.url()),
  );
  await page.goto(url);
  await page.waitForSelector("body[data-frames]", { timeout: 120_000 });
  const frames = () => page.evaluate(() => Number(document.body.dataset.frames));
  return {
    page,
    command,
    frames,
    async [Symbol.asyncDispose]() {
      await browser.close();
      await command[Symbol.asyncDispose]();
      assertEquals(errors, []);
    },
  };
}
