/**
 * Downsamples a channel: in place and on all cores if it is resident, and else as downsample.ts
 * does.
 */

import { aggregate, average, decimate, DOWNSAMPLING_KERNELS } from "./downsample.ts";
import { getElementType, type KernelSamples } from "./samples.ts";
import type { Address } from "./kernels.ts";
import { CACHE_LINE_BYTES } from "./memory/layout.ts";
import { allocateArray } from "./memory/pages.ts";
import { canProcessInPlace, getArrayType, tryAllocateResident } from "./memory/resident.ts";
import { type Job, tryJob } from "./threads/job.ts";
import type { KernelTask } from "./threads/pool.ts";

/** How a block of samples is reduced: to its minimum and maximum, its mean, or its first sample. */
export type DownsamplingMode = "aggregate" | "average" | "decimate";

/** The bytes that one task reads. */
const TASK_BYTES = 2 ** 19;
/**
 * Kernels write their results in whole vectors. A task's block count is a multiple of this, so that
 * it does not overwrite the results of the next task.
 */
const BLOCK_COUNT_MULTIPLE = 16;
/** The longest block that a kernel reduces in one call. */
const MAX_BLOCK_SAMPLES = 2 ** 16;
/** Results that cannot be resident are copied out of the arena in batches that fit the cache. */
const MAX_BATCH_BLOCKS = 2 ** 20;

/** Reduces `samples` into the arrays at the addresses `outputs`. */
function reduceToAddresses(
  { runTasks }: Job<never>,
  samples: KernelSamples,
  ratio: number,
  mode: DownsamplingMode,
  outputs: readonly Address[],
): void {
  const kernel = DOWNSAMPLING_KERNELS[mode][getElementType("samples", samples)];
  const sampleBytes = samples.BYTES_PER_ELEMENT;
  // `averageF64` takes a flag to round its results, which is off for doubles.
  const flags = mode === "average" ? [0] : [];
  const createTask = (firstBlock: number, blocks: number, blockLength: number): KernelTask => {
    const src = samples.byteOffset + firstBlock * ratio * sampleBytes;
    const destinations = outputs.map((address) => address + firstBlock * sampleBytes);
    return { kernel, args: [src, blocks, blockLength, ...destinations, ...flags] };
  };

  // Blocks so long that a task has only a few are written one result at a time.
  let blocksPerTask = Math.max(1, Math.floor(TASK_BYTES / sampleBytes / ratio));
  if (blocksPerTask > BLOCK_COUNT_MULTIPLE) blocksPerTask -= blocksPerTask % BLOCK_COUNT_MULTIPLE;
  const wholeBlocks = Math.floor(samples.length / ratio);
  const tasks = [];
  for (let first = 0; first < wholeBlocks; first += blocksPerTask) {
    tasks.push(createTask(first, Math.min(blocksPerTask, wholeBlocks - first), ratio));
  }
  runTasks(tasks, samples.byteLength);
  // A short last block runs afterwards, because the task before it may write past its own results.
  const remainder = samples.length % ratio;
  if (remainder > 0) runTasks([createTask(wholeBlocks, 1, remainder)], 0);
}

/** Reduces blocks of at most `MAX_BLOCK_SAMPLES`, into resident arrays if possible. */
function tryReduceShortBlocks<T extends KernelSamples>(
  samples: T,
  ratio: number,
  mode: DownsamplingMode,
): T[] | undefined {
  const type = getArrayType(samples);
  const blockCount = Math.ceil(samples.length / ratio);
  const outputCount = mode === "aggregate" ? 2 : 1;
  const resident = Array.from({ length: outputCount }, () => tryAllocateResident(type, blockCount));
  if (resident.every((array) => array !== undefined)) {
    return tryJob({}, (job) => {
      reduceToAddresses(job, samples, ratio, mode, resident.map((array) => array.byteOffset));
      return resident;
    });
  }
  const batchBytes = Math.min(blockCount, MAX_BATCH_BLOCKS) * type.BYTES_PER_ELEMENT;
  const sizes = { output: batchBytes, maxima: mode === "aggregate" ? batchBytes : 0 };
  return tryJob(sizes, (job) => {
    const outputs = [job.at.output, job.at.maxima].slice(0, outputCount);
    const results = outputs.map(() => allocateArray(type, blockCount));
    for (let first = 0; first < blockCount; first += MAX_BATCH_BLOCKS) {
      const blocks = Math.min(MAX_BATCH_BLOCKS, blockCount - first);
      const batch = samples.subarray(first * ratio, (first + blocks) * ratio);
      reduceToAddresses(job, batch, ratio, mode, outputs);
      for (const [index, address] of outputs.entries()) {
        results[index].set(new type(job.buffer, address, blocks), first);
      }
    }
    return results;
  });
}

/** A part of a long block, short enough for one kernel call. */
interface BlockPart {
  readonly block: number;
  readonly src: Address;
  readonly length: number;
}

function splitLongBlocks(samples: KernelSamples, ratio: number): BlockPart[] {
  const segments = [];
  for (let block = 0; block * ratio < samples.length; block++) {
    const end = Math.min(samples.length, (block + 1) * ratio);
    for (let start = block * ratio; start < end; start += MAX_BLOCK_SAMPLES) {
      const src = samples.byteOffset + start * samples.BYTES_PER_ELEMENT;
      segments.push({ block, src, length: Math.min(MAX_BLOCK_SAMPLES, end - start) });
    }
  }
  return segments;
}

function tryAverageLongBlocks<T extends KernelSamples>(samples: T, ratio: number): T[] | undefined {
  const elementType = getElementType("samples", samples);
  const kernel = DOWNSAMPLING_KERNELS.sum[elementType];
  const segments = splitLongBlocks(samples, ratio);
  const tasks = segments.map(({ src, length }): KernelTask => ({ kernel, args: [src, length] }));
  const sums = tryJob({}, ({ runTasks }) => runTasks(tasks, samples.byteLength));
  if (!sums) return undefined;
  const totals = new Float64Array(Math.ceil(samples.length / ratio));
  for (const [index, { block }] of segments.entries()) totals[block] += sums[index];
  const means = new (getArrayType(samples))(totals.length);
  for (const [block, total] of totals.entries()) {
    const mean = total / Math.min(ratio, samples.length - block * ratio);
    means[block] = elementType === "I16" ? Math.round(mean) : mean;
  }
  return [means];
}

function tryAggregateLongBlocks<T extends KernelSamples>(
  samples: T,
  ratio: number,
): T[] | undefined {
  const type = getArrayType(samples);
  const kernel = DOWNSAMPLING_KERNELS.aggregate[getElementType("samples", samples)];
  const segments = splitLongBlocks(samples, ratio);
  // Each segment's minimum and maximum have a cache line each.
  const resultBytes = segments.length * CACHE_LINE_BYTES;
  return tryJob({ minima: resultBytes, maxima: resultBytes }, ({ buffer, at, runTasks }) => {
    const tasks = segments.map(({ src, length }, index): KernelTask => {
      const offset = index * CACHE_LINE_BYTES;
      return { kernel, args: [src, 1, length, at.minima + offset, at.maxima + offset] };
    });
    runTasks(tasks, samples.byteLength);
    const minima = new type(buffer, at.minima, resultBytes / type.BYTES_PER_ELEMENT);
    const maxima = new type(buffer, at.maxima, resultBytes / type.BYTES_PER_ELEMENT);
    const blockCount = Math.ceil(samples.length / ratio);
    const min = new type(blockCount);
    const max = new type(blockCount);
    for (const [index, { block }] of segments.entries()) {
      const slot = index * CACHE_LINE_BYTES / type.BYTES_PER_ELEMENT;
      const startsBlock = segments[index - 1]?.block !== block;
      min[block] = startsBlock ? minima[slot] : Math.min(min[block], minima[slot]);
      max[block] = startsBlock ? maxima[slot] : Math.max(max[block], maxima[slot]);
    }
    return [min, max];
  });
}

function tryReduceInPlace<T extends KernelSamples>(
  samples: T,
  ratio: number,
  mode: DownsamplingMode,
): T[] | undefined {
  if (ratio <= MAX_BLOCK_SAMPLES) return tryReduceShortBlocks(samples, ratio, mode);
  if (mode === "aggregate") return tryAggregateLongBlocks(samples, ratio);
  if (mode === "average") return tryAverageLongBlocks(samples, ratio);
  // Decimating long blocks reads a few samples and copies none, so it needs no job.
  return undefined;
}

/**
 * Reduces each block of `ratio` samples. Returns the minima and the maxima for `"aggregate"`, and
 * one array for the other modes. The results may be resident.
 */
export function downsampleChannel<T extends KernelSamples>(
  samples: T,
  ratio: number,
  mode: DownsamplingMode,
): T[] {
  const results = canProcessInPlace(samples) ? tryReduceInPlace(samples, ratio, mode) : undefined;
  if (results) return results;
  if (mode === "average") return [average(samples, ratio)];
  if (mode === "decimate") return [decimate(samples, ratio)];
  const { min, max } = aggregate(samples, ratio);
  return [min, max];
}
