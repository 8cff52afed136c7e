// Sorts the passes of equivalent-time sampling in parallel. Each task takes the samples within one
// span of time from every pass, and sorts them in its scratch memory, where they stay in the cache.

import { gatherI16, sortTimes, timeAt } from "./ets";

// The byte offsets of the 32-bit fields of the descriptor `job`, which ../ets.ts writes.

/** The number of passes. */
const PASSES = 0;
/** The number of channels. */
const CHANNELS = 4;
/** The distance, in samples, between two channels' arrays. */
const CAPACITY = 8;
/** The address of each pass's start and end index in the input. */
const EXTENTS = 12;
/** The address of the times that separate the spans. */
const BOUNDARIES = 16;
/** The addresses of the input and of the result. */
const TIMES = 20;
const COUNTS = 24;
const MERGED_TIMES = 28;
const MERGED_COUNTS = 32;

/** The scratch memory holds two sort buffers and one channel's counts for this many samples. */
const MAX_SPAN_SAMPLES = 1 << 15;
const PADDING_BYTES = 64;
const ORDER_OFFSET = 8 * MAX_SPAN_SAMPLES + PADDING_BYTES;
const SORT_BUFFER_BYTES = ORDER_OFFSET + 4 * MAX_SPAN_SAMPLES + PADDING_BYTES;

/** Returns the first index from `low` up to `high` whose time is `bound` or later, by bisection. */
function findLowerBound(times: usize, low: i32, high: i32, bound: i64): i32 {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (timeAt(times, middle) >= bound) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Copies an even number of bytes, with no overrun. `memory.copy` is slow on shared memory. */
function copyBytes(dst: usize, src: usize, bytes: usize): void {
  let offset: usize = 0;
  for (; offset + 16 <= bytes; offset += 16) v128.store(dst + offset, v128.load(src + offset));
  for (; offset < bytes; offset += 2) store<i16>(dst + offset, load<i16>(src + offset));
}

/**
 * Concatenates one range of `src` for each pass. `ranges` holds a start and an end index for each.
 */
function concatenateRanges(
  dst: usize,
  src: usize,
  elementBytes: usize,
  ranges: usize,
  passes: i32,
): void {
  for (const end = ranges + (<usize> passes << 3); ranges < end; ranges += 8) {
    const from = <usize> load<i32>(ranges);
    const bytes = (<usize> load<i32>(ranges, 4) - from) * elementBytes;
    copyBytes(dst, src + from * elementBytes, bytes);
    dst += bytes;
  }
}

/**
 * Sorts the samples of all passes from boundary `span` up to the next boundary, and writes them to
 * their place in the result. Returns false if there are too many, or if a pass is not in order.
 */
export function mergeSpan(job: usize, span: i32, scratch: usize): bool {
  const passes = load<i32>(job, PASSES);
  const times = <usize> load<u32>(job, TIMES);
  const startTime = timeAt(load<u32>(job, BOUNDARIES), span);
  const endTime = timeAt(load<u32>(job, BOUNDARIES), span + 1);
  const counts = scratch + 2 * SORT_BUFFER_BYTES;
  const ranges = counts + 2 * MAX_SPAN_SAMPLES + PADDING_BYTES;
  const isLast = endTime == i64.MAX_VALUE;
  let outputIndex = 0;
  let length = 0;
  for (let pass = 0; pass < passes; pass++) {
    const extent = <usize> load<u32>(job, EXTENTS) + (<usize> pass << 3);
    const first = findLowerBound(times, load<i32>(extent), load<i32>(extent, 4), startTime);
    const end = isLast
      ? load<i32>(extent, 4)
      : findLowerBound(times, load<i32>(extent), load<i32>(extent, 4), endTime);
    if (end < first) return false;
    store<i32>(ranges + (<usize> pass << 3), first);
    store<i32>(ranges + (<usize> pass << 3), end, 4);
    outputIndex += first - load<i32>(extent);
    length += end - first;
  }
  if (length == 0 || length > MAX_SPAN_SAMPLES) return length == 0;
  concatenateRanges(scratch, times, 8, ranges, passes);
  const sorted = sortTimes(scratch, scratch + SORT_BUFFER_BYTES, ORDER_OFFSET, length);
  if (timeAt(sorted, 0) < startTime || timeAt(sorted, length - 1) >= endTime) return false;
  copyBytes(
    <usize> load<u32>(job, MERGED_TIMES) + (<usize> outputIndex << 3),
    sorted,
    <usize> length << 3,
  );
  for (let channel = 0; channel < load<i32>(job, CHANNELS); channel++) {
    const offset = <usize> channel * <usize> load<i32>(job, CAPACITY) << 1;
    concatenateRanges(counts, <usize> load<u32>(job, COUNTS) + offset, 2, ranges, passes);
    const dst = <usize> load<u32>(job, MERGED_COUNTS) + offset + (<usize> outputIndex << 1);
    gatherI16(counts, sorted + ORDER_OFFSET, length, dst);
  }
  return true;
}
