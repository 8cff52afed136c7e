// Finds edges: passages of a signal from one side of a band to the other.
//
// A scan's state is a block of doubles, so that it goes on from piece to piece. Each piece begins
// with the last sample of the one before. Positions are in samples, and may be fractions.

import { total64 } from "./lanes";

const LOW = 0, MIDDLE = 8, HIGH = 16;
/** The side that the signal was last on: 0, 1, or UNKNOWN. */
const SIDE = 24;
/** Of the passage that is under way: where it began, and its sums so far. */
const BEGAN = 32, BEFORE_MIDDLE = 40, PROGRESS = 48, IN_BAND = 56;
/** If negative, this is set to the index of the first sample that is outside the band. */
const ENTERED = 64;
/** A result of `runStart`. */
const RUN_SUM = 72;
const LANES = 8;

const UNKNOWN = -1;
/** The kind of an entry that stands for missing samples. The others are the new side. */
const BREAK: u8 = 2;

const FLOAT_ROUNDING = 1.2e-7;

function at<T>(src: usize, index: i32): f64 {
  const address = src + <usize> index * sizeof<T>();
  // A scalar conversion waits for whatever last used its register, which here is a division.
  if (isInteger<T>()) {
    return f64x2.extract_lane(f64x2.convert_low_i32x4_s(i32x4.splat(load<i16>(address))), 0);
  }
  return <f64> load<T>(address);
}

/** The vectors only skip ahead, so a limit that has to be rounded is rounded to the near side. */
function limitsOf<T>(limit: f64, isHigh: bool): v128 {
  const whole = isHigh ? Math.floor(limit) : Math.ceil(limit);
  const near = sizeof<T>() == 8 ? limit : limit + (isHigh ? 1 : -1) * abs(limit) * FLOAT_ROUNDING;
  return v128.splat<T>(<T> (isInteger<T>() ? min(32767.0, max(-32768.0, whole)) : near));
}

/** A bit for each byte of a vector's samples that are below `limits`, or with `above` above them. */
function shortOf<T>(address: usize, limits: v128, above: bool): i32 {
  const v = v128.load(address);
  return i8x16.bitmask(above ? v128.gt<T>(v, limits) : v128.lt<T>(v, limits));
}

/** The first index from `from` on whose sample reaches the far side or is NaN, or else `length`. */
function firstAcross<T>(
  src: usize,
  from: i32,
  length: i32,
  limit: f64,
  limits: v128,
  isHigh: bool,
): i32 {
  const lanes = <i32> (32 / sizeof<T>());
  for (let i = from; i < length;) {
    const address = src + <usize> i * sizeof<T>();
    const across =
      ~(shortOf<T>(address, limits, isHigh) | shortOf<T>(address + 16, limits, isHigh) << 16);
    if (across == 0) {
      i += lanes;
      continue;
    }
    i += <i32> (<usize> ctz(across) / sizeof<T>());
    if (i >= length) break;
    const sample = at<T>(src, i);
    if (!(isHigh ? sample > limit : sample < limit)) return i;
    i++;
  }
  return length;
}

/** How far a sample is through the band. An infinity has no value, and counts as a band beyond. */
function shareOf<T>(sample: f64, near: f64, perUnit: f64): f64 {
  const share = (sample - near) * perUnit;
  return isInteger<T>() || isFinite(share) ? share : share > 0 ? 2 : -1;
}

/** The integral of a share that is held to the band. */
function area(share: f64): f64 {
  return share <= 0 ? 0 : share < 1 ? share * share / 2 : share - 0.5;
}

/**
 * Walks back from int16 sample `end`, a vector at a time, while the samples lie strictly between two
 * limits. Returns where it stopped, and leaves the sum of those from there up to `end` in the state.
 */
function runStart(src: usize, end: i32, low: f64, high: f64, state: usize): i32 {
  const first = at<i16>(src, end);
  if (!(first > low && first < high)) return end;
  const floor = i16x8.splat(<i16> max(-32768.0, Math.floor(low)));
  const ceiling = i16x8.splat(<i16> min(32767.0, Math.ceil(high)));
  let sum = i32x4.splat(0);
  let i = end;
  // A piece has at most 2^18 samples, and the sum of a quarter of those fits 32 bits.
  for (; i >= LANES; i -= LANES) {
    const v = v128.load(src + (<usize> (i - LANES) << 1));
    if (!i16x8.all_true(v128.and(i16x8.gt_s(v, floor), i16x8.lt_s(v, ceiling)))) break;
    sum = i32x4.add(sum, i32x4.extadd_pairwise_i16x8_s(v));
  }
  const back = v128.shuffle<i32>(sum, sum, 2, 3, 0, 1);
  const halves = f64x2.add(f64x2.convert_low_i32x4_s(sum), f64x2.convert_low_i32x4_s(back));
  store<f64>(state, total64(halves), RUN_SUM);
  return i;
}

/**
 * Adds the passage that leads up to sample `end` to the sums. It began at the last sample that was
 * on its own side, which may lie in an earlier piece.
 */
function follow<T>(src: usize, end: i32, origin: f64, isHigh: bool, state: usize): void {
  const near = load<f64>(state + (isHigh ? HIGH : LOW));
  const perUnit = 1 / (load<f64>(state + (isHigh ? LOW : HIGH)) - near);
  const middle = (load<f64>(state, MIDDLE) - near) * perUnit;
  let beforeMiddle = 0.0, progress = 0.0, inBand = 0.0;
  let after = shareOf<T>(at<T>(src, end), near, perUnit);
  let i = end;
  for (let retry = end - LANES; i > 0 && after > 0; i--) {
    // A slow edge is mostly long runs on one side of the middle, which are added up whole.
    if (isInteger<T>() && i <= retry && after < 1) {
      const halfway = load<f64>(state, MIDDLE);
      const edge = load<f64>(state + (at<T>(src, i) < halfway ? LOW : HIGH));
      const from = runStart(src, i, min(edge, halfway), max(edge, halfway), state);
      if (from < i) {
        const last = shareOf<T>(at<T>(src, from), near, perUnit);
        const count = <f64> (i - from);
        progress += (load<f64>(state, RUN_SUM) - count * near) * perUnit + (after - last) / 2;
        inBand += count;
        if (last < middle) beforeMiddle += count;
        after = last;
        i = from;
        if (i == 0) break;
      }
      retry = i - LANES;
    }
    const before = shareOf<T>(at<T>(src, i - 1), near, perUnit);
    // Rounding can give samples just inside the band the share of its far side.
    if ((before > 0 && after < 1) || before == after) {
      progress += (before + after) / 2;
      inBand += 1;
    } else {
      const perShare = 1 / (after - before);
      progress += (area(after) - area(before)) * perShare;
      inBand += ((after < 1 ? after : 1) - (before > 0 ? before : 0)) * perShare;
    }
    if (before < middle) beforeMiddle += after < middle ? 1 : (middle - before) / (after - before);
    else if (after < middle) beforeMiddle += (middle - after) / (before - after);
    after = before;
  }
  if (after <= 0) store<f64>(state, origin + i, BEGAN);
  else {
    beforeMiddle += load<f64>(state, BEFORE_MIDDLE);
    progress += load<f64>(state, PROGRESS);
    inBand += load<f64>(state, IN_BAND);
  }
  store<f64>(state, beforeMiddle, BEFORE_MIDDLE);
  store<f64>(state, progress, PROGRESS);
  store<f64>(state, inBand, IN_BAND);
}

/**
 * Lists edges at `lists`: `capacity` middles, then as many centres, transits and kinds. Returns their
 * number, or -1 if there are more.
 */
function scan<T>(
  src: usize,
  length: i32,
  origin: f64,
  state: usize,
  lists: usize,
  capacity: i32,
): i32 {
  const list = <usize> capacity << 3;
  const middles = lists, centres = lists + list, transits = lists + 2 * list;
  const kinds = lists + 3 * list;
  const low = load<f64>(state, LOW), high = load<f64>(state, HIGH);
  const lows = limitsOf<T>(low, true), highs = limitsOf<T>(high, false);
  let side = <i32> load<f64>(state, SIDE);
  let found = 0;
  for (let i = 0; i < length; i++) {
    if (side == UNKNOWN) {
      const sample = at<T>(src, i);
      side = sample <= low ? 0 : sample >= high ? 1 : UNKNOWN;
      if (side != UNKNOWN && load<f64>(state, ENTERED) < 0) store<f64>(state, i, ENTERED);
      continue;
    }
    i = side
      ? inline.always(firstAcross<T>(src, i, length, low, lows, true))
      : inline.always(firstAcross<T>(src, i, length, high, highs, false));
    if (i == length) break;
    if (found == capacity) return -1;
    const place = <usize> found << 3;
    if (isNaN(at<T>(src, i))) {
      side = UNKNOWN;
      store<f64>(middles + place, origin + i);
      store<u8>(kinds + found, BREAK);
    } else {
      inline.always(follow<T>(src, i, origin, side == 1, state));
      side = 1 - side;
      store<f64>(middles + place, load<f64>(state, BEGAN) + load<f64>(state, BEFORE_MIDDLE));
      store<f64>(centres + place, origin + i - load<f64>(state, PROGRESS));
      store<f64>(transits + place, load<f64>(state, IN_BAND));
      store<u8>(kinds + found, <u8> side);
    }
    found++;
  }
  if (side != UNKNOWN) follow<T>(src, length - 1, origin, side == 1, state);
  store<f64>(state, side, SIDE);
  return found;
}

/** Lists the edges of int16 samples, of which the first is at `origin`. */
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

/** The same for floats. */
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

/** The same for doubles. */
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
