/**
 * How threads share tasks. A task is one call of a kernel, written as a row of doubles. Tickets count
 * up for ever, and each thread takes the next that nobody has. So a worker that is late, or never
 * starts, holds nothing up.
 */

/** The counters, as indices into an Int32Array. Each has a cache line to itself. */
export const TAKEN = 0, POSTED = 16, DONE = 32, FAILED = 48, PAGES = 64;
/** The bytes of the counters. The rows follow. */
export const COUNTER_BYTES = 512;
/** The rows, which tickets go round. */
export const ROWS = 1024;
/** The places in a row: the kernel's number, the count of arguments, those, and the result. */
export const KERNEL = 0, COUNT = 1, ARGUMENTS = 2, RESULT = 15, ROW_LENGTH = 16;
/** Each thread has this much memory to work in. Its address follows a task's own arguments. */
export const AREA_BYTES = 2 * 2 ** 20 + 2 ** 12;
/**
 * After so many idle milliseconds a worker lets its event loop turn. Only then does Deno end it, and
 * free its memory, if it belongs to a worker of the user's that has ended.
 */
export const LONGEST_WAIT = 1000;

/**
 * A worker's program. It is text, so that it needs no file in a bundle or an executable. Each worker
 * starts the next, because Deno holds up the thread that starts one.
 */
export const WORKER_SOURCE = `
const { Worker, workerData } = process.getBuiltinModule("node:worker_threads");
const { source, options, module: compiled, memory, names, at, areas: [area, ...areas] } = workerData;
try {
  if (areas.length > 0) {
    new Worker(source, { ...options, workerData: { ...workerData, areas } }).on("error", () => {});
  }
} catch {}
const kernels = new WebAssembly.Instance(compiled, { env: { memory } }).exports;
const counters = new Int32Array(memory.buffer, at, ${COUNTER_BYTES / 4});
const rows = new Float64Array(memory.buffer, at + ${COUNTER_BYTES}, ${ROWS * ROW_LENGTH});
let pages = 0;
function work() {
  for (;;) {
    const ticket = Atomics.load(counters, ${TAKEN});
    const woken = Atomics.wait(counters, ${POSTED}, ticket, ${LONGEST_WAIT});
    if (woken === "timed-out") return setTimeout(work);
    if (woken === "ok") continue;
    if (Atomics.compareExchange(counters, ${TAKEN}, ticket, ticket + 1) !== ticket) continue;
    try {
      // This shows the thread how far the memory has grown.
      if (pages < Atomics.load(counters, ${PAGES})) pages = memory.grow(0);
      const row = (ticket & ${ROWS - 1}) * ${ROW_LENGTH};
      const own = rows.subarray(row + ${ARGUMENTS}, row + ${ARGUMENTS} + rows[row + ${COUNT}]);
      rows[row + ${RESULT}] = kernels[names[rows[row + ${KERNEL}]]](...own, area);
    } catch {
      Atomics.store(counters, ${FAILED}, 1);
    }
    Atomics.add(counters, ${DONE}, 1);
    Atomics.notify(counters, ${DONE});
  }
}
work();
`;
