/** A user's worker that works until the SDK's threads have helped, also after they have been idle. */

import { measure } from "../../mod.ts";
import { tasksDoneByWorkers } from "../../wasm/threads/pool.ts";
import { LONGEST_WAIT } from "../../wasm/threads/protocol.ts";
import { residentCapture } from "../support/resident.ts";
import { delay } from "../support/scopes.ts";

const { A } = (await residentCapture(new Int16Array(2 ** 24).fill(16256))).channels;

function isHelped() {
  const [before, until] = [tasksDoneByWorkers(), performance.now() + 20_000];
  while (tasksDoneByWorkers() === before && performance.now() < until) measure(A);
  return tasksDoneByWorkers() > before;
}

const volts = [1, 2, 3].map(() => A.volts().at(-1));
const first = isHelped();
await delay(1.2 * LONGEST_WAIT);
self.postMessage({ volts, helped: [first, isHelped()] });
