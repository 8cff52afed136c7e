/**
 * Finds the strongest tone in a Blackman-Harris spectrum without DC, and interpolates its frequency
 * and amplitude. If the strongest tone cannot be resolved there is no peak: a weaker tone is never
 * reported in its place.
 */

import type { Answer } from "../measure/answer.ts";
import { REASONS } from "../measure/reasons.ts";

/** The main lobe of a tone. */
export interface MainLobe {
  /** The bin with the highest amplitude. */
  readonly peakBin: number;
  /** The tone's interpolated frequency, in bins. */
  readonly bin: number;
  /** The tone's interpolated peak amplitude. */
  readonly amplitude: number;
  /** Whether the top of the lobe has the shape of one steady tone. */
  readonly hasToneShape: boolean;
}

/** The half width of the window's main lobe. */
export const LOBE_HALF_WIDTH_BINS = 4;

/** Scalloping: a tone midway between two bins reads at this fraction of its amplitude. */
const MIN_SCALLOP_GAIN = 0.9;
/** Removing the mean leaves as little as this fraction of a tone with under two cycles. */
const MIN_SLOW_TONE_GAIN = 0.25;
/** The bins from 0 that this loss applies to. */
const SLOW_TONE_BINS = 2;

/** The second difference of ln(amplitude) at the top of one tone's lobe. */
const TONE_CURVATURE = -0.762;
const MAX_CURVATURE_ERROR = 0.06;

/** A tone's power against the mean noise. The highest bin of white noise reaches about 18. */
const MIN_POWER_OVER_MEAN_NOISE = 30;
/** A tone's power against the lower quartile of the bins around it. */
const MIN_POWER_OVER_LOCAL_NOISE = 150;
/** The bins on each side of a tone that give the local noise. */
const LOCAL_NOISE_BINS = 50;

/** Of tones whose amplitudes are within this fraction, as a pulse's harmonics are, the lowest wins. */
const MAX_TIE_DIFFERENCE = 0.002;

/** Fits a parabola to the logarithms of three bins, since the top of a lobe is nearly Gaussian. */
function interpolateLobe(amplitudes: Float32Array, peakBin: number): MainLobe {
  const below = Math.log(amplitudes[peakBin - 1]);
  const centre = Math.log(amplitudes[peakBin]);
  const above = Math.log(amplitudes[peakBin + 1]);
  const curvature = below - 2 * centre + above;
  const vertex = (below - above) / curvature / 2;
  // A neighbour that is zero or absent gives NaN, and then the peak bin is used as it is.
  const offset = Number.isNaN(vertex) ? 0 : Math.max(-0.5, Math.min(0.5, vertex));
  const amplitude = Math.exp(centre - (below - above) * offset / 4);
  return {
    peakBin,
    bin: peakBin + offset,
    amplitude: amplitude > 0 ? amplitude : amplitudes[peakBin],
    hasToneShape: Math.abs(curvature - TONE_CURVATURE) < MAX_CURVATURE_ERROR,
  };
}

function isAboveNoise(amplitudes: Float32Array, peakBin: number): boolean {
  let noisePower = 0;
  let noiseBins = 0;
  for (let bin = LOBE_HALF_WIDTH_BINS + 1; bin < amplitudes.length; bin++) {
    if (Math.abs(bin - peakBin) <= LOBE_HALF_WIDTH_BINS) continue;
    noisePower += amplitudes[bin] ** 2;
    noiseBins++;
  }
  // Coloured noise can exceed the mean by far, but then so do the bins around it.
  const firstNeighbour = Math.max(1, peakBin - LOCAL_NOISE_BINS);
  const neighbours = amplitudes.slice(firstNeighbour, peakBin + LOCAL_NOISE_BINS).sort();
  const localNoise = neighbours[Math.floor(neighbours.length / 4)];
  const power = amplitudes[peakBin] ** 2;
  return power > MIN_POWER_OVER_MEAN_NOISE * noisePower / noiseBins &&
    power > MIN_POWER_OVER_LOCAL_NOISE * localNoise ** 2;
}

function isLocalMaximum(amplitudes: Float32Array, bin: number): boolean {
  const isLast = bin === amplitudes.length - 1;
  const amplitude = amplitudes[bin];
  return amplitude >= amplitudes[bin - 1] && (isLast || amplitude >= amplitudes[bin + 1]);
}

/** Finds the strongest lobe that is clear of 0 Hz. Scalloping may put it below the highest bin. */
function findStrongestLobe(amplitudes: Float32Array): MainLobe | undefined {
  let highest = 0;
  for (let bin = LOBE_HALF_WIDTH_BINS; bin < amplitudes.length; bin++) {
    if (amplitudes[bin] > highest && isLocalMaximum(amplitudes, bin)) highest = amplitudes[bin];
  }
  let strongest: MainLobe | undefined;
  for (let bin = LOBE_HALF_WIDTH_BINS; bin < amplitudes.length; bin++) {
    if (amplitudes[bin] <= MIN_SCALLOP_GAIN * highest || !isLocalMaximum(amplitudes, bin)) continue;
    const lobe = interpolateLobe(amplitudes, bin);
    if (!strongest || lobe.amplitude > (1 + MAX_TIE_DIFFERENCE) * strongest.amplitude) {
      strongest = lobe;
    }
  }
  return strongest;
}

/** Returns the largest amplitude that a tone in the bins next to 0 Hz could have. */
function boundSlowAmplitude(amplitudes: Float32Array): number {
  const bounds = amplitudes.subarray(0, LOBE_HALF_WIDTH_BINS).map((amplitude, bin) =>
    amplitude / (bin < SLOW_TONE_BINS ? MIN_SLOW_TONE_GAIN : MIN_SCALLOP_GAIN)
  );
  return Math.max(...bounds);
}

function isSlowToneAboveNoise(amplitudes: Float32Array, slowAmplitude: number): boolean {
  const neighbours = amplitudes.slice(
    LOBE_HALF_WIDTH_BINS,
    LOBE_HALF_WIDTH_BINS + LOCAL_NOISE_BINS,
  );
  const noise = neighbours.sort()[Math.floor(LOCAL_NOISE_BINS / 4)] ?? 0;
  return (slowAmplitude * MIN_SLOW_TONE_GAIN) ** 2 > MIN_POWER_OVER_MEAN_NOISE * noise ** 2;
}

/**
 * Finds the strongest tone. `isDrift` is given that tone's amplitude, and returns whether the
 * content of the lowest bins is a linear drift, which does not count as a tone.
 */
export function findPeak(
  amplitudes: Float32Array,
  isDrift: (toneAmplitude: number) => boolean,
): Answer<MainLobe> {
  const lobe = findStrongestLobe(amplitudes);
  const lobeAmplitude = lobe?.amplitude ?? 0;
  const slowAmplitude = boundSlowAmplitude(amplitudes);
  // The skirt of the lowest resolvable lobe fills the lowest bins by itself.
  const isOwnSkirt = lobe?.peakBin === LOBE_HALF_WIDTH_BINS &&
    amplitudes[1] / MIN_SLOW_TONE_GAIN < lobeAmplitude;
  if (slowAmplitude > lobeAmplitude && !isOwnSkirt && !isDrift(lobeAmplitude)) {
    return isSlowToneAboveNoise(amplitudes, slowAmplitude) ? REASONS.toneNearDc : REASONS.noTone;
  }
  if (!lobe || !isAboveNoise(amplitudes, lobe.peakBin)) return REASONS.noTone;
  // So near half the sample rate, a tone overlaps its own alias.
  if (lobe.peakBin >= amplitudes.length - LOBE_HALF_WIDTH_BINS) return REASONS.toneNearNyquist;
  return lobe;
}
