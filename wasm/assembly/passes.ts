// A mixed-radix Stockham FFT. Each pass reads one buffer and writes the other, so no bit reversal
// is needed.
//
// It can transform 2^shift sequences at once, interleaved number by number. `n` then counts the
// numbers of all of them, and `twiddles` is exp(-2 pi i k / length) for the length of one.

import {
  complexAddress,
  imaginaryProduct,
  realProduct,
  storeProduct,
  storeTransposed,
} from "./complex";

/**
 * A pass of radix 4. `stride` is the product of the earlier radices and the number of sequences. A
 * pass with a stride of 1 is vectorized along the sequence, and any other across adjacent
 * butterflies that share a twiddle factor.
 */
function radix4Pass(
  x: usize,
  y: usize,
  n: i32,
  stride: i32,
  twiddles: usize,
  shift: i32,
  isFirstPass: bool,
): void {
  const quarter = <usize> n << 1;
  const strideBytes: usize = isFirstPass ? 32 : <usize> stride << 3;
  for (let k = 0; k < n >> 2; k += isFirstPass ? 4 : stride, y += strideBytes << 2) {
    const w = complexAddress(twiddles, k >> shift);
    const w1r = isFirstPass ? v128.load(w) : v128.load32_splat(w);
    const w1i = isFirstPass ? v128.load(w, 16) : v128.load32_splat(w, 16);
    const w2r = realProduct(w1r, w1i, w1r, w1i), w2i = imaginaryProduct(w1r, w1i, w1r, w1i);
    const w3r = realProduct(w2r, w2i, w1r, w1i), w3i = imaginaryProduct(w2r, w2i, w1r, w1i);
    for (let out = y; out < y + strideBytes; out += 32, x += 32) {
      const b = x + quarter;
      const c = b + quarter;
      const d = c + quarter;
      const sumR = f32x4.add(v128.load(x), v128.load(c));
      const sumI = f32x4.add(v128.load(x, 16), v128.load(c, 16));
      const diffR = f32x4.sub(v128.load(x), v128.load(c));
      const diffI = f32x4.sub(v128.load(x, 16), v128.load(c, 16));
      const oddR = f32x4.add(v128.load(b), v128.load(d));
      const oddI = f32x4.add(v128.load(b, 16), v128.load(d, 16));
      const rotatedR = f32x4.sub(v128.load(b, 16), v128.load(d, 16));
      const rotatedI = f32x4.sub(v128.load(d), v128.load(b));
      const r0 = f32x4.add(sumR, oddR), i0 = f32x4.add(sumI, oddI);
      const r1 = f32x4.add(diffR, rotatedR), i1 = f32x4.add(diffI, rotatedI);
      const r2 = f32x4.sub(sumR, oddR), i2 = f32x4.sub(sumI, oddI);
      const r3 = f32x4.sub(diffR, rotatedR), i3 = f32x4.sub(diffI, rotatedI);
      if (isFirstPass) {
        inline.always(storeTransposed(
          out,
          32,
          r0,
          realProduct(r1, i1, w1r, w1i),
          realProduct(r2, i2, w2r, w2i),
          realProduct(r3, i3, w3r, w3i),
        ));
        inline.always(storeTransposed(
          out + 16,
          32,
          i0,
          imaginaryProduct(r1, i1, w1r, w1i),
          imaginaryProduct(r2, i2, w2r, w2i),
          imaginaryProduct(r3, i3, w3r, w3i),
        ));
      } else {
        v128.store(out, r0);
        v128.store(out, i0, 16);
        inline.always(storeProduct(out + strideBytes, r1, i1, w1r, w1i));
        inline.always(storeProduct(out + 2 * strideBytes, r2, i2, w2r, w2i));
        inline.always(storeProduct(out + 3 * strideBytes, r3, i3, w3r, w3i));
      }
    }
  }
}

/** A pass of any small radix, by the definition of the DFT. The stride is a multiple of 4. */
function genericPass(
  x: usize,
  y: usize,
  n: i32,
  stride: i32,
  twiddles: usize,
  shift: i32,
  radix: i32,
): void {
  const part = n / radix;
  const strideBytes = <usize> stride << 3;
  for (let k = 0; k < part; k += stride, x += strideBytes) {
    for (let j = 0; j < radix; j++) {
      const w = complexAddress(twiddles, j * k >> shift);
      const wr = v128.load32_splat(w), wi = v128.load32_splat(w, 16);
      for (let from = x; from < x + strideBytes; from += 32, y += 32) {
        let re = v128.load(from), im = v128.load(from, 16);
        // Term t is multiplied by the root of unity number (t * j) mod radix.
        let rootIndex = j;
        for (let term = 1; term < radix; term++) {
          const p = from + (<usize> (term * part) << 3);
          const root = complexAddress(twiddles, rootIndex * part >> shift);
          const rr = v128.load32_splat(root), ri = v128.load32_splat(root, 16);
          re = f32x4.add(re, realProduct(v128.load(p), v128.load(p, 16), rr, ri));
          im = f32x4.add(im, imaginaryProduct(v128.load(p), v128.load(p, 16), rr, ri));
          rootIndex += rootIndex + j < radix ? j : j - radix;
        }
        inline.always(storeProduct(y, re, im, wr, wi));
      }
    }
  }
}

/** A pass of radix 2. It comes last, where all its twiddle factors are 1. */
function finalRadix2Pass(x: usize, y: usize, n: i32): void {
  const half = <usize> n << 2;
  for (const end = x + half; x < end; x += 16, y += 16) {
    const a = v128.load(x);
    const b = v128.load(x + half);
    v128.store(y, f32x4.add(a, b));
    v128.store(y + half, f32x4.sub(a, b));
  }
}

/** cos and sin of 2 pi / 5. */
const COS_1: f32 = 0.30901699437494745;
const SIN_1: f32 = 0.9510565162951535;
/** cos and sin of 4 pi / 5. */
const COS_2: f32 = -0.8090169943749475;
const SIN_2: f32 = 0.5877852522924731;

/** Returns a * p + b * q. */
function weightedSum(a: v128, p: f32, b: v128, q: f32): v128 {
  return f32x4.add(f32x4.mul(a, f32x4.splat(p)), f32x4.mul(b, f32x4.splat(q)));
}

/** Stores a group, multiplied by the number at the address `twiddle`. */
function storeRotated(p: usize, re: v128, im: v128, twiddle: usize): void {
  storeProduct(p, re, im, v128.load32_splat(twiddle), v128.load32_splat(twiddle, 16));
}

/**
 * A pass of radix 5, which decimal lengths need most. The stride is a multiple of 4. The names
 * `sum14` and `diff23` refer to the inputs 0 to 4 of a butterfly.
 */
function radix5Pass(x: usize, y: usize, n: i32, stride: i32, twiddles: usize, shift: i32): void {
  const part = <usize> (n / 5) << 3;
  const strideBytes = <usize> stride << 3;
  for (let k = 0; k < n / 5; k += stride, y += 5 * strideBytes) {
    const w1 = complexAddress(twiddles, k >> shift);
    const w2 = complexAddress(twiddles, 2 * k >> shift);
    const w3 = complexAddress(twiddles, 3 * k >> shift);
    const w4 = complexAddress(twiddles, 4 * k >> shift);
    for (let out = y; out < y + strideBytes; out += 32, x += 32) {
      const b = x + part;
      const c = b + part;
      const d = c + part;
      const e = d + part;
      const sum14R = f32x4.add(v128.load(b), v128.load(e));
      const sum23R = f32x4.add(v128.load(c), v128.load(d));
      const sum14I = f32x4.add(v128.load(b, 16), v128.load(e, 16));
      const sum23I = f32x4.add(v128.load(c, 16), v128.load(d, 16));
      const ar = v128.load(x), ai = v128.load(x, 16);
      v128.store(out, f32x4.add(ar, f32x4.add(sum14R, sum23R)));
      v128.store(out, f32x4.add(ai, f32x4.add(sum14I, sum23I)), 16);
      const diff14R = f32x4.sub(v128.load(b), v128.load(e));
      const diff23R = f32x4.sub(v128.load(c), v128.load(d));
      const diff14I = f32x4.sub(v128.load(b, 16), v128.load(e, 16));
      const diff23I = f32x4.sub(v128.load(c, 16), v128.load(d, 16));
      let re = f32x4.add(ar, weightedSum(sum14R, COS_1, sum23R, COS_2));
      let im = f32x4.add(ai, weightedSum(sum14I, COS_1, sum23I, COS_2));
      let sineTermR = weightedSum(diff14I, SIN_1, diff23I, SIN_2),
        sineTermI = weightedSum(diff14R, SIN_1, diff23R, SIN_2);
      inline.always(
        storeRotated(out + strideBytes, f32x4.add(re, sineTermR), f32x4.sub(im, sineTermI), w1),
      );
      inline.always(
        storeRotated(out + 4 * strideBytes, f32x4.sub(re, sineTermR), f32x4.add(im, sineTermI), w4),
      );
      re = f32x4.add(ar, weightedSum(sum14R, COS_2, sum23R, COS_1));
      im = f32x4.add(ai, weightedSum(sum14I, COS_2, sum23I, COS_1));
      sineTermR = weightedSum(diff14I, SIN_2, diff23I, -SIN_1);
      sineTermI = weightedSum(diff14R, SIN_2, diff23R, -SIN_1);
      inline.always(
        storeRotated(out + 2 * strideBytes, f32x4.add(re, sineTermR), f32x4.sub(im, sineTermI), w2),
      );
      inline.always(
        storeRotated(out + 3 * strideBytes, f32x4.sub(re, sineTermR), f32x4.add(im, sineTermI), w3),
      );
    }
  }
}

/** Chooses the radix of the next pass: 4 while possible, then odd primes, and a single 2 last. */
function chooseRadix(remainingLength: i32): i32 {
  if (remainingLength % 4 == 0) return 4;
  for (let radix = 3; radix <= remainingLength; radix += 2) {
    if (remainingLength % radix == 0) return radix;
  }
  return 2;
}

/**
 * Transforms the numbers at `x`. It overwrites `x` and `y`, and returns the one with the result.
 */
export function transform(x: usize, y: usize, n: i32, twiddles: usize, shift: i32): usize {
  for (let stride = 1 << shift; stride < n;) {
    const radix = chooseRadix(n / stride);
    if (stride == 1) inline.always(radix4Pass(x, y, n, 1, twiddles, 0, true));
    else if (radix == 4) inline.always(radix4Pass(x, y, n, stride, twiddles, shift, false));
    else if (radix == 5) radix5Pass(x, y, n, stride, twiddles, shift);
    else if (radix == 2) finalRadix2Pass(x, y, n);
    else genericPass(x, y, n, stride, twiddles, shift, radix);
    stride *= radix;
    const result = y;
    y = x;
    x = result;
  }
  return x;
}
