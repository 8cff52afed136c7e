// exp, log and pow of two doubles at once. The standard library's versions need tables in static
// memory, which the kernels do not have.

/**
 * ln 2 in two parts. The first has trailing zero bits, so its product with an exponent is exact.
 */
const LN2_HIGH: f64 = 6.93147180369123816490e-01;
const LN2_LOW: f64 = 1.90821492927058770002e-10;
/** Adding 1.5 * 2^52 to a double rounds it to an integer, which is left in its low bits. */
const ROUNDER: f64 = 6755399441055744;
/** The layout of an IEEE 754 double. */
const EXPONENT_BIAS: i64 = 1023;
const FRACTION_BITS = 52;
/** The bit pattern of sqrt(1/2). */
const SQRT_HALF_BITS: i64 = 0x3fe6a09e667f3bcd;
/** Beyond this magnitude, exp is 0 or infinite. */
const MAX_EXP_ARGUMENT: f64 = 750;
const MIN_NORMAL: f64 = 2.2250738585072014e-308;
/** Multiplying by this makes any subnormal number normal. */
const TWO_TO_54: f64 = 18014398509481984;

/** Returns `a * b + c`: one step of Horner's rule. */
function hornerStep(a: v128, b: v128, c: f64): v128 {
  return f64x2.add(f64x2.mul(a, b), f64x2.splat(c));
}

/** Returns `a * b + c`, where `b` is a constant too. */
function linear(a: v128, b: f64, c: f64): v128 {
  return f64x2.add(f64x2.mul(a, f64x2.splat(b)), f64x2.splat(c));
}

/** Returns 2^n, given n + `ROUNDER`. */
function powerOfTwo(rounded: v128): v128 {
  return i64x2.shl(i64x2.add(rounded, i64x2.splat(EXPONENT_BIAS)), FRACTION_BITS);
}

/** Returns all ones, which is a NaN, in each lane that is NaN or infinite, and else zero. */
export function maskNonFinite(x: v128): v128 {
  return v128.not(f64x2.lt(f64x2.abs(x), f64x2.splat(Infinity)));
}

/** Returns e^x = 2^n * e^r, where r = x - n ln 2, by the Taylor series of e^r. NaN gives NaN. */
export function exp(argument: v128): v128 {
  const x = f64x2.pmax(
    f64x2.pmin(argument, f64x2.splat(MAX_EXP_ARGUMENT)),
    f64x2.splat(-MAX_EXP_ARGUMENT),
  );
  const n = f64x2.sub(linear(x, Math.LOG2E, ROUNDER), f64x2.splat(ROUNDER));
  const partlyReduced = f64x2.sub(x, f64x2.mul(n, f64x2.splat(LN2_HIGH)));
  const r = f64x2.sub(partlyReduced, f64x2.mul(n, f64x2.splat(LN2_LOW)));
  // The odd and the even terms are summed separately, which halves the chain of dependent
  // operations.
  const r2 = f64x2.mul(r, r);
  let odd = linear(r2, 1.0 / 6227020800, 1.0 / 39916800);
  odd = hornerStep(hornerStep(hornerStep(odd, r2, 1.0 / 362880), r2, 1.0 / 5040), r2, 1.0 / 120);
  odd = hornerStep(hornerStep(odd, r2, 1.0 / 6), r2, 1);
  let even = linear(r2, 1.0 / 479001600, 1.0 / 3628800);
  even = hornerStep(
    hornerStep(hornerStep(hornerStep(even, r2, 1.0 / 40320), r2, 1.0 / 720), r2, 1.0 / 24),
    r2,
    0.5,
  );
  const sum = f64x2.add(f64x2.add(f64x2.mul(even, r2), f64x2.mul(odd, r)), f64x2.splat(1));
  // 2^n may not be a normal number, so it is applied as two factors that are.
  const half = linear(n, 0.5, ROUNDER);
  const otherHalf = f64x2.add(
    f64x2.sub(n, f64x2.sub(half, f64x2.splat(ROUNDER))),
    f64x2.splat(ROUNDER),
  );
  return f64x2.mul(f64x2.mul(sum, powerOfTwo(half)), powerOfTwo(otherHalf));
}

/**
 * Returns ln x = n ln 2 + 2 atanh(s), where s = (m - 1) / (m + 1), by the series of atanh. The
 * result is NaN unless x is finite and positive.
 */
export function log(argument: v128): v128 {
  const isSubnormal = f64x2.lt(argument, f64x2.splat(MIN_NORMAL));
  const x = v128.bitselect(f64x2.mul(argument, f64x2.splat(TWO_TO_54)), argument, isSubnormal);
  // x = m * 2^n, where sqrt(1/2) <= m < sqrt(2).
  const shifted = i64x2.add(x, i64x2.splat((EXPONENT_BIAS << FRACTION_BITS) - SQRT_HALF_BITS));
  const biased = i64x2.shr_u(shifted, FRACTION_BITS);
  const m = i64x2.sub(x, i64x2.shl(i64x2.sub(biased, i64x2.splat(EXPONENT_BIAS)), FRACTION_BITS));
  const exponent = f64x2.sub(i64x2.add(biased, f64x2.splat(ROUNDER)), f64x2.splat(ROUNDER + 1023));
  const n = f64x2.sub(exponent, v128.and(isSubnormal, f64x2.splat(54)));
  const s = f64x2.div(f64x2.sub(m, f64x2.splat(1)), f64x2.add(m, f64x2.splat(1)));
  const s2 = f64x2.mul(s, s);
  const s4 = f64x2.mul(s2, s2);
  const odd = hornerStep(
    hornerStep(hornerStep(linear(s4, 2.0 / 19, 2.0 / 15), s4, 2.0 / 11), s4, 2.0 / 7),
    s4,
    2.0 / 3,
  );
  const even = hornerStep(hornerStep(linear(s4, 2.0 / 17, 2.0 / 13), s4, 2.0 / 9), s4, 2.0 / 5);
  const series = f64x2.add(f64x2.add(f64x2.mul(odd, s2), f64x2.mul(even, s4)), f64x2.splat(2));
  const low = f64x2.add(f64x2.mul(s, series), f64x2.mul(n, f64x2.splat(LN2_LOW)));
  const result = f64x2.add(low, f64x2.mul(n, f64x2.splat(LN2_HIGH)));
  return v128.or(result, v128.or(maskNonFinite(argument), f64x2.le(argument, f64x2.splat(0))));
}

/** Returns x^y. The result is NaN if either is not finite, or if it would not be real. */
export function power(x: v128, y: v128): v128 {
  const zero = f64x2.splat(0);
  let magnitude = inline.always(exp(f64x2.mul(y, inline.always(log(f64x2.abs(x))))));
  magnitude = v128.andnot(magnitude, v128.and(f64x2.eq(x, zero), f64x2.gt(y, zero)));
  magnitude = v128.bitselect(f64x2.splat(1), magnitude, f64x2.eq(y, zero));
  const negative = f64x2.lt(x, zero);
  const half = f64x2.mul(y, f64x2.splat(0.5));
  const negatesResult = v128.and(negative, f64x2.ne(half, f64x2.floor(half)));
  const isComplex = v128.and(negative, f64x2.ne(y, f64x2.floor(y)));
  const signed = v128.bitselect(f64x2.neg(magnitude), magnitude, negatesResult);
  return v128.or(v128.or(signed, isComplex), v128.or(maskNonFinite(x), maskNonFinite(y)));
}
