/** Puts equivalent-time samples in order. Sorting may need all of them at once, so it has its own memory. */

import { invalidArgument } from "../internal/errors.ts";
import { formatSi } from "../internal/units.ts";
import { type Workspace, workspace } from "./instance.ts";
import { withRegions } from "./memory/arena.ts";
import { newArray } from "./memory/pages.ts";
import { canRunTasks, runTasks, type Task } from "./threads/pool.ts";

/** Samples of one or more channels, with their times in femtoseconds. */
export interface Pass {
  /** Each sample's time, or the first time and the step of an even series. */
  readonly times: BigInt64Array | { readonly start: bigint; readonly step: bigint };
  readonly channels: readonly Int16Array[];
}

/** Samples in time order. */
interface Merged {
  readonly times: BigInt64Array;
  readonly channels: Int16Array[];
}

/** So many samples are sorted within the cache. A span may have twice as many. */
const SPAN = 2 ** 14;
/** With more passes than this, each gives too little to a span to be worth the search. */
const MAX_SPAN_PASSES = 1024;
/** Sorting is about as much work as reading this many bytes for each sample. */
const WORK_BYTES = 16;
/** The counts in 8 bytes, and the size of a merge's description. */
const WORD = 4, JOB_BYTES = 64;
const EARLIEST = -(2n ** 63n), LATEST = 2n ** 63n - 1n;

/** Fresh memory costs more than the sorting, so it is used again until it has been collected. */
let last: WeakRef<Workspace> | undefined;

function borrow(sizes: number[]): Workspace {
  const space = workspace(sizes, last?.deref());
  last = new WeakRef(space);
  return space;
}

/** The multiples of `step` from `first` to `last`: the first of them, and how many. */
function gridWithin(first: bigint, last: bigint, step: bigint): { start: bigint; points: number } {
  const start = first + (step - first % step) % step;
  if (start > last) {
    throw invalidArgument(
      `sampleInterval is ${formatSi(Number(step) / 1e15, "s")}, but the samples span only ` +
        `${formatSi(Number(last - first) / 1e15, "s")}. Choose a shorter one.`,
    );
  }
  return { start, points: Number((last - start) / step) + 1 };
}

const lengthOf = (passes: readonly Pass[]) =>
  passes.reduce((sum, pass) => sum + pass.channels[0].length, 0);

/** Sorts passes that hold at least one sample into `out`. */
function sortInto(out: Merged, passes: readonly Pass[]): void {
  const length = lengthOf(passes);
  const orderAt = 8 * length + 16;
  const sideBytes = orderAt + 4 * length;
  const { kernels, buffer, at } = borrow([sideBytes, sideBytes, 2 * length, 2 * length]);
  const [side, spare, unsorted, gathered] = at;
  const allTimes = new BigInt64Array(buffer, side, length);
  const allCounts = new Int16Array(buffer, unsorted, length);

  let offset = 0;
  for (const { times, channels: [{ length }] } of passes) {
    if (times instanceof BigInt64Array) allTimes.set(times, offset);
    else kernels.fillTimes(side + 8 * offset, length, times.start, times.step);
    offset += length;
  }
  const sorted = kernels.sortTimes(side, spare, orderAt, length);
  out.times.set(new BigInt64Array(buffer, sorted, length));
  out.channels.forEach((counts, channel) => {
    let offset = 0;
    for (const { channels } of passes) {
      allCounts.set(channels[channel], offset);
      offset += channels[channel].length;
    }
    kernels.gatherI16(unsorted, sorted + orderAt, length, gathered);
    counts.set(new Int16Array(buffer, gathered, length));
  });
}

/** The bounds of spans of time that each have about `SPAN` samples, if the passes overlap. */
function boundsOf(passes: readonly Pass[], length: number): BigInt64Array {
  const longest = passes.reduce((a, b) => b.channels[0].length > a.channels[0].length ? b : a);
  const { times, channels: [own] } = longest;
  const spans = Math.ceil(length / SPAN);
  return new BigInt64Array(spans + 1).map((_, n) => {
    if (n === 0 || n === spans) return n === 0 ? EARLIEST : LATEST;
    const i = Math.floor(n * own.length / spans);
    return times instanceof BigInt64Array ? times[i] : times.start + BigInt(i) * times.step;
  });
}

/**
 * Sorts short spans of time on all cores, each of which stays in the cache. It gives up unless the
 * passes are each in order, and overlap.
 */
function sortInSpans(out: Merged, passes: readonly Pass[]): boolean {
  if (passes.length > MAX_SPAN_PASSES || !canRunTasks()) return false;
  const { length } = out.times;
  const channels = out.channels.length;
  const bounds = boundsOf(passes, length);
  // A copy is quick only between addresses that are aligned alike, so each pass may begin late.
  const room = (Math.ceil(length / WORD) + passes.length) * WORD;
  const [timesBytes, countsBytes] = [8 * room, 2 * room * channels];
  const sizes = [JOB_BYTES, 8 * passes.length, bounds.byteLength];
  sizes.push(timesBytes, countsBytes, timesBytes, countsBytes);
  return withRegions(sizes, ([job, ...regions], { buffer, kernels }) => {
    const [extentsAt, boundsAt, timesAt, countsAt, mergedTimes, mergedCounts] = regions;
    new Uint32Array(buffer, job, JOB_BYTES / 4).set([passes.length, channels, room, ...regions]);
    new BigInt64Array(buffer, boundsAt, bounds.length).set(bounds);
    const extents = new Int32Array(buffer, extentsAt, 2 * passes.length);
    const allTimes = new BigInt64Array(buffer, timesAt, room);
    const countsOf = (at: number, channel: number) =>
      new Int16Array(buffer, at + 2 * room * channel, room);
    let end = 0;
    for (const [n, { times, channels: own }] of passes.entries()) {
      const start = end + (own[0].byteOffset / 2 - end & WORD - 1);
      end = start + own[0].length;
      extents.set([start, end], 2 * n);
      if (times instanceof BigInt64Array) allTimes.set(times, start);
      else kernels.fillTimes(timesAt + 8 * start, end - start, times.start, times.step);
      own.forEach((counts, channel) => countsOf(countsAt, channel).set(counts, start));
    }
    const tasks = Array.from({ length: bounds.length - 1 }, (_, n): Task => ["mergeSpan", job, n]);
    if (!runTasks(tasks, WORK_BYTES * length).every(Boolean)) return false;
    out.times.set(new BigInt64Array(buffer, mergedTimes, length));
    out.channels.forEach((counts, channel) =>
      counts.set(countsOf(mergedCounts, channel).subarray(0, length))
    );
    return true;
  })?.result ?? false;
}

/**
 * Merges passes into time order; samples with equal times keep their order. With a `step`, they are
 * then interpolated at each multiple of it that they span.
 */
export function mergePasses(passes: readonly Pass[], step?: bigint): Merged {
  const length = lengthOf(passes);
  const times = newArray(BigInt64Array, length);
  const out = { times, channels: passes[0].channels.map(() => newArray(Int16Array, length)) };
  if (length === 0) return out;
  if (length <= 4 * SPAN || !sortInSpans(out, passes)) sortInto(out, passes);
  return step === undefined ? out : resample(times, out.channels, step);
}

function resample(times: BigInt64Array, channels: Int16Array[], step: bigint) {
  const { length } = times;
  const { start, points } = gridWithin(times[0], times[length - 1], step);
  const { kernels, buffer, at } = borrow([8 * length, 2 * length, 8 * points, 2 * points]);
  const [timesAt, countsAt, gridAt, resultAt] = at;
  new BigInt64Array(buffer, timesAt, length).set(times);
  kernels.fillTimes(gridAt, points, start, step);
  return {
    times: new BigInt64Array(buffer, gridAt, points).slice(),
    channels: channels.map((counts) => {
      new Int16Array(buffer, countsAt, length).set(counts);
      kernels.resampleI16(timesAt, countsAt, length, start, step, points, resultAt);
      return new Int16Array(buffer, resultAt, points).slice();
    }),
  };
}
