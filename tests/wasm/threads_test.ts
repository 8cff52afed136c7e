/** The SDK's threads end with the worker that started them. */

import { assert, assertEquals } from "@std/assert";
import { readdirSync, readFileSync } from "node:fs";
import { delay } from "../support/scopes.ts";

/** The threads of this process that Deno has named as workers. */
function workerThreads() {
  return readdirSync("/proc/self/task").filter((id) => {
    try {
      return readFileSync(`/proc/self/task/${id}/comm`, "utf8").startsWith("worker");
    } catch {
      return false;
    }
  });
}

Deno.test("no thread is left when a user's worker is terminated", {
  ignore: Deno.build.os !== "linux" || navigator.hardwareConcurrency < 2,
}, async () => {
  const before = workerThreads();
  const added = () => workerThreads().filter((id) => !before.includes(id));
  const worker = new Worker(new URL("own_worker.ts", import.meta.url), { type: "module" });
  const { data } = await new Promise((resolve) => worker.onmessage = resolve);
  assertEquals(data, { volts: [1, 1, 1], helped: [true, true] });
  assert(added().length > 1);
  worker.terminate();
  for (let tries = 0; tries < 300 && added().length > 0; tries++) await delay(100);
  assertEquals(added(), []);
});
