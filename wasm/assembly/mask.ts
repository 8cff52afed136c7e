// The band around a good waveform, and the samples that leave it.

function at(array: usize, index: i32): f64 {
  return load<f64>(array + (<usize> index << 3));
}

/** The waveform at a time, where `next` is its first sample that is later. Its ends carry on. */
function valueAt(times: usize, values: usize, length: i32, next: i32, time: f64, held: bool): f64 {
  if (next == 0) return at(values, 0);
  const before = at(values, next - 1);
  if (held || next == length) return before;
  const start = at(times, next - 1);
  return before + (at(values, next) - before) * ((time - start) / (at(times, next) - start));
}

/**
 * For each of `count` times in order, writes the highest value of a waveform within `seconds` of it,
 * plus `margin`. With a `sign` of -1 it is the lowest, less `margin`. `queue` has room for `length`
 * indices, and holds the samples in reach that no later one exceeds.
 */
export function maskEdge(
  times: usize,
  values: usize,
  length: i32,
  held: bool,
  wanted: usize,
  count: i32,
  seconds: f64,
  margin: f64,
  sign: f64,
  queue: usize,
  dst: usize,
): void {
  let head = queue, tail = queue;
  let first = 0, next = 0;
  for (let i = 0; i < count; i++) {
    const from = at(wanted, i) - seconds, to = at(wanted, i) + seconds;
    for (; next < length && at(times, next) <= to; next++) {
      const value = sign * at(values, next);
      while (tail > head && sign * at(values, load<i32>(tail - 4)) <= value) tail -= 4;
      store<i32>(tail, next);
      tail += 4;
    }
    while (first < length && at(times, first) <= from) first++;
    while (head < tail && load<i32>(head) < first) head += 4;
    let most = max(
      sign * inline.always(valueAt(times, values, length, first, from, held)),
      sign * inline.always(valueAt(times, values, length, next, to, held)),
    );
    if (head < tail) most = max(most, sign * at(values, load<i32>(head)));
    store<f64>(dst + (<usize> i << 3), sign * (most + margin));
  }
}

/**
 * Compares `length` doubles with their bounds, and gives how many are not within them. If any are,
 * it writes three doubles: the index of the first, that of the worst, and how far out that one is.
 * NaN is infinitely far out.
 */
export function maskTest(src: usize, lower: usize, upper: usize, length: i32, out: usize): i32 {
  let i = 0;
  for (; i + 2 <= length; i += 2) {
    const offset = <usize> i << 3;
    const pair = v128.load(src + offset);
    const above = f64x2.ge(pair, v128.load(lower + offset));
    if (!i64x2.all_true(v128.and(above, f64x2.le(pair, v128.load(upper + offset))))) break;
  }
  let outside = 0;
  let worst: f64 = 0;
  for (; i < length; i++) {
    const value = at(src, i);
    const excess = isNaN(value) ? Infinity : max(value - at(upper, i), at(lower, i) - value);
    if (excess <= 0) continue;
    if (outside == 0) store<f64>(out, <f64> i);
    outside++;
    if (excess <= worst) continue;
    worst = excess;
    store<f64>(out, <f64> i, 8);
    store<f64>(out, excess, 16);
  }
  return outside;
}
