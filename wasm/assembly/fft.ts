// A Stockham FFT in float32. Complex numbers are stored in groups of four: four real parts, then
// four imaginary ones. `turns` is exp(-2 pi i k / n) for each k below n, in the same layout.

function realProduct(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f32x4.sub(f32x4.mul(ar, br), f32x4.mul(ai, bi));
}

function imaginaryProduct(ar: v128, ai: v128, br: v128, bi: v128): v128 {
  return f32x4.add(f32x4.mul(ar, bi), f32x4.mul(ai, br));
}

function storeProduct(p: usize, ar: v128, ai: v128, br: v128, bi: v128): void {
  v128.store(p, realProduct(ar, ai, br, bi));
  v128.store(p, imaginaryProduct(ar, ai, br, bi), 16);
}

/** The address of the real part of number `k`. */
function place(base: usize, k: i32): usize {
  return base + (<usize> (k & ~3) << 3) + (<usize> (k & 3) << 2);
}

/** Stores four vectors so that group n holds lane n of each. */
function storeTransposed(p: usize, a: v128, b: v128, c: v128, d: v128): void {
  const ab = v128.shuffle<f32>(a, b, 0, 4, 1, 5), cd = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7), cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(p, v128.shuffle<i64>(ab, cd, 0, 2));
  v128.store(p, v128.shuffle<i64>(ab, cd, 1, 3), 32);
  v128.store(p, v128.shuffle<i64>(abHigh, cdHigh, 0, 2), 64);
  v128.store(p, v128.shuffle<i64>(abHigh, cdHigh, 1, 3), 96);
}

/**
 * One radix-4 pass, with `stride` numbers between those of a sequence. The first has a stride of 1,
 * and runs along the sequence instead of across four of them.
 */
function pass4(x: usize, y: usize, n: i32, stride: i32, turns: usize, first: bool): void {
  const quarter = <usize> n << 1;
  const run: usize = first ? 32 : <usize> stride << 3;
  for (let k = 0; k < n >> 2; k += first ? 4 : stride, y += run << 2) {
    const w = place(turns, k);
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
          r0,
          realProduct(r1, i1, w1r, w1i),
          realProduct(r2, i2, w2r, w2i),
          realProduct(r3, i3, w3r, w3i),
        ));
        inline.always(storeTransposed(
          out + 16,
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
function passAny(x: usize, y: usize, n: i32, stride: i32, turns: usize, radix: i32): void {
  const part = n / radix, run = <usize> stride << 3;
  for (let k = 0; k < part; k += stride, x += run) {
    for (let j = 0; j < radix; j++) {
      const w = place(turns, j * k);
      const wr = v128.load32_splat(w), wi = v128.load32_splat(w, 16);
      for (let from = x; from < x + run; from += 32, y += 32) {
        let re = v128.load(from), im = v128.load(from, 16);
        for (
          let term = 1, turn = j;
          term < radix;
          term++, turn += turn + j < radix ? j : j - radix
        ) {
          const p = from + (<usize> (term * part) << 3), root = place(turns, turn * part);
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

/**
 * Transforms the `n` numbers at `x`, where `n` is 16 times a product of 2, 3 and 5. Returns whichever
 * of `x` and `y` holds the result.
 */
export function fft(x: usize, y: usize, n: i32, turns: usize): usize {
  for (let stride = 1; stride < n;) {
    const left = n / stride;
    const radix = left % 4 == 0 ? 4 : left % 5 == 0 ? 5 : left % 3 == 0 ? 3 : 2;
    if (stride == 1) inline.always(pass4(x, y, n, 1, turns, true));
    else if (radix == 4) inline.always(pass4(x, y, n, stride, turns, false));
    else if (radix == 2) lastPass2(x, y, n);
    else passAny(x, y, n, stride, turns, radix);
    stride *= radix;
    const result = y;
    y = x;
    x = result;
  }
  return x;
}

/** Replaces each of `n` numbers at `x` with the conjugate of its product with one at `by`. */
export function multiplyConjugate(x: usize, by: usize, n: i32): void {
  for (const end = x + (<usize> n << 3); x < end; x += 32, by += 32) {
    const ar = v128.load(x), ai = v128.load(x, 16), br = v128.load(by), bi = v128.load(by, 16);
    v128.store(x, realProduct(ar, ai, br, bi));
    v128.store(x, f32x4.neg(imaginaryProduct(ar, ai, br, bi)), 16);
  }
}

/**
 * Weights `n` real samples. With `paired`, each two become one complex number; otherwise each is the
 * real part of its own. The weights go on as zeros to a whole group.
 */
export function loadWeighted(src: usize, weights: usize, n: i32, paired: bool, dst: usize): void {
  for (const end = src + (<usize> n << 2); src < end; dst += 32) {
    const a = f32x4.mul(v128.load(src), v128.load(weights));
    if (paired) {
      const b = f32x4.mul(v128.load(src, 16), v128.load(weights, 16));
      v128.store(dst, v128.shuffle<f32>(a, b, 0, 2, 4, 6));
      v128.store(dst, v128.shuffle<f32>(a, b, 1, 3, 5, 7), 16);
    } else {
      v128.store(dst, a);
      v128.store(dst, f32x4.splat(0), 16);
    }
    src += paired ? 32 : 16;
    weights += paired ? 32 : 16;
  }
}

function magnitude(re: v128, im: v128, scale: v128): v128 {
  return f32x4.mul(f32x4.sqrt(f32x4.add(f32x4.mul(re, re), f32x4.mul(im, im))), scale);
}

/** Writes the magnitudes of `n` numbers, times `scale`. */
export function magnitudes(z: usize, n: i32, scale: f32, dst: usize): void {
  for (const end = dst + (<usize> n << 2); dst < end; dst += 16, z += 32) {
    v128.store(dst, magnitude(v128.load(z), v128.load(z, 16), f32x4.splat(scale)));
  }
}

function gatherBack(z: usize, k: i32, n: i32): v128 {
  let v = v128.load32_splat(place(z, k == n ? 0 : k));
  v = v128.load32_lane(place(z, max(k - 1, 0)), v, 1);
  v = v128.load32_lane(place(z, max(k - 2, 0)), v, 2);
  return v128.load32_lane(place(z, max(k - 3, 0)), v, 3);
}

/**
 * Writes the `n + 1` magnitudes, times `scale`, of a real signal whose pairs have the transform `z`.
 * `turns` is exp(-pi i k / n) up to the middle. Each step gives four bins from either end.
 */
export function unpairMagnitudes(z: usize, n: i32, turns: usize, scale: f32, dst: usize): void {
  const half = f32x4.splat(scale / 2);
  for (let k = 0; k <= n >> 1; k += 4, turns += 32) {
    const ar = v128.load(place(z, k)), ai = v128.load(place(z, k), 16);
    const br = inline.always(gatherBack(z, n - k, n));
    const bi = inline.always(gatherBack(z + 16, n - k, n));
    const evenR = f32x4.add(ar, br), evenI = f32x4.sub(ai, bi);
    const oddR = f32x4.add(ai, bi), oddI = f32x4.sub(br, ar);
    const wr = v128.load(turns), wi = v128.load(turns, 16);
    const re = realProduct(oddR, oddI, wr, wi), im = imaginaryProduct(oddR, oddI, wr, wi);
    const far = magnitude(f32x4.sub(evenR, re), f32x4.sub(evenI, im), half);
    v128.store(dst + (<usize> (n - k - 3) << 2), v128.shuffle<f32>(far, far, 3, 2, 1, 0));
    v128.store(dst + (<usize> k << 2), magnitude(f32x4.add(evenR, re), f32x4.add(evenI, im), half));
  }
}
