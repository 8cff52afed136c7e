// The kernels of the four-step FFT, which ../fft/long.ts explains. Each task copies 16 columns of
// the matrix into its scratch memory, where they stay in the cache. That memory holds a header of
// twiddle factors, and then the two buffers of the transform.

import {
  complexAddress,
  imaginaryProduct,
  realProduct,
  storeBins,
  storeTransposed,
} from "./complex";
import { transform } from "./passes";

// The byte offsets of the fields of the descriptor `job`, which ../fft/long.ts writes.

/** The address of the samples. */
const SAMPLES = 0;
/** The shape of the matrix of sample pairs, before it is transposed. */
const ROWS = 4;
const COLUMNS = 8;
/** The address of the transposed matrix, which finally holds the transform. */
const MATRIX = 12;
/** The addresses of the tables of twiddle factors. */
const ROW_TWIDDLES = 16;
const COLUMN_TWIDDLES = 20;
const STEP_TWIDDLES = 24;
const COARSE_TWIDDLES = 28;
const FINE_TWIDDLES = 32;
/** A double, which is subtracted from each sample. */
const CENTRE = 40;
/** The five float coefficients of the window's polynomial, lowest power first. */
const WINDOW = 48;

const TASK_COLUMNS_LOG2 = 4;
const TASK_COLUMNS = 1 << TASK_COLUMNS_LOG2;
const TASK_ROW_BYTES = 8 * TASK_COLUMNS;
/** The low 12 bits of an index select a fine twiddle factor, and the others a coarse one. */
const FINE_SHIFT = 12;
const FINE_MASK = (1 << FINE_SHIFT) - 1;
/** The header holds a twiddle factor for each of the 32 samples in a task's row. */
const HEADER_BYTES = 256;

/**
 * Stores the group exp(-2 pi i k / samples) for k to k + 3, or with `repeats`, for k four times.
 */
function storeTwiddles(dst: usize, job: usize, k: i32, repeats: bool): void {
  const coarse = complexAddress(load<u32>(job, COARSE_TWIDDLES), k >> FINE_SHIFT);
  const fine = complexAddress(load<u32>(job, FINE_TWIDDLES), k & FINE_MASK);
  const ar = v128.load32_splat(coarse), ai = v128.load32_splat(coarse, 16);
  const br = repeats ? v128.load32_splat(fine) : v128.load(fine);
  const bi = repeats ? v128.load32_splat(fine, 16) : v128.load(fine, 16);
  v128.store(dst, realProduct(ar, ai, br, bi));
  v128.store(dst, imaginaryProduct(ar, ai, br, bi), 16);
}

/** Loads four samples as floats, and subtracts `centre`. */
function loadCentred<T>(src: usize, centre: f64): v128 {
  if (sizeof<T>() == 8) {
    const front = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(src), f64x2.splat(centre)));
    const back = f32x4.demote_f64x2_zero(f64x2.sub(v128.load(src, 16), f64x2.splat(centre)));
    return v128.shuffle<i64>(front, back, 0, 2);
  }
  const floats = sizeof<T>() == 4 ? v128.load(src) : f32x4.convert_i32x4_s(v128.load16x4_s(src));
  return f32x4.sub(floats, f32x4.splat(<f32> centre));
}

/**
 * Returns the window at four samples. It is a polynomial in the cosine of their phase, which is the
 * real part of the product of their column's and their row's twiddle factor.
 */
function evaluateWindow(job: usize, twiddles: usize, rowR: v128, rowI: v128): v128 {
  const cosine = realProduct(v128.load(twiddles), v128.load(twiddles, 16), rowR, rowI);
  let weights = v128.load32_splat(job, WINDOW + 16);
  weights = f32x4.add(f32x4.mul(weights, cosine), v128.load32_splat(job, WINDOW + 12));
  weights = f32x4.add(f32x4.mul(weights, cosine), v128.load32_splat(job, WINDOW + 8));
  weights = f32x4.add(f32x4.mul(weights, cosine), v128.load32_splat(job, WINDOW + 4));
  return f32x4.add(f32x4.mul(weights, cosine), v128.load32_splat(job, WINDOW));
}

/** Writes the windowed samples of a task's columns to `dst`, as complex pairs. */
function loadColumns<T>(job: usize, firstColumn: i32, header: usize, dst: usize): void {
  const rows = load<i32>(job, ROWS);
  const centre = load<f64>(job, CENTRE);
  const stride = <usize> load<i32>(job, COLUMNS) * 2 * sizeof<T>();
  for (let n = 0; n < 8; n++) storeTwiddles(header + 32 * n, job, 2 * firstColumn + 4 * n, false);
  const start = <usize> load<u32>(job, SAMPLES) + <usize> firstColumn * 2 * sizeof<T>();
  // Copying the rows first lets the processor overlap their cache misses.
  const copies = dst + <usize> rows * TASK_ROW_BYTES;
  const bytes = <usize> (2 * TASK_COLUMNS) * sizeof<T>();
  const isCopied = sizeof<T>() < 8;
  for (let row = 0; isCopied && row < rows; row++) {
    const from = start + <usize> row * stride;
    const to = copies + <usize> row * bytes;
    for (let offset: usize = 0; offset < bytes; offset += 16) {
      v128.store(to + offset, v128.load(from + offset));
    }
  }
  for (let row = 0; row < rows; row++) {
    let src = isCopied ? copies + <usize> row * bytes : start + <usize> row * stride;
    const twiddle = complexAddress(load<u32>(job, ROW_TWIDDLES), row);
    const rowR = v128.load32_splat(twiddle), rowI = v128.load32_splat(twiddle, 16);
    for (let twiddles = header; twiddles < header + HEADER_BYTES; twiddles += 64, dst += 32) {
      const a = f32x4.mul(
        inline.always(loadCentred<T>(src, centre)),
        inline.always(evaluateWindow(job, twiddles, rowR, rowI)),
      );
      const b = f32x4.mul(
        inline.always(loadCentred<T>(src + 4 * sizeof<T>(), centre)),
        inline.always(evaluateWindow(job, twiddles + 32, rowR, rowI)),
      );
      v128.store(dst, v128.shuffle<f32>(a, b, 0, 2, 4, 6));
      v128.store(dst, v128.shuffle<f32>(a, b, 1, 3, 5, 7), 16);
      src += 8 * sizeof<T>();
    }
  }
}

/**
 * Multiplies transformed columns by their twiddle factors, and stores each as a row of the matrix.
 */
function storeColumns(job: usize, firstColumn: i32, header: usize, z: usize): void {
  const rows = load<i32>(job, ROWS);
  for (let row = 0; row < rows; row++) {
    inline.always(storeTwiddles(header, job, 2 * row * firstColumn, true));
    const commonR = v128.load(header), commonI = v128.load(header, 16);
    let step = <usize> load<u32>(job, STEP_TWIDDLES) + <usize> row * TASK_ROW_BYTES;
    const end = z + <usize> (row + 1) * TASK_ROW_BYTES;
    for (let p = end - TASK_ROW_BYTES; p < end; p += 32, step += 32) {
      const wr = realProduct(v128.load(step), v128.load(step, 16), commonR, commonI);
      const wi = imaginaryProduct(v128.load(step), v128.load(step, 16), commonR, commonI);
      const re = v128.load(p), im = v128.load(p, 16);
      v128.store(p, realProduct(re, im, wr, wi));
      v128.store(p, imaginaryProduct(re, im, wr, wi), 16);
    }
  }
  const matrixRowBytes = <usize> rows << 3;
  const width = min(TASK_COLUMNS, load<i32>(job, COLUMNS) - firstColumn);
  for (let column = 0; column < width; column += 4) {
    let dst = <usize> load<u32>(job, MATRIX) + <usize> (firstColumn + column) * matrixRowBytes;
    let src = z + (<usize> column << 3);
    for (const end = dst + matrixRowBytes; dst < end; dst += 32, src += 4 * TASK_ROW_BYTES) {
      inline.always(transposeBlock(src, dst, matrixRowBytes));
      inline.always(transposeBlock(src + 16, dst + 16, matrixRowBytes));
    }
  }
}

/** Transposes a block of 4 by 4 floats. */
function transposeBlock(src: usize, dst: usize, matrixRowBytes: usize): void {
  const a = v128.load(src);
  const b = v128.load(src, TASK_ROW_BYTES);
  const c = v128.load(src, 2 * TASK_ROW_BYTES);
  const d = v128.load(src, 3 * TASK_ROW_BYTES);
  inline.always(storeTransposed(dst, matrixRowBytes, a, b, c, d));
}

function firstStep<T>(job: usize, firstColumn: i32, scratch: usize): void {
  const count = load<i32>(job, ROWS) << TASK_COLUMNS_LOG2;
  const x = scratch + HEADER_BYTES;
  const y = x + (<usize> count << 3);
  loadColumns<T>(job, firstColumn, scratch, x);
  storeColumns(
    job,
    firstColumn,
    scratch,
    transform(x, y, count, load<u32>(job, ROW_TWIDDLES), TASK_COLUMNS_LOG2),
  );
}

/** Windows and transforms 16 columns of int16 samples, and stores them as rows of the matrix. */
export function firstStepI16(job: usize, firstColumn: i32, scratch: usize): void {
  firstStep<i16>(job, firstColumn, scratch);
}

/** Like `firstStepI16`, for floats. */
export function firstStepF32(job: usize, firstColumn: i32, scratch: usize): void {
  firstStep<f32>(job, firstColumn, scratch);
}

/** Like `firstStepI16`, for doubles. */
export function firstStepF64(job: usize, firstColumn: i32, scratch: usize): void {
  firstStep<f64>(job, firstColumn, scratch);
}

function copyRows(
  src: usize,
  srcStride: usize,
  dst: usize,
  dstStride: usize,
  rows: i32,
  bytes: usize,
): void {
  for (let row = 0; row < rows; row++, src += srcStride, dst += dstStride) {
    for (let offset: usize = 0; offset < bytes; offset += 32) {
      v128.store(dst + offset, v128.load(src + offset));
      v128.store(dst + offset, v128.load(src + offset, 16), 16);
    }
  }
}

/** Transforms 16 columns of the matrix in place. The matrix is then the transform of the pairs. */
export function secondStep(job: usize, firstColumn: i32, scratch: usize): void {
  // The matrix has been transposed, so its rows and columns have changed places.
  const length = load<i32>(job, COLUMNS);
  const matrixWidth = load<i32>(job, ROWS);
  const matrixRowBytes = <usize> matrixWidth << 3;
  const bytes = <usize> min(TASK_COLUMNS, matrixWidth - firstColumn) << 3;
  const matrix = <usize> load<u32>(job, MATRIX) + (<usize> firstColumn << 3);
  const x = scratch + HEADER_BYTES;
  const y = x + <usize> length * TASK_ROW_BYTES;
  copyRows(matrix, matrixRowBytes, x, TASK_ROW_BYTES, length, TASK_ROW_BYTES);
  const z = transform(
    x,
    y,
    length << TASK_COLUMNS_LOG2,
    load<u32>(job, COLUMN_TWIDDLES),
    TASK_COLUMNS_LOG2,
  );
  copyRows(z, TASK_ROW_BYTES, matrix, matrixRowBytes, length, bytes);
}

/** Writes the magnitudes from `firstBin` up to `endBin` and their mirror images, times `scale`. */
export function thirdStep(
  job: usize,
  firstBin: i32,
  endBin: i32,
  scale: f32,
  dst: usize,
  scratch: usize,
): void {
  const z = <usize> load<u32>(job, MATRIX);
  const n = load<i32>(job, ROWS) * load<i32>(job, COLUMNS);
  const halfScale = f32x4.splat(scale / 2);
  for (let k = firstBin; k < endBin; k += 4) {
    const last = z + (<usize> (k == 0 ? 0 : n - k) << 3);
    const before = z + (<usize> (n - k - 4) << 3);
    const br = v128.shuffle<f32>(v128.load(last), v128.load(before), 0, 7, 6, 5);
    const bi = v128.shuffle<f32>(v128.load(last, 16), v128.load(before, 16), 0, 7, 6, 5);
    inline.always(storeTwiddles(scratch, job, k, false));
    const wr = v128.load(scratch), wi = v128.load(scratch, 16);
    inline.always(storeBins(dst, k, n, z + (<usize> k << 3), br, bi, wr, wi, halfScale));
  }
}
