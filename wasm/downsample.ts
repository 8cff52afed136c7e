/**
 * Downsamples ordinary arrays through the copy window. Each block of `ratio` samples gives one
 * result, and so does a shorter block at the end.
 */

import { requireInteger } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { msg, setting } from "../internal/message.ts";
import { type ElementType, getElementType, type Samples } from "./samples.ts";
import type { Address } from "./kernels.ts";
import { allocateArray } from "./memory/pages.ts";
import { getArrayType } from "./memory/resident.ts";
import { copyInChunks, withWindow } from "./memory/window.ts";

/** The name of the kernel for each operation and element type. */
export const DOWNSAMPLING_KERNELS = {
  aggregate: { I16: "aggregateI16", F32: "aggregateF32", F64: "aggregateF64" },
  average: { I16: "averageI16", F32: "averageF32", F64: "averageF64" },
  decimate: { I16: "decimateI16", F32: "decimateF32", F64: "decimateF64" },
  sum: { I16: "sumI16", F32: "sumF32", F64: "sumF64" },
} as const;

/** Checks the arguments that the three functions share, and returns the samples' element type. */
function checkArguments(samples: Samples, ratio: number): ElementType {
  const type = getElementType("samples", samples);
  requireInteger("ratio", ratio, 1);
  return type;
}

/** Returns an array with one element for each block: the start of `out`, or else a new array. */
function prepareOutput<T extends Samples>(
  path: string,
  out: T | undefined,
  samples: T,
  ratio: number,
): T {
  const length = Math.ceil(samples.length / ratio);
  if (out === undefined) return allocateArray(getArrayType(samples), length);
  const typeName = samples[Symbol.toStringTag];
  if (out?.[Symbol.toStringTag] !== typeName || out.length < length) {
    throw invalidArgument(
      msg`${setting(path)} must be an array of the samples' type, ${typeName}, with room for
        ${length} values.`,
      { path, value: out },
    );
  }
  return out.length === length ? out : out.subarray(0, length) as T;
}

function blockFitsWindow(samples: Samples, ratio: number, input: Samples): boolean {
  return Math.min(ratio, samples.length) <= input.length;
}

function getBlock(samples: Samples, ratio: number, index: number): Samples {
  return samples.subarray(index * ratio, (index + 1) * ratio);
}

/**
 * Copies whole blocks into the window's `input`, and calls `reduce` on each batch of equal blocks.
 */
function copyInBlocks(
  samples: Samples,
  ratio: number,
  input: Samples,
  reduce: (src: Address, blocks: number, blockLength: number, firstBlock: number) => void,
): void {
  const blockLength = Math.max(1, Math.min(ratio, samples.length));
  const chunkLength = input.length - input.length % blockLength;
  copyInChunks(samples, input, (length, start) => {
    const firstBlock = start / blockLength;
    const wholeBlocks = Math.floor(length / blockLength);
    if (wholeBlocks > 0) reduce(input.byteOffset, wholeBlocks, blockLength, firstBlock);
    const remainder = length % blockLength;
    if (remainder === 0) return;
    const src = input.byteOffset + (length - remainder) * input.BYTES_PER_ELEMENT;
    reduce(src, 1, remainder, firstBlock + wholeBlocks);
  }, chunkLength);
}

/**
 * Finds the minimum and the maximum of each block of samples, as a scope's peak-detect mode does.
 *
 * @example Blocks of two samples
 * ```ts
 * import { aggregate } from "@scopekit/ps2000a";
 *
 * const { min, max } = aggregate(Int16Array.of(1, 5, 3, 2, 9), 2);
 * console.log(min, max); // [1, 2, 9] [5, 3, 9]
 * ```
 *
 * @param samples Any typed array of numbers.
 * @param ratio The samples in a block. The last block may be shorter.
 * @param out Arrays of the samples' type to fill. At small ratios, allocating takes most of the
 * time.
 * @returns Two arrays of the samples' type. A block that contains NaN gives NaN in both.
 * @throws {PicoError} `INVALID_ARGUMENT` if an argument is invalid or `out` is too short, and
 * `TOO_LARGE` if there is not enough memory.
 */
export function aggregate<T extends Samples>(
  samples: T,
  ratio: number,
  out?: { min: T; max: T },
): { min: T; max: T } {
  const type = checkArguments(samples, ratio);
  const min = prepareOutput("out.min", out?.min, samples, ratio);
  const max = prepareOutput("out.max", out?.max, samples, ratio);
  withWindow(({ kernels, input, output, auxiliary }) => {
    const kernel = kernels[DOWNSAMPLING_KERNELS.aggregate[type]];
    const minima = output.view(type);
    const maxima = auxiliary.view(type);
    if (blockFitsWindow(samples, ratio, input.view(type))) {
      return copyInBlocks(samples, ratio, input.view(type), (src, blocks, length, firstBlock) => {
        kernel(src, blocks, length, output.at, auxiliary.at);
        min.set(minima.subarray(0, blocks), firstBlock);
        max.set(maxima.subarray(0, blocks), firstBlock);
      });
    }
    for (let index = 0; index < min.length; index++) {
      let lowest = Infinity;
      let highest = -Infinity;
      copyInChunks(getBlock(samples, ratio, index), input.view(type), (length) => {
        kernel(input.at, 1, length, output.at, auxiliary.at);
        lowest = Math.min(lowest, minima[0]);
        highest = Math.max(highest, maxima[0]);
      });
      min[index] = lowest;
      max[index] = highest;
    }
  });
  return { min, max };
}

/**
 * Finds the mean of each block of samples. For an integer type it is rounded to the nearest
 * integer, and a half is rounded up.
 *
 * @example Blocks of two samples
 * ```ts
 * import { average } from "@scopekit/ps2000a";
 *
 * console.log(average(Int16Array.of(1, 5, 3, 2, 9), 2)); // [3, 3, 9]
 * ```
 *
 * @param samples Any typed array of numbers.
 * @param ratio The samples in a block. The last block may be shorter.
 * @param out An array of the samples' type to fill, which saves allocating one.
 * @returns An array of the samples' type.
 * @throws {PicoError} `INVALID_ARGUMENT` if an argument is invalid or `out` is too short, and
 * `TOO_LARGE` if there is not enough memory.
 */
export function average<T extends Samples>(samples: T, ratio: number, out?: T): T {
  const type = checkArguments(samples, ratio);
  const means = prepareOutput("out", out, samples, ratio);
  const isInteger = !samples[Symbol.toStringTag].startsWith("Float");
  withWindow(({ kernels, input, output }) => {
    if (blockFitsWindow(samples, ratio, input.view(type))) {
      const kernel = kernels[DOWNSAMPLING_KERNELS.average[type]];
      return copyInBlocks(samples, ratio, input.view(type), (src, blocks, length, firstBlock) => {
        kernel(src, blocks, length, output.at, isInteger);
        means.set(output.view(type).subarray(0, blocks), firstBlock);
      });
    }
    const sum = kernels[DOWNSAMPLING_KERNELS.sum[type]];
    for (let index = 0; index < means.length; index++) {
      const block = getBlock(samples, ratio, index);
      let total = 0;
      copyInChunks(block, input.view(type), (length) => {
        total += sum(input.at, length);
      });
      const mean = total / block.length;
      means[index] = isInteger ? Math.round(mean) : mean;
    }
  });
  return means;
}

/**
 * Keeps the first sample of each block, with no anti-aliasing filter.
 *
 * @example Keep every second sample
 * ```ts
 * import { decimate } from "@scopekit/ps2000a";
 *
 * console.log(decimate(Int16Array.of(1, 5, 3, 2, 9), 2)); // [1, 3, 9]
 * ```
 *
 * @param samples Any typed array of numbers.
 * @param ratio The samples in a block. The last block may be shorter.
 * @param out An array of the samples' type to fill, which saves allocating one.
 * @returns An array of the samples' type.
 * @throws {PicoError} `INVALID_ARGUMENT` if an argument is invalid or `out` is too short, and
 * `TOO_LARGE` if there is not enough memory.
 */
export function decimate<T extends Samples>(samples: T, ratio: number, out?: T): T {
  const type = checkArguments(samples, ratio);
  const kept = prepareOutput("out", out, samples, ratio);
  withWindow(({ kernels, input, output }) => {
    if (blockFitsWindow(samples, ratio, input.view(type))) {
      const kernel = kernels[DOWNSAMPLING_KERNELS.decimate[type]];
      return copyInBlocks(samples, ratio, input.view(type), (src, blocks, length, firstBlock) => {
        kernel(src, blocks, length, output.at);
        kept.set(output.view(type).subarray(0, blocks), firstBlock);
      });
    }
    for (let index = 0; index < kept.length; index++) kept[index] = samples[index * ratio];
  });
  return kept;
}
