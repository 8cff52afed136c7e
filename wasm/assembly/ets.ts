// Equivalent-time samples. Times are int64 femtoseconds and are never rounded.

function timeAt(times: usize, i: i32): i64 {
  return load<i64>(times + (<usize> i << 3));
}

/** Writes `length` times that begin at `start` and are `step` apart. */
export function fillTimes(dst: usize, length: i32, start: i64, step: i64): void {
  const stride = i64x2.splat(2 * step);
  let pair = i64x2(start, start + step);
  for (const end = dst + (<usize> length << 3); dst < end; dst += 16) {
    v128.store(dst, pair);
    pair = i64x2.add(pair, stride);
  }
}

/** Where the ascending run that begins at `from` ends. */
function runEnd(times: usize, from: i32, length: i32): i32 {
  let i = from + 1;
  for (; i + 2 <= length; i += 2) {
    const p = times + (<usize> i << 3);
    if (v128.any_true(i64x2.lt_s(v128.load(p), v128.load(p - 8)))) break;
  }
  while (i < length && timeAt(times, i) >= timeAt(times, i - 1)) i++;
  return min(i, length);
}

/** Puts a sample in its place among the first `count` of the result, and tells how many it passed. */
function insert(out: usize, order: usize, count: i32, time: i64, index: i32): i32 {
  let slot = count;
  for (; slot > 0; slot--) {
    const other = timeAt(out, slot - 1);
    const place = order + (<usize> slot << 2);
    if (other < time || (other == time && load<i32>(place - 4) < index)) break;
    store<i64>(out + (<usize> slot << 3), other);
    store<i32>(place, load<i32>(place - 4));
  }
  store<i64>(out + (<usize> slot << 3), time);
  store<i32>(order + (<usize> slot << 2), index);
  return count - slot;
}

/**
 * Merges the ascending runs in one pass, or gives up. The end of the result is a queue that holds
 * the next sample of each run. Passes over one signal take turns, so the successor of the sample at
 * its front almost always belongs at its back.
 */
function weave(times: usize, out: usize, order: usize, length: i32): bool {
  let patience: i64 = 4 * <i64> length + 4096;
  let count = 0;
  for (let first = 0; first < length; first = runEnd(times, first, length)) {
    patience -= insert(out, order, count++, timeAt(times, first), first);
    if (patience < 0) return false;
  }
  for (let front = 0; count < length; front++) {
    let latest = timeAt(out, count - 1);
    let next: i32, time: i64;
    // No call in this loop, so that it stays in registers.
    while (true) {
      next = load<i32>(order + (<usize> front << 2)) + 1;
      time = timeAt(times, next);
      if (time <= latest || next == length) break;
      store<i64>(out + (<usize> count << 3), latest = time);
      store<i32>(order + (<usize> count << 2), next);
      count++, front++;
    }
    if (next == length || time < timeAt(out, front)) continue;
    patience -= insert(out, order, count++, time, next);
    if (patience < 0) return false;
  }
  return true;
}

/**
 * A stable sort of the runs that are already in order.
 * A side holds `length` times and, `orderAt` bytes on, their 32-bit places in the input. Returns
 * whichever of the two sides holds the result.
 */
export function sortTimes(
  side: usize,
  spare: usize,
  orderAt: usize,
  length: i32,
): usize {
  if (weave(side, spare, spare + orderAt, length)) return spare;
  for (let i = 0; i < length; i++) store<i32>(side + orderAt + (<usize> i << 2), i);
  while (runEnd(side, 0, length) < length) {
    for (let out = 0; out < length;) {
      const middle = runEnd(side, out, length);
      const end = runEnd(side, middle, length);
      for (let left = out, right = middle; out < end; out++) {
        const takeRight = left >= middle ||
          (right < end && timeAt(side, right) < timeAt(side, left));
        const from = select(right, left, takeRight);
        right += <i32> takeRight;
        left += 1 - <i32> takeRight;
        store<i64>(spare + (<usize> out << 3), timeAt(side, from));
        store<i32>(
          spare + orderAt + (<usize> out << 2),
          load<i32>(side + orderAt + (<usize> from << 2)),
        );
      }
    }
    const sorted = spare;
    spare = side;
    side = sorted;
  }
  return side;
}

/** Writes the int16 samples of `src` in the given order. */
export function gatherI16(src: usize, order: usize, length: i32, dst: usize): void {
  const end = dst + (<usize> length << 1);
  for (; dst + 8 <= end; dst += 8, order += 16) {
    store<i16>(dst, load<i16>(src + (<usize> load<u32>(order) << 1)));
    store<i16>(dst, load<i16>(src + (<usize> load<u32>(order, 4) << 1)), 2);
    store<i16>(dst, load<i16>(src + (<usize> load<u32>(order, 8) << 1)), 4);
    store<i16>(dst, load<i16>(src + (<usize> load<u32>(order, 12) << 1)), 6);
  }
  for (; dst < end; dst += 2, order += 4) {
    store<i16>(dst, load<i16>(src + (<usize> load<u32>(order) << 1)));
  }
}

/**
 * Interpolates sorted samples linearly at `points` times, `step` apart from `start` and all within
 * the samples' span. Samples that share a time count as their mean.
 */
export function resampleI16(
  times: usize,
  src: usize,
  length: i32,
  start: i64,
  step: i64,
  points: i32,
  dst: usize,
): void {
  let next = 0;
  let beforeTime: i64 = 0, afterTime: i64 = 0;
  let before: f64 = 0, after: f64 = 0;
  for (let time = start; points > 0; points--, time += step, dst += 2) {
    while (next == 0 || (afterTime < time && next < length)) {
      beforeTime = afterTime;
      before = after;
      afterTime = timeAt(times, next);
      const first = next;
      for (after = 0; next < length && timeAt(times, next) == afterTime; next++) {
        after += <f64> load<i16>(src + (<usize> next << 1));
      }
      after /= <f64> (next - first);
    }
    const value = time == afterTime
      ? after
      : before + (after - before) * <f64> (time - beforeTime) / <f64> (afterTime - beforeTime);
    store<i16>(dst, <i16> Math.floor(value + 0.5));
  }
}

/** The places in a merge's description, which wasm/ets.ts writes and explains. */
const PASSES = 0, CHANNELS = 4, ROOM = 8, EXTENTS = 12, BOUNDS = 16;
const TIMES = 20, COUNTS = 24, MERGED_TIMES = 28, MERGED_COUNTS = 32;
/** The most samples of a span, which fit a work area with their order, twice, and their counts. */
const SPAN_SAMPLES = 1 << 15;
const ORDER_AT = 8 * SPAN_SAMPLES + 64, SIDE_BYTES = ORDER_AT + 4 * SPAN_SAMPLES + 64;

/** The first index from `low` up to `high` whose time is `bound` or later, if they are in order. */
function firstFrom(times: usize, low: i32, high: i32, bound: i64): i32 {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (timeAt(times, middle) >= bound) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Copies whole vectors and then what is left, exactly. `memory.copy` is slow on shared memory. */
function copy(dst: usize, src: usize, bytes: usize): void {
  let at: usize = 0;
  for (; at + 16 <= bytes; at += 16) v128.store(dst + at, v128.load(src + at));
  for (; at < bytes; at += 2) store<i16>(dst + at, load<i16>(src + at));
}

/** Joins the `pieces` of each pass, which are pairs of indices, from an array of `size` bytes each. */
function join(dst: usize, src: usize, size: usize, pieces: usize, passes: i32): void {
  for (const end = pieces + (<usize> passes << 3); pieces < end; pieces += 8) {
    const from = <usize> load<i32>(pieces), bytes = (<usize> load<i32>(pieces, 4) - from) * size;
    copy(dst, src + from * size, bytes);
    dst += bytes;
  }
}

/**
 * Merges the samples of all passes from bound `span` up to the next, into their place in the result.
 * Gives up if they are too many, or if a pass is not in order.
 */
export function mergeSpan(job: usize, span: i32, area: usize): bool {
  const passes = load<i32>(job, PASSES), times = <usize> load<u32>(job, TIMES);
  const from = timeAt(load<u32>(job, BOUNDS), span),
    until = timeAt(load<u32>(job, BOUNDS), span + 1);
  const counts = area + 2 * SIDE_BYTES, pieces = counts + 2 * SPAN_SAMPLES + 64;
  const isLast = until == i64.MAX_VALUE;
  let before = 0, length = 0;
  for (let pass = 0; pass < passes; pass++) {
    const extent = <usize> load<u32>(job, EXTENTS) + (<usize> pass << 3);
    const first = firstFrom(times, load<i32>(extent), load<i32>(extent, 4), from);
    const end = isLast
      ? load<i32>(extent, 4)
      : firstFrom(times, load<i32>(extent), load<i32>(extent, 4), until);
    if (end < first) return false;
    store<i32>(pieces + (<usize> pass << 3), first);
    store<i32>(pieces + (<usize> pass << 3), end, 4);
    before += first - load<i32>(extent);
    length += end - first;
  }
  if (length == 0 || length > SPAN_SAMPLES) return length == 0;
  join(area, times, 8, pieces, passes);
  const sorted = sortTimes(area, area + SIDE_BYTES, ORDER_AT, length);
  if (timeAt(sorted, 0) < from || timeAt(sorted, length - 1) >= until) return false;
  copy(<usize> load<u32>(job, MERGED_TIMES) + (<usize> before << 3), sorted, <usize> length << 3);
  for (let channel = 0; channel < load<i32>(job, CHANNELS); channel++) {
    const offset = <usize> channel * <usize> load<i32>(job, ROOM) << 1;
    join(counts, <usize> load<u32>(job, COUNTS) + offset, 2, pieces, passes);
    const dst = <usize> load<u32>(job, MERGED_COUNTS) + offset + (<usize> before << 1);
    gatherI16(counts, sorted + ORDER_AT, length, dst);
  }
  return true;
}
