/** What one capture tells of the generator's tone on one channel. */

import { tone } from "../../signal/measure/tone.ts";
import { spectrum } from "../../signal/spectrum/spectrum.ts";
import type { Waveform } from "../../signal/waveform.ts";
import { statistics } from "../../wasm/statistics.ts";

/** The tone on one channel. Volts are at the probe tip. */
export interface Reading {
  /** Its peak. */
  readonly amplitude: number;
  /** In radians. */
  readonly phase: number;
  /** The standard deviation that noise gives the amplitude. */
  readonly deviation: number;
  /** The RMS of all else but DC. */
  readonly rest: number;
  /** The peak of the larger of the second and the third harmonic. */
  readonly harmonic: number;
  readonly mean: number;
  /** The converter's step. */
  readonly step: number;
}

/** The noise is judged from this many bins on each side of the tone. */
const NOISE_BINS = 100;
/** Hann's window spreads a tone, and DC, over this many bins on each side. */
const SPREAD = 2;
/** The median size of a bin of noise, against the deviation of either of its two parts. */
const RAYLEIGH_MEDIAN = Math.sqrt(2 * Math.LN2);

/** The deviation of an amplitude, from the bins around `bin`. Other tones do not move a median. */
function deviationNear(amplitudes: Float32Array, bin: number): number {
  const below = amplitudes.subarray(Math.max(SPREAD, bin - NOISE_BINS), Math.max(0, bin - SPREAD));
  const above = amplitudes.subarray(bin + SPREAD + 1, bin + NOISE_BINS);
  const sorted = Float32Array.of(...below, ...above).sort();
  return sorted[sorted.length >> 1] / RAYLEIGH_MEDIAN;
}

/** Reads a waveform that holds a whole number of cycles and is not clipped. */
export function readingOf(waveform: Waveform, frequency: number, step: number): Reading {
  const { amplitude, phase } = tone(waveform, frequency);
  const { amplitudes, binWidth } = spectrum(waveform, { window: "hann" });
  const bin = Math.round(frequency / binWidth);
  const { mean, rms } = statistics(waveform.volts());
  // Rounding to steps has an RMS of step / √12, of which a windowed fit keeps √(3 / length).
  const rounding = step / (2 * Math.sqrt(waveform.length));
  return {
    amplitude: amplitude ?? 0,
    phase: (phase ?? 0) * Math.PI / 180,
    deviation: Math.max(rounding, deviationNear(amplitudes, bin)),
    rest: Math.sqrt(Math.max(0, rms ** 2 - mean ** 2 - (amplitude ?? 0) ** 2 / 2)),
    harmonic: Math.max(amplitudes[2 * bin], amplitudes[3 * bin]),
    mean,
    step,
  };
}

/** Without dither, the steps can change a smaller amplitude than this by more than 1 dB. */
const LEAST_STEPS = 2.25;
/** Rounding alone leaves a rest of at most half a step, so more than this is dither. */
const DITHER_STEPS = 0.55;

/** Whether the converter's steps are too coarse for the tone, with no noise to smooth them. */
export function isCoarse({ amplitude, rest, step }: Reading): boolean {
  return amplitude < LEAST_STEPS * step && rest < DITHER_STEPS * step;
}

/** A tone below this share of the rest is taken for the leakage of another signal. */
const LEAST_SHARE = 0.5;

/** Whether the tone is plainly there, as it must be at the circuit's input. */
export function standsOut(reading: Reading): boolean {
  return !isCoarse(reading) && reading.amplitude > LEAST_SHARE * reading.rest;
}

/** Clipping that gives harmonics of this share takes about 0.2 dB off the tone. */
const MOST_HARMONIC = 0.01;
/** Noise does not reach this many deviations. */
const BEYOND_NOISE = 6;

/** Whether there are harmonics that neither noise nor the converter's steps explain. */
export function hasHarmonics({ amplitude, harmonic, deviation, step }: Reading): boolean {
  return harmonic > Math.max(MOST_HARMONIC * amplitude, BEYOND_NOISE * deviation, step / 2);
}
