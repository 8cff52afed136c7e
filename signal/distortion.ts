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
  const rest = () => {
    let [total, count, strongest] = [0, 0, -1];
    for (let bin = 0; bin <= last; bin++) {
      if (taken[bin]) continue;
      total += power(bin);
      count++;
      if (strongest < 0 || amplitudes[bin] > amplitudes[strongest]) strongest = bin;
    }
    return { mean: total / count, count, strongest };
  };

  const none = { tone: null, thd: null, snr: null, sinad: null, sfdr: null };
  const { strongest } = rest();
  // Nearer to either end, a tone overlaps its own mirror image.
  if (strongest < LOBE || strongest > last - LOBE) return none;
  const bins = lobe(strongest);
  const signal = sum(bins);
  const bin = bins.reduce((total, bin) => total + bin * power(bin), 0) / signal;
  take(bins);
  take(lobe(0));
  const others = rest();
  if (!(power(strongest) > PROMINENCE * others.mean)) return none;
  const tone = { bin, amplitude: Math.sqrt(signal / BANDWIDTH) };
  if (bin < 2 * LOBE) return { ...none, tone };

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
