/** Terminates a user's worker that has used the pool, and prints the threads before and after. */

import { readdirSync, readFileSync } from "node:fs";

/** The threads of this process that Deno has named as workers. */
function countWorkerThreads() {
  return readdirSync("/proc/self/task").filter((id) => {
    try {
      return readFileSync(`/proc/self/task/${id}/comm`, "utf8").startsWith("worker");
    } catch {
      return false;
    }
  }).length;
}

const worker = new Worker(new URL("own_worker.ts", import.meta.url), { type: "module" });
const { data } = await new Promise((resolve) => worker.onmessage = resolve);
const during = countWorkerThreads();
worker.terminate();
for (let tries = 0; tries < 300 && countWorkerThreads() > 0; tries++) {
  await new Promise((resolve) => setTimeout(resolve, 100));
}
console.log(JSON.stringify({ data, during, after: countWorkerThreads() }));
