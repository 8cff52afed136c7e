/** The analysis functions in Chromium, which has no `process`, and by default no shared memory. */

import { assertEquals } from "@std/assert";
import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { findBrowser } from "../support/browser.ts";
import { bundle } from "../support/node.ts";
import { scratch } from "../support/process.ts";
import { EXPECTED } from "../wasm/workload.ts";

/** A page with these headers is cross-origin isolated, and so has SharedArrayBuffer. */
const ISOLATION = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};

Deno.test("large waveforms work in a browser, with and without shared memory", async () => {
  using files = scratch();
  const outfile = files.path("workload.js");
  const entryPoints = ["tests/wasm/workload.ts"];
  bundle({ entryPoints, outfile, format: "esm", platform: "browser", external: ["node:*"] });
  await using server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, ({ url }) => {
    const { pathname } = new URL(url);
    if (pathname === "/workload.js") {
      return new Response(readFileSync(outfile), {
        headers: { "content-type": "text/javascript" },
      });
    }
    const headers = { "content-type": "text/html", ...(pathname === "/isolated" ? ISOLATION : {}) };
    return new Response("<!doctype html>", { headers });
  });
  const args = ["--disable-background-networking"];
  const browser = await chromium.launch({ executablePath: findBrowser(), args });
  try {
    for (const [path, shared] of [["plain", "undefined"], ["isolated", "function"]]) {
      const page = await browser.newPage();
      await page.goto(`http://127.0.0.1:${server.addr.port}/${path}`);
      const outcome = await page.evaluate(`import("/workload.js").then(({ runWorkload }) =>
        [typeof SharedArrayBuffer, typeof process, runWorkload(2000000)])`);
      assertEquals(outcome, [shared, "undefined", EXPECTED]);
    }
  } finally {
    await browser.close();
  }
});
