/**
 * THD, SNR, SINAD and SFDR from a Blackman-Harris spectrum. Each bin is assigned once: to the
 * fundamental's lobe, to DC, to a harmonic's lobe, or else to noise. The ratios compare the summed
 * power of those groups.
 */

import { type Reason, REASONS } from "../measure/reasons.ts";
import { LOBE_HALF_WIDTH_BINS, type MainLobe } from "./peak.ts";

/** The strongest tone. */
interface Fundamental {
  /** Its frequency, in bins. */
  readonly bin: number;
  /** Its peak amplitude. */
  readonly amplitude: number;
}

/** The strongest tone and the ratios in dB. Each is null where it cannot be determined. */
export interface Distortion {
  readonly fundamental: Fundamental | null;
  readonly thd: number | null;
  readonly snr: number | null;
  readonly sinad: number | null;
  readonly sfdr: number | null;
  /** Why the fundamental or the ratios are null. */
  readonly reason: Reason | null;
}

/** The window's equivalent noise bandwidth: a lobe's bins sum to the tone's power times this. */
const NOISE_BANDWIDTH_BINS = 2.0044;
const LAST_HARMONIC = 10;
/** From this bin on, tones in one lobe are within 1% in frequency, and count as one. */
const MIN_MERGEABLE_BIN = 400;
/** A lobe holds one tone if its power and its top give amplitudes within this fraction. */
const MAX_AMPLITUDE_MISMATCH = 0.02;

/** The bins of a spectrum, with a record of which have been assigned to a tone. */
class BinPool {
  readonly #amplitudes: Float32Array;
  readonly #isAssigned: Uint8Array;

  constructor(amplitudes: Float32Array) {
    this.#amplitudes = amplitudes;
    this.#isAssigned = new Uint8Array(amplitudes.length);
  }

  /** Lists the unassigned bins of the lobe around `centre`. */
  listLobe(centre: number): number[] {
    const first = Math.max(0, Math.round(centre) - LOBE_HALF_WIDTH_BINS);
    const last = Math.min(this.#amplitudes.length - 1, Math.round(centre) + LOBE_HALF_WIDTH_BINS);
    const bins = [];
    for (let bin = first; bin <= last; bin++) {
      if (!this.#isAssigned[bin]) bins.push(bin);
    }
    return bins;
  }

  sumPower(bins: readonly number[]): number {
    return bins.reduce((sum, bin) => sum + this.#amplitudes[bin] ** 2, 0);
  }

  assign(bins: readonly number[]): void {
    for (const bin of bins) this.#isAssigned[bin] = 1;
  }

  /** Returns the power and the number of the unassigned bins, and which of them is the highest. */
  summarizeUnassigned(): { power: number; count: number; highestBin: number } {
    const amplitudes = this.#amplitudes;
    const isAssigned = this.#isAssigned;
    let power = 0;
    let count = 0;
    let highestBin = -1;
    for (let bin = 0; bin < amplitudes.length; bin++) {
      if (isAssigned[bin]) continue;
      power += amplitudes[bin] ** 2;
      count++;
      if (highestBin < 0 || amplitudes[bin] > amplitudes[highestBin]) highestBin = bin;
    }
    return { power, count, highestBin };
  }
}

/** Returns a result without ratios. */
export function withoutRatios(reason: Reason, fundamental: Fundamental | null = null): Distortion {
  return { fundamental, thd: null, snr: null, sinad: null, sfdr: null, reason };
}

function toDecibels(powerRatio: number): number | null {
  const decibels = 10 * Math.log10(powerRatio);
  return Number.isFinite(decibels) ? decibels : null;
}

/** Returns the bin at which a frequency above half the sample rate appears. */
function aliasBin(bin: number, sampleCount: number): number {
  return Math.abs(bin - sampleCount * Math.round(bin / sampleCount));
}

/** Measures the distortion in the amplitudes of `sampleCount` samples whose mean was removed. */
export function measureDistortion(
  amplitudes: Float32Array,
  sampleCount: number,
  peak: MainLobe,
): Distortion {
  const pool = new BinPool(amplitudes);
  const toneBins = pool.listLobe(peak.peakBin);
  const tonePower = pool.sumPower(toneBins);
  const centroid = toneBins.reduce((sum, bin) => sum + bin * amplitudes[bin] ** 2, 0) / tonePower;
  const fundamental = { bin: centroid, amplitude: Math.sqrt(tonePower / NOISE_BANDWIDTH_BINS) };

  const isAlone = Math.abs(fundamental.amplitude / peak.amplitude - 1) < MAX_AMPLITUDE_MISMATCH;
  if (!isAlone && !peak.hasToneShape && peak.peakBin < MIN_MERGEABLE_BIN) {
    return withoutRatios(REASONS.mergedTones);
  }
  // If the second harmonic or another tone overlaps the lobe, only the lobe's top is reliable.
  if (centroid < 2 * LOBE_HALF_WIDTH_BINS) return withoutRatios(REASONS.fewCyclesForRatios, peak);
  if (!isAlone && peak.hasToneShape) return withoutRatios(REASONS.adjacentTone, peak);

  pool.assign(toneBins);
  pool.assign(pool.listLobe(0));
  const noiseAndDistortion = pool.summarizeUnassigned();
  const spurPower = pool.sumPower(pool.listLobe(noiseAndDistortion.highestBin));

  let harmonicPower = 0;
  for (let order = 2; order <= LAST_HARMONIC; order++) {
    const harmonicBins = pool.listLobe(aliasBin(order * centroid, sampleCount));
    harmonicPower += pool.sumPower(harmonicBins);
    pool.assign(harmonicBins);
  }

  // The noise under the assigned lobes is taken to have the mean power of the other bins.
  const noise = pool.summarizeUnassigned();
  const noisePerBin = noise.count > 0 ? noise.power / noise.count : 0;
  const acBins = amplitudes.length - 1;
  const hiddenNoisePower = noisePerBin * (acBins - noiseAndDistortion.count);
  return {
    fundamental,
    thd: toDecibels(harmonicPower / tonePower),
    snr: toDecibels(tonePower / (noisePerBin * acBins)),
    sinad: toDecibels(tonePower / (noiseAndDistortion.power + hiddenNoisePower)),
    sfdr: toDecibels(tonePower / spurPower),
    reason: null,
  };
}
