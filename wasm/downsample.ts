/** Downsampling on the host. In each function a short last block counts as a block. */

import { requireInteger } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { eachPiece, laneOf, type Samples, sharedWindow } from "./instance.ts";
import { newArray } from "./memory/pages.ts";
import { typeOf } from "./memory/resident.ts";

/** Each way's kernel for each lane. */
export const KERNELS = {
  aggregate: { I16: "aggregateI16", F32: "aggregateF32", F64: "aggregateF64" },
  average: { I16: "averageI16", F32: "averageF32", F64: "averageF64" },
  decimate: { I16: "decimateI16", F32: "decimateF32", F64: "decimateF64" },
  sum: { I16: "sumI16", F32: "sumF32", F64: "sumF64" },
} as const;

/** The first `length` elements of the caller's array. */
function outputOf<T extends Samples>(name: string, out: T, samples: T, length: number): T {
  const type = samples[Symbol.toStringTag];
  if (out?.[Symbol.toStringTag] !== type || out.length < length) {
    throw invalidArgument(
      `${name} must be an array of the samples' type, ${type}, with room for ${length} values.`,
    );
  }
  return out.length === length ? out : out.subarray(0, length) as T;
}

/** What the three functions share: checks, result arrays and the walk through the window. */
function plan<T extends Samples>(samples: T, ratio: number) {
  const lane = laneOf("samples", samples);
  requireInteger("ratio", ratio, 1);
  const window = sharedWindow();
  const view = window.input.of(lane);
  return {
    ...window,
    lane,
    view,
    /** Blocks longer than the window are reduced piece by piece. */
    long: Math.min(ratio, samples.length) > view.length,
    result(name: string, out: T | undefined): T {
      const length = Math.ceil(samples.length / ratio);
      return out === undefined
        ? newArray(typeOf(samples), length)
        : outputOf(name, out, samples, length);
    },
    /** Calls `work` on each run of equal blocks, with its address and its place in the result. */
    eachRun(work: (src: number, blocks: number, size: number, at: number) => void): void {
      const size = Math.max(1, Math.min(ratio, samples.length));
      eachPiece(samples, view, (length, start) => {
        const blocks = Math.floor(length / size);
        const rest = length - blocks * size;
        if (blocks) work(window.input.at, blocks, size, start / size);
        if (rest) {
          work(
            window.input.at + blocks * size * view.BYTES_PER_ELEMENT,
            1,
            rest,
            start / size + blocks,
          );
        }
      }, view.length - view.length % size);
    },
    block: (index: number) => samples.subarray(index * ratio, (index + 1) * ratio),
  };
}

/**
 * The minimum and maximum of each block of `ratio` samples, in arrays of the input's type.
 * Filling `out` saves the cost of fresh memory, which at small ratios is most of the time.
 *
 * ```ts
 * import { aggregate } from "@scopekit/ps2000a";
 *
 * aggregate(new Int16Array([1, 5, 3, 2, 9]), 2); // min [1, 2, 9], max [5, 3, 9]
 * ```
 */
export function aggregate<T extends Samples>(
  samples: T,
  ratio: number,
  out?: { min: T; max: T },
): { min: T; max: T } {
  const { kernels, input, output, second, lane, view, ...walk } = plan(samples, ratio);
  const [min, max] = [walk.result("out.min", out?.min), walk.result("out.max", out?.max)];
  const kernel = kernels[KERNELS.aggregate[lane]];
  if (walk.long) {
    for (let i = 0; i < min.length; i++) {
      let [low, high] = [Infinity, -Infinity];
      eachPiece(walk.block(i), view, (length) => {
        kernel(input.at, 1, length, output.at, second.at);
        low = Math.min(low, output.of(lane)[0]);
        high = Math.max(high, second.of(lane)[0]);
      });
      [min[i], max[i]] = [low, high];
    }
  } else {
    walk.eachRun((src, blocks, size, at) => {
      kernel(src, blocks, size, output.at, second.at);
      min.set(output.of(lane).subarray(0, blocks), at);
      max.set(second.of(lane).subarray(0, blocks), at);
    });
  }
  return { min, max };
}

/**
 * The mean of each block of `ratio` samples, in an array of the input's type. Integer types are
 * rounded to the nearest count, and a half rounds up. `out` is an array to fill instead of a new one.
 */
export function average<T extends Samples>(samples: T, ratio: number, out?: T): T {
  const { kernels, input, output, lane, view, ...walk } = plan(samples, ratio);
  const means = walk.result("out", out);
  const round = !samples[Symbol.toStringTag].startsWith("Float");
  if (walk.long) {
    const sum = kernels[KERNELS.sum[lane]];
    for (let i = 0; i < means.length; i++) {
      const block = walk.block(i);
      let total = 0;
      eachPiece(block, view, (length) => total += sum(input.at, length));
      means[i] = round ? Math.round(total / block.length) : total / block.length;
    }
  } else {
    const kernel = kernels[KERNELS.average[lane]];
    walk.eachRun((src, blocks, size, at) => {
      kernel(src, blocks, size, output.at, round);
      means.set(output.of(lane).subarray(0, blocks), at);
    });
  }
  return means;
}

/** The first sample of each block of `ratio` samples, in `out` or a new array of the input's type. */
export function decimate<T extends Samples>(samples: T, ratio: number, out?: T): T {
  const { kernels, output, lane, ...walk } = plan(samples, ratio);
  const kept = walk.result("out", out);
  if (walk.long) {
    for (let i = 0; i < kept.length; i++) kept[i] = walk.block(i)[0];
  } else {
    const kernel = kernels[KERNELS.decimate[lane]];
    walk.eachRun((src, blocks, size, at) => {
      kernel(src, blocks, size, output.at);
      kept.set(output.of(lane).subarray(0, blocks), at);
    });
  }
  return kept;
}
