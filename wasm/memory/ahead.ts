/**
 * Advice that is given on a thread of its own, on Deno. A nonblocking FFI call would be simpler, but
 * it may outlast a test of the user's, which Deno then fails for a leak.
 */

import { hostProcess } from "../../internal/host.ts";
import { LONGEST_WAIT } from "../threads/protocol.ts";

/** The places in the mailbox. The first is 1 while a request waits. */
const FULL = 0, ADDRESS = 1, BYTES = 2, ADVICE = 3;

const SOURCE = `
const { libc, mailbox } = process.getBuiltinModule("node:worker_threads").workerData;
const { madvise } = Deno.dlopen(libc, {
  madvise: { parameters: ["usize", "usize", "i32"], result: "i32" },
}).symbols;
const box = new BigInt64Array(mailbox);
function work() {
  while (Atomics.wait(box, ${FULL}, 0n, ${LONGEST_WAIT}) !== "timed-out") {
    if (Atomics.load(box, ${FULL}) === 0n) continue;
    const request = [box[${ADDRESS}], box[${BYTES}], Number(box[${ADVICE}])];
    Atomics.store(box, ${FULL}, 0n);
    madvise(...request);
  }
  setTimeout(work);
}
work();
`;

let box: BigInt64Array | undefined;
let requests = 0;

function start(libc: string): void {
  try {
    const mailbox = new SharedArrayBuffer(8 * (ADVICE + 1));
    const { Worker } = hostProcess().getBuiltinModule("node:worker_threads");
    const workerData = { libc, mailbox };
    new Worker(SOURCE, { eval: true, execArgv: [], env: {}, workerData })
      .on("error", () => {})
      .unref();
    box = new BigInt64Array(mailbox);
  } catch {
    // The pages are made ready as they are written to.
  }
}

/** Has `madvise` called late, or never. So the advice must be harmless to any memory. */
export function adviseLater(libc: string, address: bigint, bytes: bigint, advice: number): void {
  // Starting takes longer than one array gains, so it waits for a sign that more will come.
  if (++requests === 2) return start(libc);
  if (!box || Atomics.load(box, FULL) !== 0n) return;
  box.set([address, bytes, BigInt(advice)], ADDRESS);
  Atomics.store(box, FULL, 1n);
  Atomics.notify(box, FULL);
}
