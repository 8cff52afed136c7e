// Mask testing: the limits around a reference waveform, and the samples outside them.

function doubleAt(array: usize, index: i32): f64 {
  return load<f64>(array + (<usize> index << 3));
}

/**
 * Returns the value of a waveform at `time`, where `next` is the index of its first later sample.
 * Beyond either end it keeps the value at that end.
 */
function interpolate(
  times: usize,
  values: usize,
  length: i32,
  next: i32,
  time: f64,
  held: bool,
): f64 {
  if (next == 0) return doubleAt(values, 0);
  const before = doubleAt(values, next - 1);
  if (held || next == length) return before;
  const start = doubleAt(times, next - 1);
  return before +
    (doubleAt(values, next) - before) * ((time - start) / (doubleAt(times, next) - start));
}

/**
 * For each of `count` ascending times, writes the maximum of a waveform within `seconds` of that
 * time, plus `margin`. With a `sign` of -1 it writes the minimum, minus `margin`.
 *
 * This is a sliding-window maximum with a monotonic queue: `queue`, which has room for `length`
 * indices, holds the samples in the window that no later one exceeds.
 */
export function maskEdge(
  times: usize,
  values: usize,
  length: i32,
  held: bool,
  queryTimes: usize,
  count: i32,
  seconds: f64,
  margin: f64,
  sign: f64,
  queue: usize,
  dst: usize,
): void {
  let head = queue;
  let tail = queue;
  let first = 0;
  let next = 0;
  for (let i = 0; i < count; i++) {
    const from = doubleAt(queryTimes, i) - seconds;
    const to = doubleAt(queryTimes, i) + seconds;
    for (; next < length && doubleAt(times, next) <= to; next++) {
      const value = sign * doubleAt(values, next);
      while (tail > head && sign * doubleAt(values, load<i32>(tail - 4)) <= value) tail -= 4;
      store<i32>(tail, next);
      tail += 4;
    }
    while (first < length && doubleAt(times, first) <= from) first++;
    while (head < tail && load<i32>(head) < first) head += 4;
    let extreme = max(
      sign * inline.always(interpolate(times, values, length, first, from, held)),
      sign * inline.always(interpolate(times, values, length, next, to, held)),
    );
    if (head < tail) extreme = max(extreme, sign * doubleAt(values, load<i32>(head)));
    store<f64>(dst + (<usize> i << 3), sign * (extreme + margin));
  }
}

/**
 * Returns how many of `length` doubles are outside their bounds. If any is, it writes three doubles
 * at `out`: the index of the first, the index of the worst, and how far outside the worst is. NaN
 * is infinitely far outside.
 */
export function maskTest(src: usize, lower: usize, upper: usize, length: i32, out: usize): i32 {
  // Most waveforms pass, so vectors skip ahead to the first failure.
  let i = 0;
  for (; i + 2 <= length; i += 2) {
    const offset = <usize> i << 3;
    const pair = v128.load(src + offset);
    const above = f64x2.ge(pair, v128.load(lower + offset));
    if (!i64x2.all_true(v128.and(above, f64x2.le(pair, v128.load(upper + offset))))) break;
  }
  let count = 0;
  let worst: f64 = 0;
  for (; i < length; i++) {
    const value = doubleAt(src, i);
    const excess = isNaN(value)
      ? Infinity
      : max(value - doubleAt(upper, i), doubleAt(lower, i) - value);
    if (excess <= 0) continue;
    if (count == 0) store<f64>(out, <f64> i);
    count++;
    if (excess <= worst) continue;
    worst = excess;
    store<f64>(out, <f64> i, 8);
    store<f64>(out, excess, 16);
  }
  return count;
}
