/** Workers help on each runtime and in a bundle, need no permission, and keep no script alive. */

import { assertEquals } from "@std/assert";
import { bundleForNode } from "../support/node.ts";
import { DENO, run, scratch, succeed } from "../support/process.ts";
import { checkScenarios, FAULTY_WORKER, NEEDS_WORKERS } from "../wasm/faults.ts";
import { bun } from "./tools.ts";

const SOURCE = "tests/packages/threads.ts";
const HELPED = `12345 ${navigator.hardwareConcurrency > 1 ? "helped" : "alone"}`;

Deno.test("on Deno, with no permission, from the source and from a bundle", () => {
  using files = scratch();
  const bundle = files.write("bundle.js", succeed(DENO, ["bundle", "--quiet", "--minify", SOURCE]));
  for (const program of [SOURCE, bundle]) {
    const { stdout, stderr } = run(DENO, ["run", "--quiet", "--no-prompt", program]);
    assertEquals([stdout.trim(), stderr], [HELPED, ""]);
  }
  // Reading is for the user's own worker, which is a file.
  assertEquals(succeed(DENO, ["run", "--allow-read", SOURCE, "worker"]).trim(), HELPED);
});

Deno.test("on Node and Bun, also inside a user's own worker", () => {
  const program = bundleForNode(SOURCE);
  for (const runtime of ["node", bun()]) {
    assertEquals(succeed(runtime, [program]).trim(), HELPED, runtime);
    assertEquals(succeed(runtime, [program, "worker"]).trim(), HELPED, runtime);
  }
});

Deno.test("where no worker may start, the same kernels run on one thread", () => {
  const program = bundleForNode(SOURCE);
  const major = parseInt(succeed("node", ["--print", "process.versions.node"]));
  const forbid = [major < 22 ? "--experimental-permission" : "--permission", "--allow-fs-read=*"];
  assertEquals(succeed("node", [...forbid, program, "briefly"]).trim(), "12345 alone");
});

const FAULT_SCENARIOS = [
  ...["throws", "traps", "exits", "terminated", "slow", "suspended"].flatMap((fault) => [
    `${fault}:statistics`,
    `${fault}:expression`,
  ]),
  ...["edges", "downsample", "ets", "spectrum", "filter"].map((job) => `suspended:${job}`),
];

Deno.test("a worker that fails in a task hangs nothing and corrupts nothing", NEEDS_WORKERS, () => {
  const program = bundleForNode(FAULTY_WORKER);
  checkScenarios("node", ["--expose-gc", program], FAULT_SCENARIOS);
  checkScenarios(DENO, ["run", "-A", "--v8-flags=--expose-gc", program], FAULT_SCENARIOS);
});
