/** Each mutant of a binary file gives a capture or a PicoError, in little time and memory. */

import { assert, assertEquals } from "@std/assert";
import { DENO, start } from "../support/process.ts";
import { slowTest } from "../support/effort.ts";

const SEED = 2000, COUNT = 600;
/** The caps are far above what any input needs, and far below what a false size would take. */
const MAX_SECONDS = 2, MAX_MEBIBYTES = 400;

slowTest("seeded mutants of every binary format are read or refused, within caps", async () => {
  // In a process of its own, which is ended if it hangs.
  const args = ["run", "-A", "tests/formats/fuzz_binary.ts", `${SEED}`, `${COUNT}`];
  await using fuzzer = start(DENO, args);
  const { code, output } = await fuzzer.ended;
  assertEquals(code, 0, output);
  const { opened, failures, slowest, mebibytes } = JSON.parse(output);
  assertEquals(failures, []);
  assert(slowest < MAX_SECONDS, `One input took ${slowest} s.`);
  assert(mebibytes < MAX_MEBIBYTES, `The process took ${mebibytes} MiB.`);
  // Mutants that all failed at the first check, or all passed, would show nothing.
  for (const [kind, count] of Object.entries(opened)) {
    assert(count > COUNT / 50 && count < 0.9 * COUNT, `${count} mutants of ${kind} opened.`);
  }
});
