/** How much else a spectrum has beside its strongest tone. */

import { type Reason, REASONS } from "../measure/reasons.ts";
import { LOBE, type Lobe } from "./peak.ts";

/** The tone and the ratios in dB, which are null where they cannot be told. */
export interface Distortion {
  readonly tone: { readonly bin: number; readonly amplitude: number } | null;
  readonly thd: number | null;
  readonly snr: number | null;
  readonly sinad: number | null;
  readonly sfdr: number | null;
  /** Why some of them are null. */
  readonly reason: Reason | null;
}

/** The window's noise bandwidth in bins: the power of a tone's bins is its own times this. */
const BANDWIDTH = 2.0044;
const LAST_HARMONIC = 10;
/** From this bin on, tones that share a lobe are within 1% of each other, and count as one. */
const CLOSE_ENOUGH = 400;
/** A lobe whose power and top give amplitudes within this share of each other holds one tone. */
const ALONE = 0.02;

/** No ratios, and unless it is given no tone, for a reason. */
export function noDistortion(reason: Reason, tone: Distortion["tone"] = null): Distortion {
  return { tone, thd: null, snr: null, sinad: null, sfdr: null, reason };
}

/** Analyses the Blackman-Harris amplitudes of `length` samples whose mean has been taken off. */
export function distortionOf(amplitudes: Float32Array, length: number, peak: Lobe): Distortion {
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

  const bins = lobe(peak.top);
  const signal = sum(bins);
  const bin = bins.reduce((total, bin) => total + bin * power(bin), 0) / signal;
  const tone = { bin, amplitude: Math.sqrt(signal / BANDWIDTH) };
  const alone = Math.abs(tone.amplitude / peak.amplitude - 1) < ALONE;
  if (!alone && !peak.single && peak.top < CLOSE_ENOUGH) return noDistortion(REASONS.mergedTones);
  // Where the second harmonic or another tone reaches into the lobe, its top alone is used.
  if (bin < 2 * LOBE) return noDistortion(REASONS.fewCyclesForRatios, peak);
  if (!alone && peak.single) return noDistortion(REASONS.adjacentTone, peak);
  take(bins);
  take(lobe(0));
  const others = rest();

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
    reason: null,
  };
}
