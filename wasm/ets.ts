/** Puts equivalent-time samples in order. Sorting needs all of them at once, so it has its own memory. */

import { invalid } from "../errors.ts";
import { si } from "../units.ts";
import { type Workspace, workspace } from "./instance.ts";

/** Samples of one or more channels, with their times in femtoseconds. */
export interface Pass {
  /** Each sample's time, or the first time and the step of an even series. */
  readonly times: BigInt64Array | { readonly start: bigint; readonly step: bigint };
  readonly channels: readonly Int16Array[];
}

const RING_BYTES = 2 ** 18;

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

/**
 * Merges passes into time order; samples with equal times keep their order. With a `step`, they are
 * then interpolated at each multiple of it that they span.
 */
export function mergePasses(
  passes: readonly Pass[],
  step?: bigint,
): { times: BigInt64Array; channels: Int16Array[] } {
  const length = passes.reduce((sum, pass) => sum + pass.channels[0].length, 0);
  if (length === 0) {
    return {
      times: new BigInt64Array(0),
      channels: passes[0].channels.map(() => new Int16Array(0)),
    };
  }
  const orderAt = 8 * length + 16;
  const sideBytes = orderAt + 4 * length;
  const { kernels, buffer, at } = borrow([
    sideBytes,
    sideBytes,
    2 * length,
    2 * length,
    RING_BYTES,
  ]);
  const [side, spare, unsorted, gathered, ring] = at;

  let offset = 0;
  for (const { times, channels: [{ length }] } of passes) {
    if (times instanceof BigInt64Array) {
      new BigInt64Array(buffer, side + 8 * offset, length).set(times);
    } else kernels.fillTimes(side + 8 * offset, length, times.start, times.step);
    offset += length;
  }
  const sorted = kernels.sortTimes(side, spare, orderAt, length, ring);
  const times = new BigInt64Array(buffer, sorted, length);
  const channels = passes[0].channels.map((_, channel) => {
    let offset = 0;
    for (const { channels } of passes) {
      new Int16Array(buffer, unsorted + 2 * offset, channels[channel].length).set(
        channels[channel],
      );
      offset += channels[channel].length;
    }
    kernels.gatherI16(unsorted, sorted + orderAt, length, gathered);
    return new Int16Array(buffer, gathered, length).slice();
  });
  return step === undefined ? { times: times.slice(), channels } : resample(times, channels, step);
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
