/** Estimates the generator's tone, and the noise around it, from one channel of one capture. */

import { computeLsb } from "../../scope/auto_range.ts";
import { tone } from "../../signal/measure/tone.ts";
import { spectrum } from "../../signal/spectrum/spectrum.ts";
import type { ScopeWaveform } from "../../signal/waveform.ts";
import { statistics } from "../../wasm/statistics.ts";

/** The tone on one channel. Voltages are at the probe tip. */
export interface ToneEstimate {
  /** The peak amplitude. */
  readonly amplitude: number;
  /** In radians. */
  readonly phase: number;
  /** The standard error of the amplitude. */
  readonly standardError: number;
  /** The RMS of everything but the tone and DC. */
  readonly residualRms: number;
  /** The peak amplitude of the larger of the second and third harmonics. */
  readonly harmonic: number;
  readonly mean: number;
  readonly lsb: number;
}

/** The noise is estimated from this many bins on each side of the tone. */
const NOISE_BINS = 100;
/** The half-width of the Hann window's main lobe, in bins. */
const MAIN_LOBE_BINS = 2;
/** The median of a Rayleigh distribution with σ = 1: the magnitude of a bin of Gaussian noise. */
const RAYLEIGH_MEDIAN = Math.sqrt(2 * Math.LN2);

/** Without dither, quantization can change a smaller amplitude than this by more than 1 dB. */
const MIN_UNDITHERED_LSB = 2.25;
/** Quantization alone leaves a residual of at most half an LSB, so a larger one is dither. */
const MIN_DITHER_LSB = 0.55;
/** A tone below this fraction of the residual may be leakage from another signal. */
const MIN_TONE_TO_RESIDUAL = 0.5;
/** Clipping that causes harmonics of this fraction takes about 0.2 dB off the tone. */
const MAX_HARMONIC_FRACTION = 0.01;
/** Noise does not reach this many standard errors. */
const MAX_NOISE_SIGMA = 6;

/** Estimates σ of an amplitude from the median of the nearby bins, which other tones do not move. */
function estimateNoiseNear(amplitudes: Float32Array, bin: number): number {
  const below = amplitudes.subarray(
    Math.max(MAIN_LOBE_BINS, bin - NOISE_BINS),
    Math.max(0, bin - MAIN_LOBE_BINS),
  );
  const above = amplitudes.subarray(bin + MAIN_LOBE_BINS + 1, bin + NOISE_BINS);
  const sorted = Float32Array.of(...below, ...above).sort();
  return sorted[Math.floor(sorted.length / 2)] / RAYLEIGH_MEDIAN;
}

/** Estimates the tone in a waveform that holds a whole number of cycles and is not clipped. */
export function estimateTone(waveform: ScopeWaveform, frequency: number): ToneEstimate {
  const fit = tone(waveform, frequency);
  const amplitude = fit.amplitude ?? 0;
  const { amplitudes, binWidth } = spectrum(waveform, { window: "hann" });
  const bin = Math.round(frequency / binWidth);
  const { mean, rms } = statistics(waveform.volts());
  const lsb = computeLsb(waveform.range);
  // Quantization noise is LSB / √12 RMS, of which a Hann-windowed fit keeps √(3 / length).
  const quantizationError = lsb / (2 * Math.sqrt(waveform.length));
  return {
    amplitude,
    phase: (fit.phase ?? 0) * Math.PI / 180,
    standardError: Math.max(quantizationError, estimateNoiseNear(amplitudes, bin)),
    residualRms: Math.sqrt(Math.max(0, rms ** 2 - mean ** 2 - amplitude ** 2 / 2)),
    harmonic: Math.max(amplitudes[2 * bin], amplitudes[3 * bin]),
    mean,
    lsb,
  };
}

/** Returns whether the tone spans too few LSB, with no noise to dither it. */
export function isQuantizationLimited({ amplitude, residualRms, lsb }: ToneEstimate): boolean {
  return amplitude < MIN_UNDITHERED_LSB * lsb && residualRms < MIN_DITHER_LSB * lsb;
}

/** Returns whether the tone is clearly present, as it must be at the circuit's input. */
export function isTonePresent(estimate: ToneEstimate): boolean {
  const dominates = estimate.amplitude > MIN_TONE_TO_RESIDUAL * estimate.residualRms;
  return dominates && !isQuantizationLimited(estimate);
}

/** Returns whether there are harmonics that neither noise nor quantization explains. */
export function hasHarmonics({ amplitude, harmonic, standardError, lsb }: ToneEstimate): boolean {
  const explained = Math.max(MAX_NOISE_SIGMA * standardError, lsb / 2);
  return harmonic > Math.max(MAX_HARMONIC_FRACTION * amplitude, explained);
}
