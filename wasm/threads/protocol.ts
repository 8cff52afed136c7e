/**
 * The task queue in shared memory, and the program of the workers that serve it.
 *
 * A task is one kernel call, written as a row of doubles in a ring. Tasks are numbered with
 * tickets, which count up and wrap at 32 bits. The caller writes rows and advances `POSTED`. Every
 * thread, the caller included, claims the next ticket by a compare-and-swap on `CLAIMED`, runs its
 * task, and increments `FINISHED`. The caller thus waits only for tasks that a worker has already
 * claimed.
 */

import { MAX_IDLE_WAIT_MS } from "./worker.ts";

/** The indices of the queue's counters in an Int32Array. Each has a cache line to itself. */
export const Counter = {
  CLAIMED: 0,
  POSTED: 16,
  FINISHED: 32,
  /** 1 once a worker's task has thrown or trapped. */
  FAILED: 48,
  /** The size of the memory in pages, as the caller last saw it. */
  PAGES: 64,
  /** 1 once the workers should exit. */
  STOPPED: 80,
} as const;

/** The length of the counters' array. */
export const COUNTERS_LENGTH = 128;

/** The indices of a task's fields in its row. */
export const Field = { KERNEL: 0, ARGUMENT_COUNT: 1, ARGUMENTS: 2, RESULT: 15 } as const;

/** The doubles in a row. */
export const ROW_LENGTH = 16;

/** The rows in the ring. It is a power of two, so that a ticket's low bits select its row. */
export const ROW_COUNT = 1024;

/** The size of each thread's scratch memory, whose address is the last argument of every task. */
export const SCRATCH_BYTES = 2 * 2 ** 20 + 2 ** 12;

/** A worker's program. Each worker starts the next, because starting one blocks a Deno thread. */
export const WORKER_SOURCE = `
const { Worker, workerData } = process.getBuiltinModule("node:worker_threads");
const { source, options, module: compiled, memory, kernelNames, countersAt, rowsAt } = workerData;
const [scratch, ...scratchAddresses] = workerData.scratchAddresses;
try {
  if (scratchAddresses.length > 0) {
    const nextData = { ...workerData, scratchAddresses };
    new Worker(source, { ...options, workerData: nextData }).on("error", () => {});
  }
} catch {
  // The threads that exist do the work.
}
const kernels = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
const counters = new Int32Array(memory.buffer, countersAt, ${COUNTERS_LENGTH});
const rows = new Float64Array(memory.buffer, rowsAt, ${ROW_COUNT * ROW_LENGTH});
let knownPages = 0;

function runTask(ticket) {
  // Growing by zero makes this thread see how far another thread has grown the memory.
  if (knownPages < Atomics.load(counters, ${Counter.PAGES})) knownPages = memory.grow(0);
  const row = (ticket & ${ROW_COUNT - 1}) * ${ROW_LENGTH};
  const kernel = kernels[kernelNames[rows[row + ${Field.KERNEL}]]];
  const first = row + ${Field.ARGUMENTS};
  const args = rows.subarray(first, first + rows[row + ${Field.ARGUMENT_COUNT}]);
  rows[row + ${Field.RESULT}] = kernel(...args, scratch);
}

function serve() {
  while (Atomics.load(counters, ${Counter.STOPPED}) === 0) {
    const ticket = Atomics.load(counters, ${Counter.CLAIMED});
    // The wait returns "not-equal" at once if a posted task is unclaimed.
    const outcome = Atomics.wait(counters, ${Counter.POSTED}, ticket, ${MAX_IDLE_WAIT_MS});
    if (outcome === "timed-out") return setTimeout(serve);
    if (outcome === "ok") continue;
    const claimed = Atomics.compareExchange(counters, ${Counter.CLAIMED}, ticket, ticket + 1);
    if (claimed !== ticket) continue;
    try {
      runTask(ticket);
    } catch {
      Atomics.store(counters, ${Counter.FAILED}, 1);
    }
    Atomics.add(counters, ${Counter.FINISHED}, 1);
    Atomics.notify(counters, ${Counter.FINISHED});
  }
}
serve();
`;
