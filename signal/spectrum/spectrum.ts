/**
 * The amplitude spectrum of one waveform.
 *
 * The amplitudes come from one FFT with the user's window (transform.ts). The peak (peak.ts) and
 * the distortion ratios (distortion.ts) come from a second FFT, which is made only if they are
 * read. It always has a Blackman-Harris window, since the others leak more than the quantization
 * noise of an 8-bit ADC.
 */

import { checkObject, OPTIONS, requireOneOf } from "../../internal/check.ts";
import { createError, invalidArgument } from "../../internal/errors.ts";
import { apiOnly, msg, term } from "../../internal/message.ts";
import { MAX_FFT_LENGTH } from "../../wasm/fft/plan.ts";
import { allocateArray } from "../../wasm/memory/pages.ts";
import { fillEvenly } from "../../wasm/series.ts";
import { statistics } from "../../wasm/statistics.ts";
import { checkWaveform } from "../guards.ts";
import { isKnown } from "../measure/answer.ts";
import { type ReasonCode, REASONS } from "../measure/reasons.ts";
import type { Waveform } from "../types.ts";
import { type Distortion, measureDistortion, withoutRatios } from "./distortion.ts";
import { isLinearDrift } from "./drift.ts";
import { findPeak } from "./peak.ts";
import { readScaledSamples, type ScaledSamples } from "./samples.ts";
import { computeAmplitudes, isDcOrNyquist, transformAbout } from "./transform.ts";
import { WINDOW_NAMES } from "./windows.ts";

/** Options of {@linkcode spectrum}. */
export interface SpectrumOptions {
  /**
   * The window function. Only "flatTop" reads the amplitude of a tone between two bins correctly.
   *
   * @default {"hann"}
   */
  readonly window?: "rectangular" | "hann" | "blackmanHarris" | "flatTop";
}

/** The strongest tone of a spectrum. */
export interface SpectrumPeak {
  /** Hertz, interpolated between bins. */
  readonly frequency: number;
  /** Its peak amplitude in the channel's unit, whatever the window. `Infinity` if it is clipped. */
  readonly amplitude: number;
  /** Its RMS, in dB against 1 of the channel's unit: 1 V, unless the spectrum's `unit` differs. */
  readonly dBV: number;
}

/**
 * Amplitudes from 0 Hz to half the sample rate. The peak and the ratios do not depend on the window,
 * are computed when first read, and are `null` where no tone stands out.
 *
 * @example
 * ```ts
 * import { spectrum, waveformOf } from "@scopekit/ps2000a";
 *
 * const values = Array.from({ length: 1000 }, (_, i) => Math.sin(2 * Math.PI * i / 20));
 * const result = spectrum(waveformOf(values, { sampleInterval: 1e-3 }));
 * console.log(result.frequencies()[50], result.dBV()[50]); // 50 Hz, about -3 dBV
 * ```
 */
export interface Spectrum {
  /** Hertz between bins. Bin k is at `k * binWidth`. */
  readonly binWidth: number;
  /** The channel's unit, which the amplitudes are in and the decibels refer to. */
  readonly unit: string;
  /** The peak amplitude of a sine at each bin. Bin 0 is the DC level. */
  readonly amplitudes: Float32Array;
  /** The waveform was clipped, which adds harmonics that the signal does not have. */
  readonly overRange: boolean;
  /** The strongest tone other than DC. */
  readonly peak: SpectrumPeak | null;
  /** Total harmonic distortion: harmonics 2 to 10 against the peak, in dB. */
  readonly thd: number | null;
  /** Signal-to-noise ratio: the peak against the noise without those harmonics, in dB. */
  readonly snr: number | null;
  /** Signal to noise and distortion: the peak against the noise and all harmonics, in dB. */
  readonly sinad: number | null;
  /** Spurious-free dynamic range: the peak against the strongest other tone, in dB. */
  readonly sfdr: number | null;
  /** Why the peak or the ratios are `null`, if they are. The wording may change. */
  readonly reason: string | null;
  /** The stable code of `reason`. */
  readonly reasonCode: ReasonCode | null;
  /**
   * Lists the frequencies.
   *
   * @returns The frequency of each bin in hertz, in a new array.
   */
  frequencies(): Float64Array;
  /**
   * Converts the amplitudes to decibels.
   *
   * @returns The RMS of each bin in dB relative to 1 of `unit`, in a new array.
   */
  dBV(): Float32Array;
}

const MIN_SAMPLES = 2;

function checkTransformable({ name, length, even }: Waveform): void {
  const path = "waveform";
  if (length < MIN_SAMPLES) {
    const problem = `A spectrum needs ${MIN_SAMPLES} samples or more, and ${name} has ${length}.`;
    throw invalidArgument(problem, { path });
  }
  if (length > MAX_FFT_LENGTH) {
    const problem =
      `A spectrum takes at most ${MAX_FFT_LENGTH} samples, and ${name} has ${length}.`;
    throw createError("TOO_LARGE", problem, {
      path,
      remedy: msg`${term("takePart")}${apiOnly(", or downsample")}.`,
    });
  }
  if (!even) {
    throw invalidArgument(`A spectrum needs evenly spaced samples, and those of ${name} are not.`, {
      path,
      remedy: msg`If some of them are, ${term("takePart")}.
        ${apiOnly("Put ETS captures on an even grid with reassembleEts.")}`,
    });
  }
}

/** Converts a sine's peak amplitude to its RMS in dB. */
function peakToRmsDecibels(amplitude: number): number {
  return 20 * Math.log10(amplitude * Math.SQRT1_2);
}

function analyseDistortion(input: ScaledSamples, isClipped: boolean): Distortion {
  const amplitudes = transformAbout(input, "blackmanHarris", statistics(input.samples).mean);
  const peak = findPeak(amplitudes, (toneAmplitude) => isLinearDrift(input, toneAmplitude));
  if (!isKnown(peak)) return withoutRatios(peak);
  const distortion = measureDistortion(amplitudes, input.samples.length, peak);
  if (!isClipped || !distortion.fundamental) return distortion;
  // Clipping leaves the frequency as it was, but not the amplitude.
  const { bin } = distortion.fundamental;
  return withoutRatios(REASONS.clippingAddsHarmonics, { bin, amplitude: Infinity });
}

/**
 * Computes the amplitude spectrum of a waveform, whose length need not be a power of two.
 *
 * @example Find the strongest tone
 * ```ts
 * import { spectrum, waveformOf } from "@scopekit/ps2000a";
 *
 * const values = Array.from({ length: 1000 }, (_, i) => 2 * Math.sin(2 * Math.PI * i / 20));
 * const { peak } = spectrum(waveformOf(values, { sampleInterval: 1e-6 }));
 * console.log(peak?.frequency, peak?.amplitude); // about 50000 and 2
 * ```
 *
 * @param waveform One channel with evenly spaced samples, such as `capture.channels.A`.
 * @param options The window.
 * @returns The amplitudes, with the strongest tone and its distortion ratios.
 * @throws {PicoError} `INVALID_ARGUMENT` if an option is wrong, or the samples are fewer than two,
 * unevenly spaced, empty or infinite. `TOO_LARGE` if there are more than 2^24 of them.
 */
export function spectrum(waveform: Waveform, options: SpectrumOptions = {}): Spectrum {
  checkWaveform("The argument of spectrum", waveform, "waveform");
  checkObject(OPTIONS, options, ["window"]);
  const window = requireOneOf("window", options.window ?? "hann", WINDOW_NAMES);
  checkTransformable(waveform);

  const { length, overRange, unit } = waveform;
  const input = readScaledSamples(waveform);
  const amplitudes = computeAmplitudes(input, window);
  const binWidth = 1 / (length * waveform.sampleInterval);
  let distortion: Distortion | undefined;
  const getDistortion = () => {
    distortion ??= analyseDistortion(input, overRange);
    return distortion;
  };
  return {
    binWidth,
    unit,
    amplitudes,
    overRange,
    get peak() {
      const { fundamental } = getDistortion();
      if (!fundamental?.amplitude) return null;
      const { bin, amplitude } = fundamental;
      return { frequency: bin * binWidth, amplitude, dBV: peakToRmsDecibels(amplitude) };
    },
    get thd() {
      return getDistortion().thd;
    },
    get snr() {
      return getDistortion().snr;
    },
    get sinad() {
      return getDistortion().sinad;
    },
    get sfdr() {
      return getDistortion().sfdr;
    },
    get reason() {
      return getDistortion().reason?.text ?? null;
    },
    get reasonCode() {
      return getDistortion().reason?.code ?? null;
    },
    frequencies() {
      const hertz = allocateArray(Float64Array, amplitudes.length);
      fillEvenly(hertz, 0, binWidth);
      return hertz;
    },
    dBV() {
      const levels = allocateArray(Float32Array, amplitudes.length);
      for (let bin = 0; bin < levels.length; bin++) {
        // At 0 Hz and at half the sample rate, the RMS equals the amplitude.
        const correction = isDcOrNyquist(bin, length) ? Math.SQRT2 : 1;
        levels[bin] = peakToRmsDecibels(amplitudes[bin] * correction);
      }
      return levels;
    },
  };
}
