// exp, log and powers of two doubles at once. The standard library's need tables in memory.

const LN2_HIGH: f64 = 6.93147180369123816490e-01, LN2_LOW: f64 = 1.90821492927058770002e-10;
/** Adding this leaves a number's nearest integer in the low bits of the sum. */
const ROUNDER: f64 = 6755399441055744;
const EXPONENT_BIAS: i64 = 1023, FRACTION_BITS = 52;
/** The bits of the root of a half. */
const ROOT_HALF: i64 = 0x3fe6a09e667f3bcd;
/** Beyond this either way, exp is 0 or infinite. */
const EXP_REACH: f64 = 750;
const LEAST_NORMAL: f64 = 2.2250738585072014e-308, TWO_TO_54: f64 = 18014398509481984;

/** `a * b + c`. */
function term(a: v128, b: v128, c: f64): v128 {
  return f64x2.add(f64x2.mul(a, b), f64x2.splat(c));
}

/** `a * b + c`, where the constants are `b` and `c`. */
function line(a: v128, b: f64, c: f64): v128 {
  return f64x2.add(f64x2.mul(a, f64x2.splat(b)), f64x2.splat(c));
}

/** 2 to the power of the integers that `ROUNDER` has been added to. */
function twoTo(rounded: v128): v128 {
  return i64x2.shl(i64x2.add(rounded, i64x2.splat(EXPONENT_BIAS)), FRACTION_BITS);
}

/** All ones where a lane is NaN or infinite. */
export function notFinite(x: v128): v128 {
  return v128.not(f64x2.lt(f64x2.abs(x), f64x2.splat(Infinity)));
}

/** e to the power of x, by Taylor's series about the nearest multiple of ln 2. NaN stays NaN. */
export function exp(given: v128): v128 {
  const x = f64x2.pmax(f64x2.pmin(given, f64x2.splat(EXP_REACH)), f64x2.splat(-EXP_REACH));
  const n = f64x2.sub(line(x, Math.LOG2E, ROUNDER), f64x2.splat(ROUNDER));
  const rough = f64x2.sub(x, f64x2.mul(n, f64x2.splat(LN2_HIGH)));
  const r = f64x2.sub(rough, f64x2.mul(n, f64x2.splat(LN2_LOW)));
  // The odd and the even terms are summed side by side, which halves the wait.
  const r2 = f64x2.mul(r, r);
  let odd = line(r2, 1.0 / 6227020800, 1.0 / 39916800);
  odd = term(term(term(odd, r2, 1.0 / 362880), r2, 1.0 / 5040), r2, 1.0 / 120);
  odd = term(term(odd, r2, 1.0 / 6), r2, 1);
  let even = line(r2, 1.0 / 479001600, 1.0 / 3628800);
  even = term(term(term(term(even, r2, 1.0 / 40320), r2, 1.0 / 720), r2, 1.0 / 24), r2, 0.5);
  const sum = f64x2.add(f64x2.add(f64x2.mul(even, r2), f64x2.mul(odd, r)), f64x2.splat(1));
  // In two halves, each of which is a normal number.
  const half = line(n, 0.5, ROUNDER);
  const rest = f64x2.add(f64x2.sub(n, f64x2.sub(half, f64x2.splat(ROUNDER))), f64x2.splat(ROUNDER));
  return f64x2.mul(f64x2.mul(sum, twoTo(half)), twoTo(rest));
}

/** The natural logarithm, by the series of atanh. It is NaN unless x is finite and above 0. */
export function log(given: v128): v128 {
  const tiny = f64x2.lt(given, f64x2.splat(LEAST_NORMAL));
  const x = v128.bitselect(f64x2.mul(given, f64x2.splat(TWO_TO_54)), given, tiny);
  // x is m times 2 to the n, with m between the roots of a half and of two.
  const shifted = i64x2.add(x, i64x2.splat((EXPONENT_BIAS << FRACTION_BITS) - ROOT_HALF));
  const biased = i64x2.shr_u(shifted, FRACTION_BITS);
  const m = i64x2.sub(x, i64x2.shl(i64x2.sub(biased, i64x2.splat(EXPONENT_BIAS)), FRACTION_BITS));
  const whole = f64x2.sub(i64x2.add(biased, f64x2.splat(ROUNDER)), f64x2.splat(ROUNDER + 1023));
  const n = f64x2.sub(whole, v128.and(tiny, f64x2.splat(54)));
  const s = f64x2.div(f64x2.sub(m, f64x2.splat(1)), f64x2.add(m, f64x2.splat(1)));
  const s2 = f64x2.mul(s, s), s4 = f64x2.mul(s2, s2);
  const odd = term(
    term(term(line(s4, 2.0 / 19, 2.0 / 15), s4, 2.0 / 11), s4, 2.0 / 7),
    s4,
    2.0 / 3,
  );
  const even = term(term(line(s4, 2.0 / 17, 2.0 / 13), s4, 2.0 / 9), s4, 2.0 / 5);
  const series = f64x2.add(f64x2.add(f64x2.mul(odd, s2), f64x2.mul(even, s4)), f64x2.splat(2));
  const low = f64x2.add(f64x2.mul(s, series), f64x2.mul(n, f64x2.splat(LN2_LOW)));
  const result = f64x2.add(low, f64x2.mul(n, f64x2.splat(LN2_HIGH)));
  return v128.or(result, v128.or(notFinite(given), f64x2.le(given, f64x2.splat(0))));
}

/** x to the power of y. It is NaN if either is not finite, or if there is no real result. */
export function power(x: v128, y: v128): v128 {
  const zero = f64x2.splat(0);
  let size = inline.always(exp(f64x2.mul(y, inline.always(log(f64x2.abs(x))))));
  size = v128.andnot(size, v128.and(f64x2.eq(x, zero), f64x2.gt(y, zero)));
  size = v128.bitselect(f64x2.splat(1), size, f64x2.eq(y, zero));
  const negative = f64x2.lt(x, zero);
  const half = f64x2.mul(y, f64x2.splat(0.5));
  const flips = v128.and(negative, f64x2.ne(half, f64x2.floor(half)));
  const imaginary = v128.and(negative, f64x2.ne(y, f64x2.floor(y)));
  const signed = v128.bitselect(f64x2.neg(size), size, flips);
  return v128.or(v128.or(signed, imaginary), v128.or(notFinite(x), notFinite(y)));
}
