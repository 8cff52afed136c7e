/** Runs scenarios of faulty_worker.ts, and checks what each must give. */

import { assertEquals } from "@std/assert";
import { succeed } from "../support/process.ts";

export const FAULTY_WORKER = "tests/wasm/faulty_worker.ts";

/** With one core, the pool starts no worker. */
export const NEEDS_WORKERS = { ignore: navigator.hardwareConcurrency < 2 };

function getExpectedResult(scenario) {
  const [fault, operation] = scenario.split(":");
  if (fault === "slow") return true;
  if (operation === "spectrum") return "declined";
  const overwritesInput = operation === "expression" || operation === "filter";
  return overwritesInput ? "PicoError WORKER_FAILED" : true;
}

export function checkScenarios(runtime, args, scenarios) {
  const lines = succeed(runtime, [...args, ...scenarios]).trim().split("\n");
  assertEquals(
    lines.map((line) => JSON.parse(line)),
    scenarios.map((scenario) => {
      const first = getExpectedResult(scenario);
      return { scenario, wasInjected: true, first, isIntact: true, later: true };
    }),
  );
}
