/** Timing, checking that answers agree, and printing. */

/** The best of at least 3 runs and 0.4 s, in milliseconds, with a weighted sum of each result. */
export async function best(work) {
  let [milliseconds, arrays] = [Infinity];
  for (
    let runs = 0, began = performance.now();
    runs < 3 || performance.now() - began < 400;
    runs++
  ) {
    // Python frees a result at once, and the next run gets its memory. This does the same.
    if (milliseconds > 1) arrays = void gc();
    const start = performance.now();
    arrays = work();
    if (arrays instanceof Promise) arrays = await arrays;
    milliseconds = Math.min(milliseconds, performance.now() - start);
  }
  const digest = arrays.map((array) => {
    let sum = 0;
    for (let i = 0; i < array.length; i++) sum += Number(array[i]) * (i % 7 + 1);
    return sum;
  });
  return { milliseconds, digest };
}

/** The most bytes that this process has held. The peak that getrusage gives may be the parent's. */
export const peakMemory = () =>
  1024 * /VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1];

const figure = (value) => String(Number(value.toPrecision(3)));

/** A time in the unit that suits it. */
export const time = (milliseconds) =>
  milliseconds < 0.1 ? `${figure(1000 * milliseconds)} µs` : `${figure(milliseconds)} ms`;

/** Prints the head of a Markdown table. */
export function heading(title, ...columns) {
  console.log(`\n## ${title}\n\n| ${columns.join(" | ")} |\n|${" --- |".repeat(columns.length)}`);
}

export const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
export const verdict = (met) => met ? "met" : "**missed**";

/**
 * Prints how many times as fast as each rival we are. `targets` has the least such figure for some.
 * Answers that differ by more than `tolerance` end the benchmark.
 */
export function compare(name, ours, rivals, targets = {}, tolerance = 1e-12) {
  const cells = Object.entries(rivals).map(([rival, result]) => {
    if (!result) return "";
    const same = result.digest.length === ours.digest.length &&
      result.digest.every((sum, i) => Math.abs(sum - ours.digest[i]) <= tolerance * Math.abs(sum));
    if (!same) {
      throw new Error(`${name}: ${rival} gives ${result.digest}, and we give ${ours.digest}`);
    }
    const speed = result.milliseconds / ours.milliseconds;
    return `${figure(speed)}×${
      rival in targets ? ` (${figure(targets[rival])}×: ${verdict(speed >= targets[rival])})` : ""
    }`;
  });
  row(name, time(ours.milliseconds), ...cells);
}
