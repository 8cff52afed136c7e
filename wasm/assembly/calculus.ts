// Differentiation, integration and filtering of doubles.

/** Arithmetic on subnormal numbers is slow, so a filter state below this is set to zero. */
const MIN_STATE: f64 = 1e-200;
/** The samples between two such checks. */
const FLUSH_INTERVAL_SAMPLES = 64;

/**
 * Writes `(src[i + 2] - src[i]) * factor` for each i below `length`, or NaN if `src[i + 1]` is NaN.
 */
export function centralSlopes(src: usize, length: i32, factor: f64, dst: usize): void {
  for (const end = dst + (<usize> length << 3); dst < end; src += 16, dst += 16) {
    const middle = v128.load(src, 8);
    const slope = f64x2.mul(f64x2.sub(v128.load(src, 16), v128.load(src)), f64x2.splat(factor));
    // middle - middle is 0, or NaN if the sample is.
    v128.store(dst, f64x2.add(slope, f64x2.sub(middle, middle)));
  }
}

/**
 * Writes `base` plus the running sum of `(src[i] + src[i + 1]) * factor` for each i below `length`.
 * Returns the final sum, without `base`.
 */
export function trapezoids(src: usize, length: i32, factor: f64, base: f64, dst: usize): f64 {
  let sum: f64 = 0;
  for (const end = dst + (<usize> length << 3); dst < end; src += 8, dst += 8) {
    sum += (load<f64>(src) + load<f64>(src, 8)) * factor;
    store<f64>(dst, base + sum);
  }
  return sum;
}

/**
 * Runs a second-order Butterworth filter over `length` samples, which start at `address` and are
 * `stride` bytes apart. With `writesOutput` it overwrites them. `g` is tan(pi * corner / sample
 * rate).
 *
 * It is a state-variable filter with trapezoidal integrators, whose two states are the doubles at
 * `state`. They change by small increments, so it stays accurate at low corners where a biquad's
 * coefficients round to 1.
 */
export function butterworth(
  address: usize,
  length: i32,
  stride: i32,
  g: f64,
  isHighPass: bool,
  writesOutput: bool,
  state: usize,
): void {
  const scale = 2 * g / (1 + g * (g + Math.SQRT2));
  const lowGain = scale * g;
  const damping = scale * (g + Math.SQRT2);
  let band = load<f64>(state);
  let low = load<f64>(state, 8);
  for (; length > 0; length -= FLUSH_INTERVAL_SAMPLES) {
    for (let n = min(length, FLUSH_INTERVAL_SAMPLES); n > 0; n--, address += stride) {
      const x = load<f64>(address);
      const error = x - low;
      const nextBand = (band - damping * band) + scale * error;
      const nextLow = (low + scale * band) + lowGain * error;
      const lowPassOutput = 0.5 * (low + nextLow);
      if (writesOutput) {
        store<f64>(
          address,
          isHighPass ? x - lowPassOutput - Math.SQRT1_2 * (band + nextBand) : lowPassOutput,
        );
      }
      band = nextBand;
      low = nextLow;
    }
    if (abs(band) < MIN_STATE) band = 0;
    if (abs(low) < MIN_STATE) low = 0;
  }
  store<f64>(state, band);
  store<f64>(state, low, 8);
}
