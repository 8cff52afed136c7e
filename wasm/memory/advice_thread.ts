/**
 * Calls `madvise` on a worker thread, on Deno. A nonblocking FFI call would be simpler, but it can
 * outlast a user's test, which Deno's sanitizer then fails for a leak.
 */

import { countAffordableWorkers, MAX_IDLE_WAIT_MS, startWorker } from "../threads/worker.ts";

/** The indices of the mailbox's fields. `PENDING` is 1 from a request until the worker reads it. */
const PENDING = 0;
const ADDRESS = 1;
const BYTES = 2;
const ADVICE = 3;
const MAILBOX_LENGTH = 4;

/** Starting the worker costs more than one array gains, so it starts on the second request. */
const STARTING_REQUEST = 2;

const WORKER_SOURCE = `
const { libc, mailbox } = process.getBuiltinModule("node:worker_threads").workerData;
const { madvise } = Deno.dlopen(libc, {
  madvise: { parameters: ["usize", "usize", "i32"], result: "i32" },
}).symbols;
const fields = new BigInt64Array(mailbox);
function serve() {
  while (Atomics.wait(fields, ${PENDING}, 0n, ${MAX_IDLE_WAIT_MS}) !== "timed-out") {
    if (Atomics.load(fields, ${PENDING}) === 0n) continue;
    const request = [fields[${ADDRESS}], fields[${BYTES}], Number(fields[${ADVICE}])];
    Atomics.store(fields, ${PENDING}, 0n);
    madvise(...request);
  }
  setTimeout(serve);
}
serve();
`;

let fields: BigInt64Array | undefined;
let requestCount = 0;

function start(libc: string): void {
  if (countAffordableWorkers() < 1) return;
  const mailbox = new SharedArrayBuffer(MAILBOX_LENGTH * BigInt64Array.BYTES_PER_ELEMENT);
  if (startWorker(WORKER_SOURCE, { libc, mailbox })) fields = new BigInt64Array(mailbox);
}

/**
 * Requests a call of `madvise`. Nothing waits for it, and it may come late or never, so the advice
 * must be harmless to whatever occupies the address by then.
 */
export function adviseLater(libc: string, address: bigint, bytes: bigint, advice: number): void {
  requestCount++;
  if (requestCount === STARTING_REQUEST) return start(libc);
  if (!fields || Atomics.load(fields, PENDING) !== 0n) return;
  fields[ADDRESS] = address;
  fields[BYTES] = bytes;
  fields[ADVICE] = BigInt(advice);
  Atomics.store(fields, PENDING, 1n);
  Atomics.notify(fields, PENDING);
}
