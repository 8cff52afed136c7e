/** The strongest tone in a spectrum, and how much else there is. */

/** The tone and the ratios in dB, which are null where they cannot be told. */
export interface Distortion {
  readonly tone: { readonly bin: number; readonly amplitude: number } | null;
  readonly thd: number | null;
  readonly snr: number | null;
  readonly sinad: number | null;
  readonly sfdr: number | null;
}

/** How many bins a tone covers on either side under the Blackman-Harris window. */
const LOBE = 4;
/** That window's noise bandwidth in bins: the power of a tone's bins is its own times this. */
const BANDWIDTH = 2.0044;
const LAST_HARMONIC = 10;
/** The strongest bin of white noise is at most about 18 times the mean. */
const PROMINENCE = 30;
/** The same against the lower quartile of the neighbouring bins. */
const LOCAL_PROMINENCE = 150;

/** Analyses the Blackman-Harris amplitudes of `length` samples whose mean has been taken off. */
export function distortionOf(amplitudes: Float32Array, length: number): Distortion {
  const last = amplitudes.length - 1;
  const power = (bin: number) => amplitudes[bin] ** 2;
  const taken = new Uint8Array(amplitudes.length);
  const lobe = (centre: number) =>
    Array.from({ length: 2 * LOBE + 1 }, (_, i) => Math.round(centre) - LOBE + i)
      .filter((bin) => bin >= 0 && bin <= last && !taken[bin]);
  const sum = (bins: number[]) => bins.reduce((total, bin) => total + power(bin), 0);
  const take = (bins: number[]) => bins.forEach((bin) => taken[bin] = 1);
  const rest = (from = 0) => {
    let [total, count, strongest] = [0, 0, -1];
    for (let bin = from; bin <= last; bin++) {
      if (taken[bin]) continue;
      total += power(bin);
      count++;
      if (strongest < 0 || amplitudes[bin] > amplitudes[strongest]) strongest = bin;
    }
    return { mean: total / count, count, strongest };
  };

  const none = { tone: null, thd: null, snr: null, sinad: null, sfdr: null };
  let { strongest } = rest();
  // Drift outweighs a tone in the first bins, but has died away further on.
  if (strongest < LOBE) ({ strongest } = rest(4 * LOBE));
  // Nearer to either end, a tone overlaps its own mirror image.
  if (strongest < LOBE || strongest > last - LOBE) return none;
  const bins = lobe(strongest);
  const signal = sum(bins);
  const bin = bins.reduce((total, bin) => total + bin * power(bin), 0) / signal;
  take(bins);
  take(lobe(0));
  const others = rest();
  if (!(power(strongest) > PROMINENCE * others.mean)) return none;
  // Noise that is not white is strong somewhere, but so are the bins around that.
  const around = amplitudes.slice(Math.max(1, strongest - 50), strongest + 50).sort();
  if (!(power(strongest) > LOCAL_PROMINENCE * around[around.length >> 2] ** 2)) return none;
  if (bin < 2 * LOBE) {
    // The second harmonic reaches into the lobe, so its top alone is used, which is nearly Gaussian.
    const [a, b, c] = [-1, 0, 1].map((side) => Math.log(amplitudes[strongest + side]));
    const shift = (a - c) / (a - 2 * b + c) / 2;
    return {
      ...none,
      tone: { bin: strongest + shift, amplitude: Math.exp(b - (a - c) * shift / 4) },
    };
  }
  const tone = { bin, amplitude: Math.sqrt(signal / BANDWIDTH) };

  const spur = sum(lobe(others.strongest));
  let harmonics = 0;
  for (let order = 2; order <= LAST_HARMONIC; order++) {
    // A harmonic above half the sample rate shows at its alias.
    const aliased = lobe(Math.abs(order * bin - length * Math.round(order * bin / length)));
    harmonics += sum(aliased);
    take(aliased);
  }
  // The noise under the tones is taken to be like that beside them.
  const noise = rest().mean;
  const decibels = (ratio: number) =>
    Number.isFinite(Math.log(ratio)) ? 10 * Math.log10(ratio) : null;
  return {
    tone,
    thd: decibels(harmonics / signal),
    snr: decibels(signal / (noise * last)),
    sinad: decibels(signal / (others.mean * others.count + (noise || 0) * (last - others.count))),
    sfdr: decibels(signal / spur),
  };
}
