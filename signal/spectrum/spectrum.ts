/** The amplitude spectrum of one waveform. */

import { checkObject, OPTIONS, requireOneOf } from "../../internal/check.ts";
import { invalidArgument, PicoError } from "../../internal/errors.ts";
import { longMagnitudes } from "../../wasm/fft/long.ts";
import { FftPlan, MAX_FFT_LENGTH } from "../../wasm/fft/plan.ts";
import { newArray } from "../../wasm/memory/pages.ts";
import { fillEvenly } from "../../wasm/series.ts";
import { statistics } from "../../wasm/statistics.ts";
import { Reason, type ReasonCode, REASONS } from "../measure/reasons.ts";
import { checkWaveform, type Waveform } from "../waveform.ts";
import { conditioned } from "./condition.ts";
import { type Distortion, distortionOf, noDistortion } from "./distortion.ts";
import { isStraight } from "./drift.ts";
import { peakOf } from "./peak.ts";

/** Options of {@linkcode spectrum}. */
export interface SpectrumOptions {
  /** The default is "hann". "flatTop" reads a tone's amplitude right wherever it lies. */
  readonly window?: "rectangular" | "hann" | "blackmanHarris" | "flatTop";
}

/** The strongest tone of a spectrum. */
export interface SpectrumPeak {
  /** Hertz, interpolated between bins. */
  readonly frequency: number;
  /** Its peak in the channel's unit, right whatever the window. `Infinity` if that is clipped. */
  readonly amplitude: number;
  /** Its RMS, in dB against 1 of the channel's unit: 1 V, unless the spectrum's `unit` differs. */
  readonly dBV: number;
}

/**
 * Amplitudes from 0 Hz to half the sample rate. The peak and the ratios do not depend on the window,
 * are worked out when first read, and are `null` where no tone stands out.
 */
export interface Spectrum {
  /** Hertz between bins. Bin k is at `k * binWidth`. */
  readonly binWidth: number;
  /** The channel's unit, which the amplitudes are in and the decibels refer to. */
  readonly unit: string;
  /** The peak of a sine at each bin. Bin 0 is the DC level. */
  readonly amplitudes: Float32Array;
  /** The waveform was clipped, which adds harmonics that the signal does not have. */
  readonly overRange: boolean;
  /** The strongest tone, DC aside. */
  readonly peak: SpectrumPeak | null;
  /** Harmonics 2 to 10 against the peak, in dB. */
  readonly thd: number | null;
  /** The peak against the noise without those harmonics, in dB. */
  readonly snr: number | null;
  /** The peak against the noise and all harmonics, in dB. */
  readonly sinad: number | null;
  /** The peak against the strongest other tone, in dB. */
  readonly sfdr: number | null;
  /** Why the peak or the ratios are `null`, if they are. The wording may change. */
  readonly reason: string | null;
  /** The stable code of `reason`. */
  readonly reasonCode: ReasonCode | null;
  /** The frequency of each bin, in a new array. */
  frequencies(): Float64Array;
  /** The RMS of each bin in dB against 1 of `unit`, in a new array. */
  dBV(): Float32Array;
}

type WindowName = NonNullable<SpectrumOptions["window"]>;

/** Each window is a sum of cosines of the sample's place, with these weights. */
const WINDOWS: Record<WindowName, number[]> = {
  rectangular: [1],
  hann: [0.5, -0.5],
  blackmanHarris: [0.35875, -0.48829, 0.14128, -0.01168],
  flatTop: [0.21557895, -0.41663158, 0.277263158, -0.083578947, 0.006947368],
};

function weightAt(window: WindowName, place: number): number {
  // Each cosine follows from the two before it.
  const cosine = Math.cos(2 * Math.PI * place);
  let weight = 0;
  let term = 1;
  let before = cosine;
  for (const factor of WINDOWS[window]) {
    weight += factor * term;
    const next = 2 * cosine * term - before;
    before = term;
    term = next;
  }
  return weight;
}

/** Tables cost more than a transform, so the latest small ones are kept. */
const plans = new Map<WindowName, { plan: FftPlan; sum: number }>();
const KEPT_LENGTH = 2 ** 21;

function planFor(length: number, window: WindowName): { plan: FftPlan; sum: number } {
  const known = plans.get(window);
  if (known?.plan.length === length) return known;
  const plan = new FftPlan(length);
  let sum = 0;
  for (let i = 0; i < length; i++) {
    const weight = weightAt(window, i / length);
    plan.weights[i] = weight;
    sum += weight;
  }
  if (length <= KEPT_LENGTH) plans.set(window, { plan, sum });
  return { plan, sum };
}

function check(waveform: Waveform): void {
  const { name, length } = waveform;
  if (length < 2) {
    throw invalidArgument(`A spectrum needs 2 samples or more, and ${name} has ${length}.`);
  }
  if (length > MAX_FFT_LENGTH) {
    throw new PicoError(
      "TOO_LARGE",
      `A spectrum takes at most ${MAX_FFT_LENGTH} samples, and ${name} has ${length}. Take a part ` +
        "with capture.slice(), or downsample.",
    );
  }
  if (!waveform.even) {
    throw invalidArgument(
      `A spectrum needs evenly spaced samples, and those of ${name} are not. Take an even part ` +
        "with capture.slice(), or put ETS captures on an even grid.",
    );
  }
}

/** The spectrum of a waveform of any length, such as `capture.channels.A`. */
export function spectrum(waveform: Waveform, options: SpectrumOptions = {}): Spectrum {
  checkWaveform("What spectrum takes", waveform);
  checkObject(OPTIONS, options, ["window"]);
  const window = requireOneOf(
    "window",
    options.window ?? "hann",
    Object.keys(WINDOWS) as WindowName[],
  );
  check(waveform);
  const { length, overRange } = waveform;
  const { samples, scale, offset, level } = conditioned(waveform);
  const isEnd = (bin: number) => bin === 0 || 2 * bin === length;
  const short = (window: WindowName, centre: number) => {
    const { plan, sum } = planFor(length, window);
    return plan.magnitudes(samples, centre, 2 * scale / sum);
  };
  const transform = (window: WindowName, centre: number) => {
    // Every cosine but the first adds up to nothing over the samples.
    const cosines = WINDOWS[window];
    const gain = 2 * scale / (length * cosines[0]);
    const amplitudes = longMagnitudes(samples, { centre, cosines, gain }) ?? short(window, centre);
    // The two ends have no mirror image to share their amplitude with.
    for (const bin of [0, amplitudes.length - 1]) if (isEnd(bin)) amplitudes[bin] /= 2;
    return amplitudes;
  };
  const amplitudes = transform(window, offset / scale);
  // A level reaches one bin for each cosine of the window. The others are more exact without it.
  const reach = WINDOWS[window].length;
  if (level !== undefined && reach < amplitudes.length) {
    amplitudes.set(transform(window, level).subarray(reach), reach);
  }
  const binWidth = 1 / (length * waveform.sampleInterval);
  const dBV = (amplitude: number) => 20 * Math.log10(amplitude * Math.SQRT1_2);
  let known: Distortion | undefined;
  const analyse = (): Distortion => {
    // Any other window leaks more than an 8-bit converter's noise.
    const fine = transform("blackmanHarris", statistics(samples).mean);
    const peak = peakOf(
      fine,
      (amplitude) => isStraight(samples, amplitude / scale, weightAt.bind(null, "blackmanHarris")),
    );
    if (peak instanceof Reason) return noDistortion(peak);
    const found = distortionOf(fine, length, peak);
    if (!overRange || !found.tone) return found;
    return noDistortion(REASONS.clippingAddsHarmonics, {
      bin: found.tone.bin,
      amplitude: Infinity,
    });
  };
  const distortion = () => known ??= analyse();
  return {
    binWidth,
    unit: waveform.unit,
    amplitudes,
    overRange,
    get peak() {
      const { bin, amplitude } = distortion().tone ?? {};
      return amplitude ? { frequency: bin! * binWidth, amplitude, dBV: dBV(amplitude) } : null;
    },
    get thd() {
      return distortion().thd;
    },
    get snr() {
      return distortion().snr;
    },
    get sinad() {
      return distortion().sinad;
    },
    get sfdr() {
      return distortion().sfdr;
    },
    get reason() {
      return distortion().reason?.text ?? null;
    },
    get reasonCode() {
      return distortion().reason?.code ?? null;
    },
    frequencies() {
      const hertz = newArray(Float64Array, amplitudes.length);
      fillEvenly(hertz, 0, binWidth);
      return hertz;
    },
    dBV() {
      const levels = newArray(Float32Array, amplitudes.length);
      for (let bin = 0; bin < levels.length; bin++) {
        levels[bin] = dBV(isEnd(bin) ? amplitudes[bin] * Math.SQRT2 : amplitudes[bin]);
      }
      return levels;
    },
  };
}
