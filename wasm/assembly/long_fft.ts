// The spectrum of many samples, by the four-step method. Their pairs are a table of complex numbers.
// Its columns are transformed, turned and transposed, and then transformed again. Each task takes 16
// columns into its own work area, where they stay in the cache.

import { imaginaryProduct, place, realProduct, storeBins, storeTransposed } from "./complex";
import { transform } from "./passes";

/** The places in a job's description, which wasm/fft/long.ts writes and explains. */
const SAMPLES = 0, ROWS = 4, COLUMNS = 8, TABLE = 12, ROW_TURNS = 16, COLUMN_TURNS = 20;
const STEPS = 24, COARSE = 28, FINE = 32, CENTRE = 40, WINDOW = 48;

const WIDTH_SHIFT = 4, WIDTH = 1 << WIDTH_SHIFT, ROW_BYTES = 8 * WIDTH;
/** A turn is the product of a coarse one and a fine one, of which there are 2^this. */
const FINE_SHIFT = 12, FINE_MASK = (1 << FINE_SHIFT) - 1;
/** The start of a work area holds the turns of a task's 32 samples. */
const HEAD_BYTES = 256;

/** Stores exp(-2 pi i k / samples) for the four k from `k` on, or with `same` for `k` four times. */
function storeTurns(dst: usize, job: usize, k: i32, same: bool): void {
  const coarse = place(load<u32>(job, COARSE), k >> FINE_SHIFT);
  const fine = place(load<u32>(job, FINE), k & FINE_MASK);
  const ar = v128.load32_splat(coarse), ai = v128.load32_splat(coarse, 16);
  const br = same ? v128.load32_splat(fine) : v128.load(fine);
  const bi = same ? v128.load32_splat(fine, 16) : v128.load(fine, 16);
  v128.store(dst, realProduct(ar, ai, br, bi));
  v128.store(dst, imaginaryProduct(ar, ai, br, bi), 16);
}

/** Four samples as floats, less `centre`. */
function samplesAt<T>(src: usize, centre: f64): v128 {
  if (sizeof<T>() == 8) {
    const front = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(src), f64x2.splat(centre)));
    const back = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(src, 16), f64x2.splat(centre)));
    return v128.shuffle<i64>(front, back, 0, 2);
  }
  const floats = sizeof<T>() == 4 ? v128.load(src) : f32x4.convert_i32x4_s(v128.load16x4_s(src));
  return f32x4.sub(floats, f32x4.splat(<f32> centre));
}

/** The window at four samples. It is a polynomial in the cosine of their place. */
function weightsAt(job: usize, turns: usize, rowR: v128, rowI: v128): v128 {
  const cosine = realProduct(v128.load(turns), v128.load(turns, 16), rowR, rowI);
  let weights = v128.load32_splat(job, WINDOW + 16);
  weights = f32x4.add(f32x4.mul(weights, cosine), v128.load32_splat(job, WINDOW + 12));
  weights = f32x4.add(f32x4.mul(weights, cosine), v128.load32_splat(job, WINDOW + 8));
  weights = f32x4.add(f32x4.mul(weights, cosine), v128.load32_splat(job, WINDOW + 4));
  return f32x4.add(f32x4.mul(weights, cosine), v128.load32_splat(job, WINDOW));
}

/** Takes the weighted samples of the columns from `first` on to `dst`. */
function loadColumns<T>(job: usize, first: i32, head: usize, dst: usize): void {
  const rows = load<i32>(job, ROWS), centre = load<f64>(job, CENTRE);
  const stride = <usize> load<i32>(job, COLUMNS) * 2 * sizeof<T>();
  for (let n = 0; n < 8; n++) storeTurns(head + 32 * n, job, 2 * first + 4 * n, false);
  const start = <usize> load<u32>(job, SAMPLES) + <usize> first * 2 * sizeof<T>();
  // A plain copy first lets the processor wait for many rows at once.
  const copies = dst + <usize> rows * ROW_BYTES, bytes = <usize> (2 * WIDTH) * sizeof<T>();
  const copied = sizeof<T>() < 8;
  for (let row = 0; copied && row < rows; row++) {
    const from = start + <usize> row * stride, to = copies + <usize> row * bytes;
    for (let at: usize = 0; at < bytes; at += 16) v128.store(to + at, v128.load(from + at));
  }
  for (let row = 0; row < rows; row++) {
    let src = copied ? copies + <usize> row * bytes : start + <usize> row * stride;
    const turn = place(load<u32>(job, ROW_TURNS), row);
    const rowR = v128.load32_splat(turn), rowI = v128.load32_splat(turn, 16);
    for (let turns = head; turns < head + HEAD_BYTES; turns += 64, dst += 32) {
      const a = f32x4.mul(
        inline.always(samplesAt<T>(src, centre)),
        inline.always(weightsAt(job, turns, rowR, rowI)),
      );
      const b = f32x4.mul(
        inline.always(samplesAt<T>(src + 4 * sizeof<T>(), centre)),
        inline.always(weightsAt(job, turns + 32, rowR, rowI)),
      );
      v128.store(dst, v128.shuffle<f32>(a, b, 0, 2, 4, 6));
      v128.store(dst, v128.shuffle<f32>(a, b, 1, 3, 5, 7), 16);
      src += 8 * sizeof<T>();
    }
  }
}

/** Turns transformed columns, and stores each as a row of the table. */
function storeColumns(job: usize, first: i32, head: usize, z: usize): void {
  const rows = load<i32>(job, ROWS);
  for (let row = 0; row < rows; row++) {
    inline.always(storeTurns(head, job, 2 * row * first, true));
    const commonR = v128.load(head), commonI = v128.load(head, 16);
    let step = <usize> load<u32>(job, STEPS) + <usize> row * ROW_BYTES;
    const end = z + <usize> (row + 1) * ROW_BYTES;
    for (let p = end - ROW_BYTES; p < end; p += 32, step += 32) {
      const wr = realProduct(v128.load(step), v128.load(step, 16), commonR, commonI);
      const wi = imaginaryProduct(v128.load(step), v128.load(step, 16), commonR, commonI);
      const re = v128.load(p), im = v128.load(p, 16);
      v128.store(p, realProduct(re, im, wr, wi));
      v128.store(p, imaginaryProduct(re, im, wr, wi), 16);
    }
  }
  const line = <usize> rows << 3;
  const width = min(WIDTH, load<i32>(job, COLUMNS) - first);
  for (let column = 0; column < width; column += 4) {
    let dst = <usize> load<u32>(job, TABLE) + <usize> (first + column) * line;
    let src = z + (<usize> column << 3);
    for (const end = dst + line; dst < end; dst += 32, src += 4 * ROW_BYTES) {
      inline.always(transposeFrom(src, dst, line));
      inline.always(transposeFrom(src + 16, dst + 16, line));
    }
  }
}

function transposeFrom(src: usize, dst: usize, line: usize): void {
  const a = v128.load(src), b = v128.load(src, ROW_BYTES);
  const c = v128.load(src, 2 * ROW_BYTES), d = v128.load(src, 3 * ROW_BYTES);
  inline.always(storeTransposed(dst, line, a, b, c, d));
}

function firstStep<T>(job: usize, first: i32, area: usize): void {
  const count = load<i32>(job, ROWS) << WIDTH_SHIFT;
  const x = area + HEAD_BYTES, y = x + (<usize> count << 3);
  loadColumns<T>(job, first, area, x);
  storeColumns(job, first, area, transform(x, y, count, load<u32>(job, ROW_TURNS), WIDTH_SHIFT));
}

/** Transforms the 16 columns of int16 samples from `first` on, into rows of the table. */
export function firstStepI16(job: usize, first: i32, area: usize): void {
  firstStep<i16>(job, first, area);
}

/** The same for floats. */
export function firstStepF32(job: usize, first: i32, area: usize): void {
  firstStep<f32>(job, first, area);
}

/** The same for doubles. */
export function firstStepF64(job: usize, first: i32, area: usize): void {
  firstStep<f64>(job, first, area);
}

function copyRows(
  src: usize,
  srcLine: usize,
  dst: usize,
  dstLine: usize,
  rows: i32,
  bytes: usize,
): void {
  for (let row = 0; row < rows; row++, src += srcLine, dst += dstLine) {
    for (let at: usize = 0; at < bytes; at += 32) {
      v128.store(dst + at, v128.load(src + at));
      v128.store(dst + at, v128.load(src + at, 16), 16);
    }
  }
}

/** Transforms the table's 16 columns from `first` on, in place. The table is then the transform. */
export function secondStep(job: usize, first: i32, area: usize): void {
  // The table is transposed, so its columns are as long as the samples' rows were.
  const length = load<i32>(job, COLUMNS), across = load<i32>(job, ROWS);
  const line = <usize> across << 3, bytes = <usize> min(WIDTH, across - first) << 3;
  const table = <usize> load<u32>(job, TABLE) + (<usize> first << 3);
  const x = area + HEAD_BYTES, y = x + <usize> length * ROW_BYTES;
  copyRows(table, line, x, ROW_BYTES, length, ROW_BYTES);
  const z = transform(x, y, length << WIDTH_SHIFT, load<u32>(job, COLUMN_TURNS), WIDTH_SHIFT);
  copyRows(z, ROW_BYTES, table, line, length, bytes);
}

/** Writes the bins from `from` up to `to`, and as many from the other end, times `scale`. */
export function thirdStep(
  job: usize,
  from: i32,
  to: i32,
  scale: f32,
  dst: usize,
  area: usize,
): void {
  const z = <usize> load<u32>(job, TABLE), n = load<i32>(job, ROWS) * load<i32>(job, COLUMNS);
  const half = f32x4.splat(scale / 2);
  for (let k = from; k < to; k += 4) {
    const last = z + (<usize> (k == 0 ? 0 : n - k) << 3), before = z + (<usize> (n - k - 4) << 3);
    const br = v128.shuffle<f32>(v128.load(last), v128.load(before), 0, 7, 6, 5);
    const bi = v128.shuffle<f32>(v128.load(last, 16), v128.load(before, 16), 0, 7, 6, 5);
    inline.always(storeTurns(area, job, k, false));
    const wr = v128.load(area), wi = v128.load(area, 16);
    inline.always(storeBins(dst, k, n, z + (<usize> k << 3), br, bi, wr, wi, half));
  }
}
