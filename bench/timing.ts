/** Timing, checking that answers agree, and printing. */

/**
 * The best of at least 5 runs and 0.4 s, in milliseconds, with a weighted sum of each of the arrays
 * that `arraysOf` makes of the result. `prepare` comes before each run, and is not timed.
 */
export async function best(work, arraysOf = (arrays) => arrays, prepare = undefined) {
  let milliseconds = Infinity;
  let result;
  const began = performance.now();
  for (let runs = 0; runs < 5 || performance.now() - began < 400; runs++) {
    // Python frees a result at once, and the next run gets its memory. This does the same.
    if (milliseconds > 1) {
      result = undefined;
      gc();
      // The collector goes on for a moment, on the core that the work needs.
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
    if (prepare) await prepare();
    const start = performance.now();
    result = work();
    if (result instanceof Promise) result = await result;
    milliseconds = Math.min(milliseconds, performance.now() - start);
  }
  const arrays = await arraysOf(result);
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

/** Our time as a multiple of a rival's. */
export const multiple = (ours, theirs) => figure(ours.milliseconds / theirs.milliseconds);

/** Ends the benchmark if two answers differ by more than `tolerance`. */
export function checkSame(name, ours, rival, theirs, tolerance = 1e-12) {
  const same = theirs.digest.length === ours.digest.length &&
    theirs.digest.every((sum, i) => Math.abs(sum - ours.digest[i]) <= tolerance * Math.abs(sum));
  if (!same) {
    throw new Error(`${name}: ${rival} gives ${theirs.digest}, and we give ${ours.digest}`);
  }
}

/** Prints our time, and what multiple that is of each rival's. */
export function compareTimes(name, ours, rivals, tolerance) {
  for (const [rival, theirs] of Object.entries(rivals)) {
    checkSame(name, ours, rival, theirs, tolerance);
  }
  row(
    name,
    time(ours.milliseconds),
    ...Object.values(rivals).map((theirs) => multiple(ours, theirs)),
  );
}

/** Prints our time, and how many times as fast as each rival that is. */
export function compare(name, ours, rivals) {
  for (const [rival, theirs] of Object.entries(rivals)) checkSame(name, ours, rival, theirs);
  row(
    name,
    time(ours.milliseconds),
    ...Object.values(rivals).map((theirs) => `${multiple(theirs, ours)}×`),
  );
}
