/** Puts equivalent-time samples in order. Sorting may need all of them at once, so it has its own memory. */

import { invalid } from "../errors.ts";
import { bisect } from "../search.ts";
import { si } from "../units.ts";
import { type Workspace, workspace } from "./instance.ts";
import { newArray } from "./memory/pages.ts";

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

/** So many samples are sorted within the cache. */
const ROUND = 2 ** 14;
/** With more passes than this, each gives too little to a round to be worth the copy. */
const MAX_ROUND_PASSES = 128;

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
    throw invalid(
      `sampleInterval is ${si(Number(step) / 1e15, "s")}, but the samples span only ` +
        `${si(Number(last - first) / 1e15, "s")}. Choose a shorter one.`,
    );
  }
  return { start, points: Number((last - start) / step) + 1 };
}

const lengthOf = (passes: readonly Pass[]) =>
  passes.reduce((sum, pass) => sum + pass.channels[0].length, 0);

/** Sorts passes that hold at least one sample into `out`, from `to` on. */
function sortInto(out: Merged, to: number, passes: readonly Pass[]): void {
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
  out.times.set(new BigInt64Array(buffer, sorted, length), to);
  out.channels.forEach((counts, channel) => {
    let offset = 0;
    for (const { channels } of passes) {
      allCounts.set(channels[channel], offset);
      offset += channels[channel].length;
    }
    kernels.gatherI16(unsorted, sorted + orderAt, length, gathered);
    counts.set(new Int16Array(buffer, gathered, length), to);
  });
}

/**
 * Sorts one short span of time after another, which needs little memory and stays in the cache. It
 * gives up unless the passes are each in order, and overlap.
 */
function sortInRounds(out: Merged, passes: readonly Pass[]): boolean {
  const all = passes.map(({ times }) => times).filter((times) => times instanceof BigInt64Array);
  if (all.length < passes.length || all.length > MAX_ROUND_PASSES) return false;
  const share = Math.ceil(ROUND / passes.length);
  const taken = passes.map(() => 0);
  for (let done = 0, from: bigint | undefined; done < out.times.length;) {
    let until: bigint | undefined;
    for (const [i, times] of all.entries()) {
      const next = times.at(taken[i] + share);
      if (next !== undefined && (until === undefined || next < until)) until = next;
    }
    const pieces = all.map((times, i) => {
      const [start, most] = [taken[i], Math.min(times.length, taken[i] + share)];
      const reached = (j: number) => until !== undefined && times[start + j] >= until;
      const end = taken[i] = start + bisect(most - start, reached);
      const channels = passes[i].channels.map((counts) => counts.subarray(start, end));
      return { times: times.subarray(start, end), channels };
    });
    const length = lengthOf(pieces);
    if (until !== undefined && length < ROUND / 8) return false;
    sortInto(out, done, pieces);
    if (from !== undefined && out.times[done] < from) return false;
    done += length;
    if (until !== undefined && out.times[done - 1] >= until) return false;
    from = until;
  }
  return true;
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
  if (length <= ROUND || !sortInRounds(out, passes)) sortInto(out, 0, passes);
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
