// A picture of how often traces pass each place. Its cells are floats, one column after the other.

function at(array: usize, index: i32): f32 {
  return load<f32>(array + (<usize> index << 2));
}

/** Adds 1 to the cells of a column from row `low` to row `high`, as far as they are in the picture. */
function stroke(cells: usize, rows: i32, column: i32, low: f32, high: f32): void {
  if (high < 0 || low >= <f32> rows) return;
  const base = cells + (<usize> (column * rows) << 2);
  const last = <i32> min(high, <f32> (rows - 1));
  for (let row = <i32> max(low, 0); row <= last; row++) {
    const cell = base + (<usize> row << 2);
    store<f32>(cell, load<f32>(cell) + 1);
  }
}

/** Adds the straight line from one point to a later one. */
function join(cells: usize, columns: i32, rows: i32, x0: f32, y0: f32, x1: f32, y1: f32): void {
  if (x1 < 0 || x0 >= <f32> columns) return;
  const last = <i32> min(x1, <f32> (columns - 1));
  const slope = x1 > x0 ? (y1 - y0) / (x1 - x0) : 0;
  for (let column = <i32> max(x0, 0); column <= last; column++) {
    const left = y0 + slope * (max(x0, <f32> column) - x0);
    const right = <f32> (column + 1) > x1 ? y1 : y0 + slope * (<f32> (column + 1) - x0);
    stroke(cells, rows, column, min(left, right), max(left, right));
  }
}

/**
 * Adds a trace of `length` points, in order. Each has a column in `xs`, and spans the rows from its
 * `lows` to its `highs`. Neighbours are joined by the shortest line. A point that is not finite is
 * left out, and nothing is joined across it.
 */
export function addDensity(
  xs: usize,
  lows: usize,
  highs: usize,
  length: i32,
  cells: usize,
  columns: i32,
  rows: i32,
): void {
  let isJoined = false;
  for (let i = 0; i < length; i++) {
    const x = at(xs, i), low = at(lows, i), high = at(highs, i);
    if (!isFinite(low) || !isFinite(high)) {
      isJoined = false;
      continue;
    }
    if (isJoined) {
      const from = min(max(low, at(lows, i - 1)), at(highs, i - 1));
      join(cells, columns, rows, at(xs, i - 1), from, x, min(max(from, low), high));
    }
    const needsOwn = high > low || !isJoined;
    if (needsOwn && x >= 0 && x < <f32> columns) stroke(cells, rows, <i32> x, low, high);
    isJoined = true;
  }
}

/** Multiplies `count` cells, a multiple of 4, by `factor`, and clears those that fall below `least`. */
export function fadeDensity(cells: usize, count: i32, factor: f32, least: f32): void {
  const end = cells + (<usize> count << 2);
  for (let cell = cells; cell < end; cell += 16) {
    const faded = f32x4.mul(v128.load(cell), f32x4.splat(factor));
    v128.store(cell, v128.and(faded, f32x4.ge(faded, f32x4.splat(least))));
  }
}

/**
 * Writes a byte for each of `count` cells, a multiple of 4: 0 for an empty one, and otherwise from
 * `faintest` to 255 by the square root of its share of the fullest.
 */
export function shadeDensity(cells: usize, count: i32, faintest: f32, dst: usize): void {
  const end = cells + (<usize> count << 2);
  let most = f32x4.splat(1);
  for (let cell = cells; cell < end; cell += 16) most = f32x4.pmax(most, v128.load(cell));
  const fullest = max(
    max(f32x4.extract_lane(most, 0), f32x4.extract_lane(most, 1)),
    max(f32x4.extract_lane(most, 2), f32x4.extract_lane(most, 3)),
  );
  const gain = f32x4.splat((255 - faintest) / sqrt(fullest));
  for (let i = 0; i < count; i += 4) {
    const hits = v128.load(cells + (<usize> i << 2));
    // A cell that has faded to less than one hit goes below the faintest.
    const floor = f32x4.mul(f32x4.pmin(hits, f32x4.splat(1)), f32x4.splat(faintest));
    const shades = f32x4.nearest(f32x4.add(floor, f32x4.mul(f32x4.sqrt(hits), gain)));
    const whole = i32x4.trunc_sat_f32x4_s(shades);
    const halves = i16x8.narrow_i32x4_s(whole, whole);
    store<i32>(dst + <usize> i, i32x4.extract_lane(i8x16.narrow_i16x8_u(halves, halves), 0));
  }
}
