/** A user's worker that works until the SDK's threads have helped, also after they have been idle. */

import { measure } from "../../mod.ts";
import { countWorkerTasks } from "../../wasm/threads/pool.ts";
import { MAX_IDLE_WAIT_MS } from "../../wasm/threads/worker.ts";
import { residentCapture } from "../support/resident.ts";
import { delay } from "../support/scopes.ts";

const { A } = (await residentCapture(new Int16Array(2 ** 24).fill(16256))).channels;

function isHelped() {
  const [before, until] = [countWorkerTasks(), performance.now() + 20_000];
  while (countWorkerTasks() === before && performance.now() < until) measure(A);
  return countWorkerTasks() > before;
}

const volts = [1, 2, 3].map(() => A.volts().at(-1));
const first = isHelped();
await delay(1.2 * MAX_IDLE_WAIT_MS);
self.postMessage({ volts, helped: [first, isHelped()] });
