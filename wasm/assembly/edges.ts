// Finds edges: transitions of a signal from one side of a hysteresis band to the other.
//
// The scan skips ahead, a vector at a time, to the first sample beyond the far side of the band.
// From there it walks back to the last sample on the near side, and integrates the transition
// between the two. The signal is taken to be linear between samples. Its "progress" is 0 at the
// near side of the band and 1 at the far side.
//
// The state is an array of doubles, so that a scan can continue with another chunk. Each chunk
// begins with the last sample of the previous one. Positions are in samples, and may be fractions.

import { sumLanes64 } from "./lanes";

// The byte offsets of the fields of the state.

/** The band's three levels. */
const LOW = 0;
const MIDDLE = 8;
const HIGH = 16;
/** The side that the signal was last on: 0 for low, 1 for high, or `UNKNOWN`. */
const SIDE = 24;
/** The position of the last sample that was on that side. */
const TRANSITION_START = 32;
/** The time since then that was spent on the near side of the middle. */
const TIME_BEFORE_MIDDLE = 40;
/** The integral since then of the progress, clamped from 0 to 1. */
const PROGRESS_INTEGRAL = 48;
/** The time since then that was spent within the band. */
const TIME_IN_BAND = 56;
/** If negative, it is set to the index of the first sample that is outside the band. */
const FIRST_OUTSIDE_BAND = 64;
/** The second result of `skipRunBackwards`. */
const RUN_SUM = 72;

const UNKNOWN = -1;
/** The kind of an entry that marks NaN samples. An edge's kind is its new side. */
const BREAK: u8 = 2;
const I16_LANES = 8;
/** Slightly more than the relative precision of a float, 2^-23. */
const FLOAT_ROUNDING = 1.2e-7;

function sampleAt<T>(src: usize, index: i32): f64 {
  const address = src + <usize> index * sizeof<T>();
  // A scalar conversion has a false dependency on its destination register, which here waits for a
  // division. The vector conversion has none.
  if (isInteger<T>()) {
    return f64x2.extract_lane(f64x2.convert_low_i32x4_s(i32x4.splat(load<i16>(address))), 0);
  }
  return <f64> load<T>(address);
}

/**
 * Converts a threshold to a vector of the sample type. It rounds towards the side that the signal
 * is on, so the vector comparison never misses a crossing. `findCrossing` confirms each one
 * exactly.
 */
function splatThreshold<T>(threshold: f64, isHigh: bool): v128 {
  const integer = isHigh ? Math.floor(threshold) : Math.ceil(threshold);
  const widened = sizeof<T>() == 8
    ? threshold
    : threshold + (isHigh ? 1 : -1) * abs(threshold) * FLOAT_ROUNDING;
  return v128.splat<T>(<T> (isInteger<T>() ? min(32767.0, max(-32768.0, integer)) : widened));
}

/**
 * Returns a bit for each byte of the samples that are below `thresholds`, or with `above`, above
 * them.
 */
function maskNotCrossed<T>(address: usize, thresholds: v128, above: bool): i32 {
  const v = v128.load(address);
  return i8x16.bitmask(above ? v128.gt<T>(v, thresholds) : v128.lt<T>(v, thresholds));
}

/**
 * Returns the first index from `from` whose sample reaches `threshold` or is NaN, or else `length`.
 */
function findCrossing<T>(
  src: usize,
  from: i32,
  length: i32,
  threshold: f64,
  thresholds: v128,
  isHigh: bool,
): i32 {
  const lanes = <i32> (32 / sizeof<T>());
  for (let i = from; i < length;) {
    const address = src + <usize> i * sizeof<T>();
    const crossed = ~(maskNotCrossed<T>(address, thresholds, isHigh) |
      maskNotCrossed<T>(address + 16, thresholds, isHigh) << 16);
    if (crossed == 0) {
      i += lanes;
      continue;
    }
    i += <i32> (<usize> ctz(crossed) / sizeof<T>());
    if (i >= length) break;
    const sample = sampleAt<T>(src, i);
    if (!(isHigh ? sample > threshold : sample < threshold)) return i;
    i++;
  }
  return length;
}

/** An infinite sample counts as one band width outside the band. */
function replaceInfinity(progress: f64): f64 {
  return progress > 0 ? 2 : -1;
}

/** Converts a sample to its progress. */
function toProgress<T>(sample: f64, near: f64, progressPerUnit: f64): f64 {
  const progress = (sample - near) * progressPerUnit;
  return isInteger<T>() || isFinite(progress) ? progress : replaceInfinity(progress);
}

/** Returns the integral of clamp(x, 0, 1) from 0 to `progress`. */
function integrateClamped(progress: f64): f64 {
  if (progress <= 0) return 0;
  return progress < 1 ? progress * progress / 2 : progress - 0.5;
}

/**
 * Walks back from the int16 sample `end`, a vector at a time, while the samples are strictly
 * between `low` and `high`. Returns where it stopped, and stores the sum of the skipped samples in
 * `RUN_SUM`.
 */
function skipRunBackwards(src: usize, end: i32, low: f64, high: f64, state: usize): i32 {
  const first = sampleAt<i16>(src, end);
  if (!(first > low && first < high)) return end;
  const floor = i16x8.splat(<i16> max(-32768.0, Math.floor(low)));
  const ceiling = i16x8.splat(<i16> min(32767.0, Math.ceil(high)));
  let sum = i32x4.splat(0);
  let i = end;
  // A chunk has at most 2^18 samples, so the sum in each of the four lanes fits in 32 bits.
  for (; i >= I16_LANES; i -= I16_LANES) {
    const v = v128.load(src + (<usize> (i - I16_LANES) << 1));
    if (!i16x8.all_true(v128.and(i16x8.gt_s(v, floor), i16x8.lt_s(v, ceiling)))) break;
    sum = i32x4.add(sum, i32x4.extadd_pairwise_i16x8_s(v));
  }
  const back = v128.shuffle<i32>(sum, sum, 2, 3, 0, 1);
  const halves = f64x2.add(f64x2.convert_low_i32x4_s(sum), f64x2.convert_low_i32x4_s(back));
  store<f64>(state, sumLanes64(halves), RUN_SUM);
  return i;
}

/**
 * Updates the state with the transition that leads up to sample `end`. It began at the last sample
 * on the near side of the band, which may be in an earlier chunk.
 */
function integrateTransition<T>(
  src: usize,
  end: i32,
  origin: f64,
  isHigh: bool,
  state: usize,
): void {
  const near = load<f64>(state + (isHigh ? HIGH : LOW));
  const progressPerUnit = 1 / (load<f64>(state + (isHigh ? LOW : HIGH)) - near);
  const middle = (load<f64>(state, MIDDLE) - near) * progressPerUnit;
  let timeBeforeMiddle = 0.0;
  let progressIntegral = 0.0;
  let timeInBand = 0.0;
  let after = toProgress<T>(sampleAt<T>(src, end), near, progressPerUnit);
  let i = end;
  for (let nextRunAttempt = end - I16_LANES; i > 0 && after > 0; i--) {
    // A slow edge consists mostly of long runs on one side of the middle, which are summed with
    // vectors.
    if (isInteger<T>() && i <= nextRunAttempt && after < 1) {
      const middleLevel = load<f64>(state, MIDDLE);
      const bandLimit = load<f64>(state + (sampleAt<T>(src, i) < middleLevel ? LOW : HIGH));
      const from = skipRunBackwards(
        src,
        i,
        min(bandLimit, middleLevel),
        max(bandLimit, middleLevel),
        state,
      );
      if (from < i) {
        const last = toProgress<T>(sampleAt<T>(src, from), near, progressPerUnit);
        const count = <f64> (i - from);
        progressIntegral += (load<f64>(state, RUN_SUM) - count * near) * progressPerUnit +
          (after - last) / 2;
        timeInBand += count;
        if (last < middle) timeBeforeMiddle += count;
        after = last;
        i = from;
        if (i == 0) break;
      }
      nextRunAttempt = i - I16_LANES;
    }
    const before = toProgress<T>(sampleAt<T>(src, i - 1), near, progressPerUnit);
    // The first case is a step within the band. Rounding can give two such samples a progress of
    // exactly 1, which must not reach the division in the second case.
    if ((before > 0 && after < 1) || before == after) {
      progressIntegral += (before + after) / 2;
      timeInBand += 1;
    } else {
      const timePerProgress = 1 / (after - before);
      progressIntegral += (integrateClamped(after) - integrateClamped(before)) * timePerProgress;
      timeInBand += ((after < 1 ? after : 1) - (before > 0 ? before : 0)) * timePerProgress;
    }
    if (before < middle) {
      timeBeforeMiddle += after < middle ? 1 : (middle - before) / (after - before);
    } else if (after < middle) {
      timeBeforeMiddle += (middle - after) / (before - after);
    }
    after = before;
  }
  if (after <= 0) {
    store<f64>(state, origin + i, TRANSITION_START);
  } else {
    // The transition began in an earlier chunk.
    timeBeforeMiddle += load<f64>(state, TIME_BEFORE_MIDDLE);
    progressIntegral += load<f64>(state, PROGRESS_INTEGRAL);
    timeInBand += load<f64>(state, TIME_IN_BAND);
  }
  store<f64>(state, timeBeforeMiddle, TIME_BEFORE_MIDDLE);
  store<f64>(state, progressIntegral, PROGRESS_INTEGRAL);
  store<f64>(state, timeInBand, TIME_IN_BAND);
}

/**
 * Writes four lists of `capacity` entries at `lists`: the middles, centres and transit times as
 * doubles, and the kinds as bytes. Returns the number of edges, or -1 if they do not fit.
 */
function scan<T>(
  src: usize,
  length: i32,
  origin: f64,
  state: usize,
  lists: usize,
  capacity: i32,
): i32 {
  const listBytes = <usize> capacity << 3;
  const middles = lists;
  const centres = lists + listBytes;
  const transits = lists + 2 * listBytes;
  const kinds = lists + 3 * listBytes;
  const low = load<f64>(state, LOW);
  const high = load<f64>(state, HIGH);
  const lows = splatThreshold<T>(low, true);
  const highs = splatThreshold<T>(high, false);
  let side = <i32> load<f64>(state, SIDE);
  let count = 0;
  for (let i = 0; i < length; i++) {
    if (side == UNKNOWN) {
      const sample = sampleAt<T>(src, i);
      if (sample <= low) side = 0;
      else if (sample >= high) side = 1;
      if (side != UNKNOWN && load<f64>(state, FIRST_OUTSIDE_BAND) < 0) {
        store<f64>(state, i, FIRST_OUTSIDE_BAND);
      }
      continue;
    }
    i = side
      ? inline.always(findCrossing<T>(src, i, length, low, lows, true))
      : inline.always(findCrossing<T>(src, i, length, high, highs, false));
    if (i == length) break;
    if (count == capacity) return -1;
    const offset = <usize> count << 3;
    if (isNaN(sampleAt<T>(src, i))) {
      side = UNKNOWN;
      store<f64>(middles + offset, origin + i);
      store<u8>(kinds + count, BREAK);
    } else {
      inline.always(integrateTransition<T>(src, i, origin, side == 1, state));
      side = 1 - side;
      store<f64>(
        middles + offset,
        load<f64>(state, TRANSITION_START) + load<f64>(state, TIME_BEFORE_MIDDLE),
      );
      store<f64>(centres + offset, origin + i - load<f64>(state, PROGRESS_INTEGRAL));
      store<f64>(transits + offset, load<f64>(state, TIME_IN_BAND));
      store<u8>(kinds + count, <u8> side);
    }
    count++;
  }
  if (side != UNKNOWN) integrateTransition<T>(src, length - 1, origin, side == 1, state);
  store<f64>(state, side, SIDE);
  return count;
}

/** Lists the edges of int16 samples, of which the first has the position `origin`. See `scan`. */
export function scanEdgesI16(
  src: usize,
  length: i32,
  origin: f64,
  state: usize,
  lists: usize,
  capacity: i32,
): i32 {
  return scan<i16>(src, length, origin, state, lists, capacity);
}

/** Like `scanEdgesI16`, for floats. */
export function scanEdgesF32(
  src: usize,
  length: i32,
  origin: f64,
  state: usize,
  lists: usize,
  capacity: i32,
): i32 {
  return scan<f32>(src, length, origin, state, lists, capacity);
}

/** Like `scanEdgesI16`, for doubles. */
export function scanEdgesF64(
  src: usize,
  length: i32,
  origin: f64,
  state: usize,
  lists: usize,
  capacity: i32,
): i32 {
  return scan<f64>(src, length, origin, state, lists, capacity);
}
