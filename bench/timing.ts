/**
 * Times work, checks that two programs computed the same result, and prints Markdown tables.
 *
 * A timing is `{ milliseconds, digest }`: the shortest of several runs, and a checksum of each array
 * in the result. bench/rivals.py times by the same rules.
 */

const MIN_RUNS = 5;
const MIN_TOTAL_MILLISECONDS = 400;
/** Garbage is collected between runs that take longer than this. */
const MIN_COLLECTED_MILLISECONDS = 1;
/** The collector's background threads compete with the work for this long after `gc()`. */
const COLLECTOR_PAUSE_MILLISECONDS = 10;
/** A checksum weights the elements 1, 2, ..., 7, 1, ..., so that it depends on their order. */
const CHECKSUM_PERIOD = 7;
const SIGNIFICANT_DIGITS = 2;

function computeChecksum(array) {
  let sum = 0;
  for (let i = 0; i < array.length; i++) sum += Number(array[i]) * (i % CHECKSUM_PERIOD + 1);
  return sum;
}

/**
 * Runs `work` repeatedly, and returns its timing.
 *
 * @param work The function to time. It may return a promise.
 * @param toArrays Turns its result into the arrays to check. By default the result is those arrays.
 * @param prepare Runs before each run, and is not timed.
 */
export async function timeBestRun(work, toArrays = (arrays) => arrays, prepare = undefined) {
  let milliseconds = Infinity;
  let result;
  const earliestEnd = performance.now() + MIN_TOTAL_MILLISECONDS;
  for (let runs = 0; runs < MIN_RUNS || performance.now() < earliestEnd; runs++) {
    // Python frees a result at once, so its next run reuses the memory. This gives us the same.
    if (milliseconds > MIN_COLLECTED_MILLISECONDS) {
      result = undefined;
      gc();
      await new Promise((resolve) => setTimeout(resolve, COLLECTOR_PAUSE_MILLISECONDS));
    }
    if (prepare) await prepare();
    const start = performance.now();
    result = work();
    if (result instanceof Promise) result = await result;
    milliseconds = Math.min(milliseconds, performance.now() - start);
  }
  const arrays = await toArrays(result);
  return { milliseconds, digest: arrays.map(computeChecksum) };
}

/** Returns this process's peak resident memory in bytes. getrusage may report its parent's. */
export function readPeakMemory() {
  const [, kibibytes] = /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"));
  return 1024 * Number(kibibytes);
}

/** Formats a number to the digits that a benchmark can reproduce. */
export function formatNumber(value) {
  return String(Number(value.toPrecision(SIGNIFICANT_DIGITS)));
}

/** Formats a duration in µs or ms. */
export function formatElapsed(milliseconds) {
  if (milliseconds < 0.1) return `${formatNumber(1000 * milliseconds)} µs`;
  return `${formatNumber(milliseconds)} ms`;
}

/** Formats one timing's duration as a multiple of another's. */
export function formatTimeRatio(numerator, denominator) {
  return formatNumber(numerator.milliseconds / denominator.milliseconds);
}

/** Prints a table's title and its column headings. */
export function printHeading(title, ...columns) {
  console.log(`\n## ${title}\n`);
  printRow(...columns);
  printRow(...columns.map(() => "---"));
}

/** Prints one row of a table. */
export function printRow(...cells) {
  console.log(`| ${cells.join(" | ")} |`);
}

/** Throws if the checksums of two timings differ by more than the relative `tolerance`. */
export function checkSameResult(label, ours, rivalName, theirs, tolerance = 1e-12) {
  const agrees = (sum, i) => Math.abs(sum - ours.digest[i]) <= tolerance * Math.abs(sum);
  if (theirs.digest.length === ours.digest.length && theirs.digest.every(agrees)) return;
  throw new Error(`${label}: ${rivalName} gives ${theirs.digest}, and we give ${ours.digest}`);
}

/** Prints our time, and its ratio to each rival's. `rivals` has their timings by name. */
export function printTimeRatios(label, ours, rivals, tolerance) {
  for (const [name, theirs] of Object.entries(rivals)) {
    checkSameResult(label, ours, name, theirs, tolerance);
  }
  const ratios = Object.values(rivals).map((theirs) => formatTimeRatio(ours, theirs));
  printRow(label, formatElapsed(ours.milliseconds), ...ratios);
}

/** Prints our time, and our speed-up over each rival. `rivals` has their timings by name. */
export function printSpeedUps(label, ours, rivals) {
  for (const [name, theirs] of Object.entries(rivals)) checkSameResult(label, ours, name, theirs);
  const speedUps = Object.values(rivals).map((theirs) => `${formatTimeRatio(theirs, ours)}×`);
  printRow(label, formatElapsed(ours.milliseconds), ...speedUps);
}
