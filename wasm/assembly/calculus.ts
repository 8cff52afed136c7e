// Slopes, running sums and a filter, on doubles.

/** A state this small is set to 0 every so many samples, since denormal numbers are slow. */
const NEGLIGIBLE: f64 = 1e-200, FLUSH_EVERY = 64;

/** Writes `(src[i + 2] - src[i]) * factor` for `length` places, or NaN if `src[i + 1]` is that. */
export function centralSlopes(src: usize, length: i32, factor: f64, dst: usize): void {
  for (const end = dst + (<usize> length << 3); dst < end; src += 16, dst += 16) {
    const middle = v128.load(src, 8);
    const slope = f64x2.mul(f64x2.sub(v128.load(src, 16), v128.load(src)), f64x2.splat(factor));
    v128.store(dst, f64x2.add(slope, f64x2.sub(middle, middle)));
  }
}

/**
 * Writes `base` plus the running sum of `(src[i] + src[i + 1]) * factor` for `length` places, and
 * gives that sum without `base`.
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
 * Runs a two-pole Butterworth filter over `length` samples from `at` on, which are `stride` bytes
 * apart. It replaces them if `writes` is set. `g` is the tangent of pi times the corner over the rate.
 *
 * It is a state-variable filter with trapezoidal integrators, whose two states are at `state`. Those
 * change by small steps, so it stays exact at corners where a biquad's coefficients round to 1.
 */
export function butterworth(
  at: usize,
  length: i32,
  stride: i32,
  g: f64,
  high: bool,
  writes: bool,
  state: usize,
): void {
  const scale = 2 * g / (1 + g * (g + Math.SQRT2));
  const lowGain = scale * g, damping = scale * (g + Math.SQRT2);
  let band = load<f64>(state), low = load<f64>(state, 8);
  for (; length > 0; length -= FLUSH_EVERY) {
    for (let n = min(length, FLUSH_EVERY); n > 0; n--, at += stride) {
      const x = load<f64>(at);
      const error = x - low;
      const nextBand = (band - damping * band) + scale * error;
      const nextLow = (low + scale * band) + lowGain * error;
      const passed = 0.5 * (low + nextLow);
      if (writes) store<f64>(at, high ? x - passed - Math.SQRT1_2 * (band + nextBand) : passed);
      band = nextBand;
      low = nextLow;
    }
    if (abs(band) < NEGLIGIBLE) band = 0;
    if (abs(low) < NEGLIGIBLE) low = 0;
  }
  store<f64>(state, band);
  store<f64>(state, low, 8);
}
