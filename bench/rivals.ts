/**
 * The programs that the benchmarks compare with: plain JavaScript, C and Python.
 *
 * Each function returns a list of arrays, whose checksums must equal ours.
 */

import process from "node:process";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { succeed } from "../tests/support/process.ts";

const INT16_MIN = -32768;
const INT16_MAX = 32767;

/** Allocates one value for each block of `ratio` counts, a short last block included. */
export function allocateBlockOutput(counts, ratio) {
  return new Int16Array(Math.ceil(counts.length / ratio));
}

/** The kernels as plain JavaScript loops. Without output arrays, they allocate their own. */
export const PLAIN_LOOPS = {
  aggregate(
    counts,
    ratio,
    [minima, maxima] = [allocateBlockOutput(counts, ratio), allocateBlockOutput(counts, ratio)],
  ) {
    for (let block = 0, i = 0; i < counts.length; block++) {
      const end = Math.min(counts.length, i + ratio);
      let min = INT16_MAX;
      let max = INT16_MIN;
      for (; i < end; i++) {
        if (counts[i] < min) min = counts[i];
        if (counts[i] > max) max = counts[i];
      }
      minima[block] = min;
      maxima[block] = max;
    }
    return [minima, maxima];
  },

  average(counts, ratio, [means] = [allocateBlockOutput(counts, ratio)]) {
    for (let block = 0, i = 0; i < counts.length; block++) {
      const start = i;
      const end = Math.min(counts.length, start + ratio);
      let sum = 0;
      for (; i < end; i++) sum += counts[i];
      means[block] = Math.floor(sum / (end - start) + 0.5);
    }
    return [means];
  },

  volts(counts, scale, offset, out) {
    for (let i = 0; i < counts.length; i++) out[i] = counts[i] * scale - offset;
    return [out];
  },

  statistics(counts) {
    let min = INT16_MAX;
    let max = INT16_MIN;
    let sum = 0;
    let sumOfSquares = 0;
    for (let i = 0; i < counts.length; i++) {
      if (counts[i] < min) min = counts[i];
      if (counts[i] > max) max = counts[i];
      sum += counts[i];
      sumOfSquares += counts[i] * counts[i];
    }
    return [[min, max, sum / counts.length, Math.sqrt(sumOfSquares / counts.length)]];
  },
};

/** Declares a function of reference.c. Each begins with the counts and their number. */
function declareCFunction(...parameters) {
  return { parameters: ["buffer", "usize", ...parameters], result: "void" };
}

/** Compiles bench/reference.c in a scratch folder, and returns the functions of `PLAIN_LOOPS` in C. */
export function compileReference(files) {
  const library = files.path("reference.so");
  succeed("gcc", ["-O3", "-march=native", "-shared", "-fPIC", "-o", library, "bench/reference.c"]);
  const { symbols: c } = Deno.dlopen(library, {
    aggregate: declareCFunction("usize", "buffer", "buffer"),
    average: declareCFunction("usize", "buffer"),
    volts: declareCFunction("f32", "f32", "buffer"),
    statistics: declareCFunction("buffer"),
  });
  return {
    aggregate(
      counts,
      ratio,
      [minima, maxima] = [allocateBlockOutput(counts, ratio), allocateBlockOutput(counts, ratio)],
    ) {
      c.aggregate(counts, BigInt(counts.length), BigInt(ratio), minima, maxima);
      return [minima, maxima];
    },
    average(counts, ratio, [means] = [allocateBlockOutput(counts, ratio)]) {
      c.average(counts, BigInt(counts.length), BigInt(ratio), means);
      return [means];
    },
    volts(counts, scale, offset, out) {
      c.volts(counts, BigInt(counts.length), scale, offset, out);
      return [out];
    },
    statistics(counts) {
      const out = new Float64Array(4);
      c.statistics(counts, BigInt(counts.length), out);
      const [min, max, sum, sumOfSquares] = out;
      return [[min, max, sum / counts.length, Math.sqrt(sumOfSquares / counts.length)]];
    },
  };
}

/**
 * Starts bench/rivals.py on `counts`. The result's `time(name, length, ...args)` has it run that job
 * on the first `length` counts, and returns the timing.
 */
export function startPython(files, counts) {
  const child = new Deno.Command(process.env.PYTHON ?? "/usr/bin/python3", {
    args: ["bench/rivals.py", files.write("samples", new Uint8Array(counts.buffer))],
    stdin: "piped",
    stdout: "piped",
    env: { OPENBLAS_NUM_THREADS: "1" },
  }).spawn();
  const input = child.stdin.getWriter();
  const lines = createInterface({ input: Readable.fromWeb(child.stdout) })[Symbol.asyncIterator]();
  return {
    async time(...job) {
      await input.write(new TextEncoder().encode(`${JSON.stringify(job)}\n`));
      const { value: line } = await lines.next();
      if (line) return JSON.parse(line);
      throw new Error(
        "The benchmark needs NumPy, SciPy and pandas. docs/development.md says what to install.",
      );
    },
    async [Symbol.asyncDispose]() {
      // The pipe is broken if Python has already failed.
      await input.close().catch(() => {});
      await child.status;
    },
  };
}
