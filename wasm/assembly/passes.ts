// The passes of a Stockham FFT. With a `shift`, 2^shift sequences lie side by side, number by number,
// and `n` counts the numbers of them all. `turns` is exp(-2 pi i k / length) for one sequence.

import { imaginaryProduct, place, realProduct, storeProduct, storeTransposed } from "./complex";

/**
 * One radix-4 pass, with `stride` numbers between those of a sequence. The first has a stride of 1,
 * and runs along the sequence instead of across four of them.
 */
function pass4(
  x: usize,
  y: usize,
  n: i32,
  stride: i32,
  turns: usize,
  shift: i32,
  first: bool,
): void {
  const quarter = <usize> n << 1;
  const run: usize = first ? 32 : <usize> stride << 3;
  for (let k = 0; k < n >> 2; k += first ? 4 : stride, y += run << 2) {
    const w = place(turns, k >> shift);
    const w1r = first ? v128.load(w) : v128.load32_splat(w);
    const w1i = first ? v128.load(w, 16) : v128.load32_splat(w, 16);
    const w2r = realProduct(w1r, w1i, w1r, w1i), w2i = imaginaryProduct(w1r, w1i, w1r, w1i);
    const w3r = realProduct(w2r, w2i, w1r, w1i), w3i = imaginaryProduct(w2r, w2i, w1r, w1i);
    for (let out = y; out < y + run; out += 32, x += 32) {
      const b = x + quarter, c = b + quarter, d = c + quarter;
      const sumR = f32x4.add(v128.load(x), v128.load(c));
      const sumI = f32x4.add(v128.load(x, 16), v128.load(c, 16));
      const diffR = f32x4.sub(v128.load(x), v128.load(c));
      const diffI = f32x4.sub(v128.load(x, 16), v128.load(c, 16));
      const oddR = f32x4.add(v128.load(b), v128.load(d));
      const oddI = f32x4.add(v128.load(b, 16), v128.load(d, 16));
      const turnR = f32x4.sub(v128.load(b, 16), v128.load(d, 16));
      const turnI = f32x4.sub(v128.load(d), v128.load(b));
      const r0 = f32x4.add(sumR, oddR), i0 = f32x4.add(sumI, oddI);
      const r1 = f32x4.add(diffR, turnR), i1 = f32x4.add(diffI, turnI);
      const r2 = f32x4.sub(sumR, oddR), i2 = f32x4.sub(sumI, oddI);
      const r3 = f32x4.sub(diffR, turnR), i3 = f32x4.sub(diffI, turnI);
      if (first) {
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
        inline.always(storeProduct(out + run, r1, i1, w1r, w1i));
        inline.always(storeProduct(out + 2 * run, r2, i2, w2r, w2i));
        inline.always(storeProduct(out + 3 * run, r3, i3, w3r, w3i));
      }
    }
  }
}

/** One pass of any small radix, as a direct transform. The stride is a multiple of 4. */
function passAny(
  x: usize,
  y: usize,
  n: i32,
  stride: i32,
  turns: usize,
  shift: i32,
  radix: i32,
): void {
  const part = n / radix, run = <usize> stride << 3;
  for (let k = 0; k < part; k += stride, x += run) {
    for (let j = 0; j < radix; j++) {
      const w = place(turns, j * k >> shift);
      const wr = v128.load32_splat(w), wi = v128.load32_splat(w, 16);
      for (let from = x; from < x + run; from += 32, y += 32) {
        let re = v128.load(from), im = v128.load(from, 16);
        for (
          let term = 1, turn = j;
          term < radix;
          term++, turn += turn + j < radix ? j : j - radix
        ) {
          const p = from + (<usize> (term * part) << 3), root = place(turns, turn * part >> shift);
          const rr = v128.load32_splat(root), ri = v128.load32_splat(root, 16);
          re = f32x4.add(re, realProduct(v128.load(p), v128.load(p, 16), rr, ri));
          im = f32x4.add(im, imaginaryProduct(v128.load(p), v128.load(p, 16), rr, ri));
        }
        inline.always(storeProduct(y, re, im, wr, wi));
      }
    }
  }
}

/** The last pass where it has radix 2, which needs no turns. */
function lastPass2(x: usize, y: usize, n: i32): void {
  const half = <usize> n << 2;
  for (const end = x + half; x < end; x += 16, y += 16) {
    const a = v128.load(x), b = v128.load(x + half);
    v128.store(y, f32x4.add(a, b));
    v128.store(y + half, f32x4.sub(a, b));
  }
}

/** The cosines and sines of a fifth and of two fifths of a turn. */
const COS_1: f32 = 0.30901699437494745, SIN_1: f32 = 0.9510565162951535;
const COS_2: f32 = -0.8090169943749475, SIN_2: f32 = 0.5877852522924731;

function mix(a: v128, p: f32, b: v128, q: f32): v128 {
  return f32x4.add(f32x4.mul(a, f32x4.splat(p)), f32x4.mul(b, f32x4.splat(q)));
}

function storeTurned(p: usize, re: v128, im: v128, turn: usize): void {
  storeProduct(p, re, im, v128.load32_splat(turn), v128.load32_splat(turn, 16));
}

/** One radix-5 pass, which round lengths need most. The stride is a multiple of 4. */
function pass5(x: usize, y: usize, n: i32, stride: i32, turns: usize, shift: i32): void {
  const part = <usize> (n / 5) << 3, run = <usize> stride << 3;
  for (let k = 0; k < n / 5; k += stride, y += 5 * run) {
    const w1 = place(turns, k >> shift), w2 = place(turns, 2 * k >> shift);
    const w3 = place(turns, 3 * k >> shift), w4 = place(turns, 4 * k >> shift);
    for (let out = y; out < y + run; out += 32, x += 32) {
      const b = x + part, c = b + part, d = c + part, e = d + part;
      const outerR = f32x4.add(v128.load(b), v128.load(e));
      const innerR = f32x4.add(v128.load(c), v128.load(d));
      const outerI = f32x4.add(v128.load(b, 16), v128.load(e, 16));
      const innerI = f32x4.add(v128.load(c, 16), v128.load(d, 16));
      const ar = v128.load(x), ai = v128.load(x, 16);
      v128.store(out, f32x4.add(ar, f32x4.add(outerR, innerR)));
      v128.store(out, f32x4.add(ai, f32x4.add(outerI, innerI)), 16);
      const wideR = f32x4.sub(v128.load(b), v128.load(e));
      const narrowR = f32x4.sub(v128.load(c), v128.load(d));
      const wideI = f32x4.sub(v128.load(b, 16), v128.load(e, 16));
      const narrowI = f32x4.sub(v128.load(c, 16), v128.load(d, 16));
      let re = f32x4.add(ar, mix(outerR, COS_1, innerR, COS_2));
      let im = f32x4.add(ai, mix(outerI, COS_1, innerI, COS_2));
      let toRe = mix(wideI, SIN_1, narrowI, SIN_2), toIm = mix(wideR, SIN_1, narrowR, SIN_2);
      inline.always(storeTurned(out + run, f32x4.add(re, toRe), f32x4.sub(im, toIm), w1));
      inline.always(storeTurned(out + 4 * run, f32x4.sub(re, toRe), f32x4.add(im, toIm), w4));
      re = f32x4.add(ar, mix(outerR, COS_2, innerR, COS_1));
      im = f32x4.add(ai, mix(outerI, COS_2, innerI, COS_1));
      toRe = mix(wideI, SIN_2, narrowI, -SIN_1);
      toIm = mix(wideR, SIN_2, narrowR, -SIN_1);
      inline.always(storeTurned(out + 2 * run, f32x4.add(re, toRe), f32x4.sub(im, toIm), w2));
      inline.always(storeTurned(out + 3 * run, f32x4.sub(re, toRe), f32x4.add(im, toIm), w3));
    }
  }
}

/** The radix of the next pass. A lone factor of 2 comes last. */
function radixOf(left: i32): i32 {
  if (left % 4 == 0) return 4;
  for (let radix = 3; radix <= left; radix += 2) if (left % radix == 0) return radix;
  return 2;
}

/** Transforms the numbers at `x`, and returns whichever of `x` and `y` holds the result. */
export function transform(x: usize, y: usize, n: i32, turns: usize, shift: i32): usize {
  for (let stride = 1 << shift; stride < n;) {
    const radix = radixOf(n / stride);
    if (stride == 1) inline.always(pass4(x, y, n, 1, turns, 0, true));
    else if (radix == 4) inline.always(pass4(x, y, n, stride, turns, shift, false));
    else if (radix == 5) pass5(x, y, n, stride, turns, shift);
    else if (radix == 2) lastPass2(x, y, n);
    else passAny(x, y, n, stride, turns, shift, radix);
    stride *= radix;
    const result = y;
    y = x;
    x = result;
  }
  return x;
}
