// The image of a persistence display. Its cells are float hit counts, stored column by column.

function floatAt(array: usize, index: i32): f32 {
  return load<f32>(array + (<usize> index << 2));
}

/** Adds a hit to the cells of one column from row `low` to row `high`, clipped to the image. */
function drawVertical(cells: usize, rows: i32, column: i32, low: f32, high: f32): void {
  if (high < 0 || low >= <f32> rows) return;
  const base = cells + (<usize> (column * rows) << 2);
  const last = <i32> min(high, <f32> (rows - 1));
  for (let row = <i32> max(low, 0); row <= last; row++) {
    const cell = base + (<usize> row << 2);
    store<f32>(cell, load<f32>(cell) + 1);
  }
}

/** Adds a hit to each cell on the straight line from (x0, y0) to (x1, y1), where x0 <= x1. */
function drawLine(cells: usize, columns: i32, rows: i32, x0: f32, y0: f32, x1: f32, y1: f32): void {
  if (x1 < 0 || x0 >= <f32> columns) return;
  const last = <i32> min(x1, <f32> (columns - 1));
  const slope = x1 > x0 ? (y1 - y0) / (x1 - x0) : 0;
  for (let column = <i32> max(x0, 0); column <= last; column++) {
    const left = y0 + slope * (max(x0, <f32> column) - x0);
    const right = <f32> (column + 1) > x1 ? y1 : y0 + slope * (<f32> (column + 1) - x0);
    drawVertical(cells, rows, column, min(left, right), max(left, right));
  }
}

/**
 * Draws a trace of `length` points in ascending x. Point i is in column `xs[i]`, and spans the rows
 * from `lows[i]` to `highs[i]`. Adjacent points are joined by the shortest line. A point that is
 * not finite leaves a gap.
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
  let hasPrevious = false;
  for (let i = 0; i < length; i++) {
    const x = floatAt(xs, i);
    const low = floatAt(lows, i);
    const high = floatAt(highs, i);
    if (!isFinite(low) || !isFinite(high)) {
      hasPrevious = false;
      continue;
    }
    if (hasPrevious) {
      const from = min(max(low, floatAt(lows, i - 1)), floatAt(highs, i - 1));
      drawLine(cells, columns, rows, floatAt(xs, i - 1), from, x, min(max(from, low), high));
    }
    const needsVertical = high > low || !hasPrevious;
    if (needsVertical && x >= 0 && x < <f32> columns) drawVertical(cells, rows, <i32> x, low, high);
    hasPrevious = true;
  }
}

/** Multiplies `count` cells, a multiple of 4, by `factor`, and clears those below `minHits`. */
export function fadeDensity(cells: usize, count: i32, factor: f32, minHits: f32): void {
  const end = cells + (<usize> count << 2);
  for (let cell = cells; cell < end; cell += 16) {
    const faded = f32x4.mul(v128.load(cell), f32x4.splat(factor));
    v128.store(cell, v128.and(faded, f32x4.ge(faded, f32x4.splat(minHits))));
  }
}

/**
 * Writes a brightness byte for each of `count` cells, a multiple of 4. An empty cell gives 0, and
 * any other minShade + (255 - minShade) * sqrt(hits / the most hits in a cell).
 */
export function shadeDensity(cells: usize, count: i32, minShade: f32, dst: usize): void {
  const end = cells + (<usize> count << 2);
  let maxima = f32x4.splat(1);
  for (let cell = cells; cell < end; cell += 16) maxima = f32x4.pmax(maxima, v128.load(cell));
  const maxHits = max(
    max(f32x4.extract_lane(maxima, 0), f32x4.extract_lane(maxima, 1)),
    max(f32x4.extract_lane(maxima, 2), f32x4.extract_lane(maxima, 3)),
  );
  const gain = f32x4.splat((255 - minShade) / sqrt(maxHits));
  for (let i = 0; i < count; i += 4) {
    const hits = v128.load(cells + (<usize> i << 2));
    // A cell that has faded below one hit is dimmer than `minShade`.
    const baseShade = f32x4.mul(f32x4.pmin(hits, f32x4.splat(1)), f32x4.splat(minShade));
    const shades = f32x4.nearest(f32x4.add(baseShade, f32x4.mul(f32x4.sqrt(hits), gain)));
    const integers = i32x4.trunc_sat_f32x4_s(shades);
    const halves = i16x8.narrow_i32x4_s(integers, integers);
    store<i32>(dst + <usize> i, i32x4.extract_lane(i8x16.narrow_i16x8_u(halves, halves), 0));
  }
}
