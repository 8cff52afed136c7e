// Sorts and resamples the samples of equivalent-time sampling. Times are int64 femtoseconds, and
// are never rounded. A run is a sequence of samples whose times are already in ascending order.

/** The single-pass merge is abandoned once its insertions have moved more samples than this. */
const MAX_MOVES_PER_SAMPLE: i64 = 4;
const SPARE_MOVES: i64 = 4096;

/** Returns time `i` of an array. */
export function timeAt(times: usize, i: i32): i64 {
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

/** Returns the index after the run that begins at `from`. */
function findRunEnd(times: usize, from: i32, length: i32): i32 {
  let i = from + 1;
  for (; i + 2 <= length; i += 2) {
    const p = times + (<usize> i << 3);
    if (v128.any_true(i64x2.lt_s(v128.load(p), v128.load(p - 8)))) break;
  }
  while (i < length && timeAt(times, i) >= timeAt(times, i - 1)) i++;
  return min(i, length);
}

/** Inserts a sample among the first `count` of the result. Returns how many samples it moved. */
function insertSorted(out: usize, order: usize, count: i32, time: i64, index: i32): i32 {
  let slot = count;
  for (; slot > 0; slot--) {
    const other = timeAt(out, slot - 1);
    const orderSlot = order + (<usize> slot << 2);
    if (other < time || (other == time && load<i32>(orderSlot - 4) < index)) break;
    store<i64>(out + (<usize> slot << 3), other);
    store<i32>(orderSlot, load<i32>(orderSlot - 4));
  }
  store<i64>(out + (<usize> slot << 3), time);
  store<i32>(order + (<usize> slot << 2), index);
  return count - slot;
}

/**
 * Merges all the runs in one pass, and returns whether that succeeded. The end of the result serves
 * as a priority queue with the next sample of each run. Passes over one signal interleave
 * regularly, so the successor of the sample at the front of the queue almost always belongs at its
 * back.
 */
function tryMergeInterleaved(times: usize, out: usize, order: usize, length: i32): bool {
  let movesLeft: i64 = MAX_MOVES_PER_SAMPLE * <i64> length + SPARE_MOVES;
  let count = 0;
  for (let first = 0; first < length; first = findRunEnd(times, first, length)) {
    movesLeft -= insertSorted(out, order, count, timeAt(times, first), first);
    count++;
    if (movesLeft < 0) return false;
  }
  for (let front = 0; count < length; front++) {
    let latest = timeAt(out, count - 1);
    let next: i32;
    let time: i64;
    // This loop makes no call, so its variables stay in registers.
    while (true) {
      next = load<i32>(order + (<usize> front << 2)) + 1;
      time = timeAt(times, next);
      if (time <= latest || next == length) break;
      latest = time;
      store<i64>(out + (<usize> count << 3), time);
      store<i32>(order + (<usize> count << 2), next);
      count++;
      front++;
    }
    // The front sample was the last of its run.
    if (next == length || time < timeAt(out, front)) continue;
    movesLeft -= insertSorted(out, order, count, time, next);
    count++;
    if (movesLeft < 0) return false;
  }
  return true;
}

/**
 * Sorts times stably, with a natural merge sort as the fallback. Each of the two buffers holds
 * `length` times and, `orderOffset` bytes later, the 32-bit index that each had in the input. It
 * overwrites both, and returns the one that holds the result.
 */
export function sortTimes(
  buffer: usize,
  spare: usize,
  orderOffset: usize,
  length: i32,
): usize {
  if (tryMergeInterleaved(buffer, spare, spare + orderOffset, length)) return spare;
  for (let i = 0; i < length; i++) store<i32>(buffer + orderOffset + (<usize> i << 2), i);
  while (findRunEnd(buffer, 0, length) < length) {
    for (let out = 0; out < length;) {
      const middle = findRunEnd(buffer, out, length);
      const end = findRunEnd(buffer, middle, length);
      for (let left = out, right = middle; out < end; out++) {
        const takeRight = left >= middle ||
          (right < end && timeAt(buffer, right) < timeAt(buffer, left));
        const from = select(right, left, takeRight);
        right += <i32> takeRight;
        left += 1 - <i32> takeRight;
        store<i64>(spare + (<usize> out << 3), timeAt(buffer, from));
        store<i32>(
          spare + orderOffset + (<usize> out << 2),
          load<i32>(buffer + orderOffset + (<usize> from << 2)),
        );
      }
    }
    const sorted = spare;
    spare = buffer;
    buffer = sorted;
  }
  return buffer;
}

/** Writes `src[order[i]]` for each i below `length`. */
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
 * Interpolates sorted samples linearly at `points` times, which begin at `start`, are `step` apart,
 * and lie within the samples' span. Samples with the same time count as their mean.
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
  let beforeTime: i64 = 0;
  let afterTime: i64 = 0;
  let before: f64 = 0;
  let after: f64 = 0;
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
