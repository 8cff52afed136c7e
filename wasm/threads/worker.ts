/** Starts the package's worker threads. They are optional: no result depends on one starting. */

import { hostProcess } from "../../internal/host.ts";
import { readFreeAddressSpace } from "../memory/address_space.ts";

/**
 * An idle worker returns to its event loop after this time. Only there can Deno end it and free its
 * memory, which is needed when its parent is a user's worker that has ended.
 */
export const MAX_IDLE_WAIT_MS = 1000;

/**
 * The options of every worker. Its program is text, so that a bundle or an executable needs no
 * extra file. It inherits none of the user's flags, such as a loader.
 */
export const WORKER_OPTIONS = { eval: true, execArgv: [], env: {} };

/** A worker of Node 20 reserves 0.9 GiB of addresses. As much again is left for the program. */
const ADDRESS_SPACE_PER_WORKER = 2 * 2 ** 30;

/** Returns how many workers fit in the address space. Starting one too many aborts the process. */
export function countAffordableWorkers(): number {
  return Math.floor(readFreeAddressSpace() / ADDRESS_SPACE_PER_WORKER);
}

/** Starts a worker that does not keep the process alive. Returns false if the runtime refuses. */
export function startWorker(source: string, workerData: object): boolean {
  try {
    const { Worker } = hostProcess().getBuiltinModule("node:worker_threads");
    const worker = new Worker(source, { ...WORKER_OPTIONS, workerData });
    // Without a listener, a worker's failure would be an uncaught error in the user's program.
    worker.on("error", () => {});
    worker.unref();
    return true;
  } catch {
    return false;
  }
}
