/**
 * The pool survives the failure of a worker, and its threads end with the thread that started them.
 */

import { assert, assertEquals } from "@std/assert";
import { DENO, succeed } from "../support/process.ts";
import { checkScenarios, FAULTY_WORKER, NEEDS_WORKERS } from "./faults.ts";
import { slowTest } from "../support/effort.ts";

// tests/packages/threads_test.ts has every fault and every kind of job, on Deno and on Node.
slowTest(
  "a job outlives a worker that traps, exits or is suspended in a task",
  NEEDS_WORKERS,
  () => {
    const args = ["run", "-A", "--v8-flags=--expose-gc", FAULTY_WORKER];
    checkScenarios(DENO, args, ["traps:statistics", "exits:filter", "suspended:statistics"]);
  },
);

slowTest("no thread is left when a user's worker is terminated", {
  ignore: Deno.build.os !== "linux" || NEEDS_WORKERS.ignore,
}, () => {
  const output = succeed(DENO, ["run", "-A", "tests/wasm/thread_count.ts"]);
  const { data, during, after } = JSON.parse(output);
  assertEquals(data, { volts: [1, 1, 1], helped: [true, true] });
  assert(during > 1);
  assertEquals(after, 0);
});
