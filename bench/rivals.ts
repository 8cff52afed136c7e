/** The same work in plain JavaScript, in C and in Python. */

import process from "node:process";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { succeed } from "../tests/support/process.ts";

export const outputFor = (x, ratio) => new Int16Array(Math.ceil(x.length / ratio));

/** Plain loops. */
export const plain = {
  aggregate(x, ratio, [min, max] = [outputFor(x, ratio), outputFor(x, ratio)]) {
    for (let block = 0, i = 0; i < x.length; block++) {
      let [low, high] = [32767, -32768];
      for (const end = Math.min(x.length, i + ratio); i < end; i++) {
        if (x[i] < low) low = x[i];
        if (x[i] > high) high = x[i];
      }
      min[block] = low;
      max[block] = high;
    }
    return [min, max];
  },
  average(x, ratio, [means] = [outputFor(x, ratio)]) {
    for (let block = 0, i = 0; i < x.length; block++) {
      const [start, end] = [i, Math.min(x.length, i + ratio)];
      let sum = 0;
      for (; i < end; i++) sum += x[i];
      means[block] = Math.floor(sum / (end - start) + 0.5);
    }
    return [means];
  },
  volts(x, scale, offset, out) {
    for (let i = 0; i < x.length; i++) out[i] = x[i] * scale - offset;
    return [out];
  },
  statistics(x) {
    let [low, high, sum, squares] = [32767, -32768, 0, 0];
    for (let i = 0; i < x.length; i++) {
      if (x[i] < low) low = x[i];
      if (x[i] > high) high = x[i];
      sum += x[i];
      squares += x[i] * x[i];
    }
    return [[low, high, sum / x.length, Math.sqrt(squares / x.length)]];
  },
};

/** bench/reference.c, compiled here. Its results are allocated as ours are. */
export function compiled(files) {
  succeed("gcc", [
    "-O3",
    "-march=native",
    "-shared",
    "-fPIC",
    "-o",
    files.path("reference.so"),
    "bench/reference.c",
  ]);
  const of = (...parameters) => ({
    parameters: ["buffer", "usize", ...parameters],
    result: "void",
  });
  const { symbols: c } = Deno.dlopen(files.path("reference.so"), {
    aggregate: of("usize", "buffer", "buffer"),
    average: of("usize", "buffer"),
    volts: of("f32", "f32", "buffer"),
    statistics: of("buffer"),
  });
  const blockwise = (fn, count) => (x, ratio, given) => {
    const outputs = Array.from({ length: count }, (_, i) => given?.[i] ?? outputFor(x, ratio));
    fn(x, BigInt(x.length), BigInt(ratio), ...outputs);
    return outputs;
  };
  return {
    aggregate: blockwise(c.aggregate, 2),
    average: blockwise(c.average, 1),
    volts: (x, scale, offset, out) => (c.volts(x, BigInt(x.length), scale, offset, out), [out]),
    statistics(x) {
      const out = new Float64Array(4);
      c.statistics(x, BigInt(x.length), out);
      return [[out[0], out[1], out[2] / x.length, Math.sqrt(out[3] / x.length)]];
    },
  };
}

/** Starts bench/rivals.py on these samples. `time` has it run one job. */
export function startPython(files, samples) {
  const args = ["bench/rivals.py", files.write("samples", new Uint8Array(samples.buffer))];
  const options = { args, stdin: "piped", stdout: "piped", env: { OPENBLAS_NUM_THREADS: "1" } };
  const child = new Deno.Command(process.env.PYTHON ?? "/usr/bin/python3", options).spawn();
  const input = child.stdin.getWriter();
  const lines = createInterface({ input: Readable.fromWeb(child.stdout) })[Symbol.asyncIterator]();
  return {
    async time(...job) {
      await input.write(new TextEncoder().encode(`${JSON.stringify(job)}\n`));
      const { value } = await lines.next();
      if (!value) {
        throw new Error(
          "The benchmark needs NumPy, SciPy and pandas. docs/development.md says what to install.",
        );
      }
      return JSON.parse(value);
    },
    [Symbol.asyncDispose]: () => input.close().then(() => child.status, () => {}),
  };
}
