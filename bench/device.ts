/** The SDK's overhead, measured on the native test driver. The driver's threads count as ours. */

import { buildFixture } from "../tests/support/fixture.ts";
import { DENO, scratch, succeed } from "../tests/support/process.ts";
import { formatElapsed, formatNumber, printHeading, printRow } from "./timing.ts";

function runScenario(name) {
  using files = scratch();
  const args = [name, buildFixture(), files.path("run.sigmf-meta")];
  return JSON.parse(succeed(DENO, ["run", "-A", "bench/device_child.ts", ...args]));
}

function printStream() {
  const { gaps, cpuFraction } = runScenario("stream");
  const percent = formatNumber(100 * cpuFraction);
  printRow("streaming 31.25 MS/s for 10 s", `${gaps} gaps, ${percent}% of one core`);
}

function printRepeatedCapture() {
  const { medianMilliseconds } = runScenario("repeated");
  printRow("a repeated capture of 1,000 samples, median", formatElapsed(medianMilliseconds));
}

function printLargeCapture() {
  const { memoryRatio, memoryRatioWithCounts, stallMilliseconds, isIntact } = runScenario("large");
  if (!isIntact) throw new Error("The large capture has wrong samples.");
  printRow(
    "a capture of 128 Mi samples: memory",
    `${memoryRatio.toFixed(2)} times the samples; ` +
      `${memoryRatioWithCounts.toFixed(2)} at most once counts is read`,
  );
  printRow("the same: the event loop's longest stall", formatElapsed(stallMilliseconds));
}

function printRecording() {
  const { isIntact, peakBytes, measureMilliseconds, readMilliseconds } = runScenario("recording");
  const outcome = isIntact ? "every sample" : "samples lost";
  printRow(
    "recording 31.25 MS/s for 60 s",
    `${outcome}, ${formatNumber(peakBytes / 1e6)} MB at most`,
  );
  const ratio = formatNumber(measureMilliseconds / readMilliseconds);
  printRow(
    "measure on that recording",
    `${formatElapsed(measureMilliseconds)}, ${ratio} times as long as reading its file`,
  );
}

/** Prints the table of streaming, capturing and recording. */
export function device() {
  printHeading("Through the native test driver", "Work", "Result");
  printStream();
  printRepeatedCapture();
  printLargeCapture();
  printRecording();
}
