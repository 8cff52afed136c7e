/**
 * Merges the passes of equivalent-time sampling (ETS) into time order, and resamples the result.
 * Times are 64-bit femtoseconds, and are never rounded.
 */

import { invalidArgument } from "../internal/errors.ts";
import { msg, setting } from "../internal/message.ts";
import { formatSi } from "../internal/units.ts";
import type { Address } from "./kernels.ts";
import type { Workspace } from "./memory/layout.ts";
import { allocateArray } from "./memory/pages.ts";
import { withWorkspace } from "./memory/workspace.ts";
import { tryJob } from "./threads/job.ts";
import type { KernelTask } from "./threads/pool.ts";

/** Samples of one or more channels, with their times in femtoseconds. */
export interface EtsPass {
  /** Each sample's time, or the first time and the step of an even series. */
  readonly times: BigInt64Array | { readonly start: bigint; readonly step: bigint };
  readonly channels: readonly Int16Array[];
}

/** Samples in time order. */
interface MergedSamples {
  readonly times: BigInt64Array;
  readonly channels: Int16Array[];
}

const TIME_BYTES = 8;
const INDEX_BYTES = 4;
const COUNT_BYTES = 2;
const VECTOR_BYTES = 16;
const FEMTOSECONDS_PER_SECOND = 1e15;
const MIN_TIME = -(2n ** 63n);
const MAX_TIME = 2n ** 63n - 1n;

/** The samples that a task should sort, within the cache. The kernel has room for twice as many. */
const SPAN_SAMPLES = 2 ** 14;
/** Up to this many samples are sorted on one thread. */
const MAX_SERIAL_SAMPLES = 4 * SPAN_SAMPLES;
/** With more passes, each contributes too few samples to a span to repay the search for them. */
const MAX_PARALLEL_PASSES = 1024;
/** Sorting one sample takes about as long as reading this many bytes. */
const WORK_BYTES_PER_SAMPLE = 16;
/** A copy to shared memory is quick only if both addresses are equal modulo 8 bytes: 4 counts. */
const ALIGNMENT_COUNTS = 4;
const DESCRIPTOR_BYTES = 64;

function getLength(pass: EtsPass): number {
  return pass.channels[0].length;
}

function writeTimes({ kernels, buffer }: Workspace<never>, pass: EtsPass, dst: Address): void {
  const { times } = pass;
  if (times instanceof BigInt64Array) new BigInt64Array(buffer, dst, times.length).set(times);
  else kernels.fillTimes(dst, getLength(pass), times.start, times.step);
}

/** Sorts all the samples at once, on this thread. */
function sortSerially(passes: readonly EtsPass[], out: MergedSamples): void {
  const { length } = out.times;
  // A sort buffer holds the times, and then the index that each had in the input.
  const orderOffset = length * TIME_BYTES + VECTOR_BYTES;
  const sortBytes = orderOffset + length * INDEX_BYTES;
  const countsBytes = length * COUNT_BYTES;
  const sizes = { times: sortBytes, spare: sortBytes, counts: countsBytes, gathered: countsBytes };
  withWorkspace(sizes, (workspace) => {
    const { kernels, buffer, at } = workspace;
    const offsets: number[] = [];
    let end = 0;
    for (const pass of passes) {
      offsets.push(end);
      writeTimes(workspace, pass, at.times + end * TIME_BYTES);
      end += getLength(pass);
    }
    // WebAssembly returns an address as a signed integer.
    const sorted = kernels.sortTimes(at.times, at.spare, orderOffset, length) >>> 0;
    out.times.set(new BigInt64Array(buffer, sorted, length));

    const counts = new Int16Array(buffer, at.counts, length);
    for (const [channel, merged] of out.channels.entries()) {
      for (const [index, pass] of passes.entries()) {
        counts.set(pass.channels[channel], offsets[index]);
      }
      kernels.gatherI16(at.counts, sorted + orderOffset, length, at.gathered);
      merged.set(new Int16Array(buffer, at.gathered, length));
    }
  });
}

/**
 * Divides time into spans of about `SPAN_SAMPLES`, assuming that all passes cover the same time.
 */
function chooseSpanBoundaries(passes: readonly EtsPass[], totalLength: number): BigInt64Array {
  const longest = passes.reduce((a, b) => getLength(b) > getLength(a) ? b : a);
  const { times } = longest;
  const spanCount = Math.ceil(totalLength / SPAN_SAMPLES);
  const boundaries = new BigInt64Array(spanCount + 1);
  boundaries[0] = MIN_TIME;
  for (let span = 1; span < spanCount; span++) {
    const index = Math.floor(span * getLength(longest) / spanCount);
    boundaries[span] = times instanceof BigInt64Array
      ? times[index]
      : times.start + BigInt(index) * times.step;
  }
  boundaries[spanCount] = MAX_TIME;
  return boundaries;
}

/**
 * Sorts short spans of time in parallel, and returns whether that succeeded. It fails if a pass is
 * not in time order, or if the passes overlap so little that a span has too many samples.
 */
function trySortInParallel(passes: readonly EtsPass[], out: MergedSamples): boolean {
  const { length } = out.times;
  if (length <= MAX_SERIAL_SAMPLES || passes.length > MAX_PARALLEL_PASSES) return false;
  const channelCount = out.channels.length;
  const boundaries = chooseSpanBoundaries(passes, length);
  // The elements in each array, with room to align every pass.
  const capacity = (Math.ceil(length / ALIGNMENT_COUNTS) + passes.length) * ALIGNMENT_COUNTS;
  const sizes = {
    descriptor: DESCRIPTOR_BYTES,
    extents: passes.length * 2 * INDEX_BYTES,
    boundaries: boundaries.byteLength,
    times: capacity * TIME_BYTES,
    counts: channelCount * capacity * COUNT_BYTES,
    mergedTimes: capacity * TIME_BYTES,
    mergedCounts: channelCount * capacity * COUNT_BYTES,
  };
  const isSorted = tryJob(sizes, (job) => {
    const { buffer, at } = job;
    const viewChannel = (address: Address, channel: number) =>
      new Int16Array(buffer, address + channel * capacity * COUNT_BYTES, capacity);
    // The fields are in the order in which `mergeSpan` in assembly/ets_spans.ts expects them.
    new Uint32Array(buffer, at.descriptor, DESCRIPTOR_BYTES / 4).set([
      passes.length,
      channelCount,
      capacity,
      at.extents,
      at.boundaries,
      at.times,
      at.counts,
      at.mergedTimes,
      at.mergedCounts,
    ]);
    new BigInt64Array(buffer, at.boundaries, boundaries.length).set(boundaries);

    const extents = new Int32Array(buffer, at.extents, 2 * passes.length);
    let end = 0;
    for (const [index, pass] of passes.entries()) {
      const sourceIndex = pass.channels[0].byteOffset / COUNT_BYTES;
      const start = end + ((sourceIndex - end) & (ALIGNMENT_COUNTS - 1));
      end = start + getLength(pass);
      extents.set([start, end], 2 * index);
      writeTimes(job, pass, at.times + start * TIME_BYTES);
      for (const [channel, counts] of pass.channels.entries()) {
        viewChannel(at.counts, channel).set(counts, start);
      }
    }

    const tasks = Array.from(
      { length: boundaries.length - 1 },
      (_, span): KernelTask => ({ kernel: "mergeSpan", args: [at.descriptor, span] }),
    );
    if (!job.runTasks(tasks, WORK_BYTES_PER_SAMPLE * length).every(Boolean)) return false;
    out.times.set(new BigInt64Array(buffer, at.mergedTimes, length));
    for (const [channel, merged] of out.channels.entries()) {
      merged.set(viewChannel(at.mergedCounts, channel).subarray(0, length));
    }
    return true;
  });
  return isSorted ?? false;
}

/** Finds the multiples of `step` from `first` to `last`. Throws if there is none. */
function findGrid(first: bigint, last: bigint, step: bigint): { start: bigint; points: number } {
  const start = first + (step - first % step) % step;
  if (start <= last) return { start, points: Number((last - start) / step) + 1 };
  const interval = Number(step) / FEMTOSECONDS_PER_SECOND;
  const duration = Number(last - first) / FEMTOSECONDS_PER_SECOND;
  throw invalidArgument(
    msg`${setting("sampleInterval")} is ${formatSi(interval, "s")}, but the samples span only
      ${formatSi(duration, "s")}.`,
    { path: "sampleInterval", value: interval, remedy: "Choose a shorter one." },
  );
}

function resample({ times, channels }: MergedSamples, step: bigint): MergedSamples {
  const { length } = times;
  const { start, points } = findGrid(times[0], times[length - 1], step);
  const sizes = {
    times: length * TIME_BYTES,
    counts: length * COUNT_BYTES,
    grid: points * TIME_BYTES,
    resampled: points * COUNT_BYTES,
  };
  return withWorkspace(sizes, ({ kernels, buffer, at }) => {
    new BigInt64Array(buffer, at.times, length).set(times);
    kernels.fillTimes(at.grid, points, start, step);
    return {
      times: new BigInt64Array(buffer, at.grid, points).slice(),
      channels: channels.map((counts) => {
        new Int16Array(buffer, at.counts, length).set(counts);
        kernels.resampleI16(at.times, at.counts, length, start, step, points, at.resampled);
        return new Int16Array(buffer, at.resampled, points).slice();
      }),
    };
  });
}

/**
 * Merges passes into time order. Samples with equal times keep their order. With a `step`, the
 * result is then interpolated linearly at each multiple of `step` that the samples span.
 */
export function mergePasses(passes: readonly EtsPass[], step?: bigint): MergedSamples {
  const length = passes.reduce((sum, pass) => sum + getLength(pass), 0);
  const merged = {
    times: allocateArray(BigInt64Array, length),
    channels: passes[0].channels.map(() => allocateArray(Int16Array, length)),
  };
  if (length === 0) return merged;
  if (!trySortInParallel(passes, merged)) sortSerially(passes, merged);
  return step === undefined ? merged : resample(merged, step);
}
