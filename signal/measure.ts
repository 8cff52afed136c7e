/** Measurements of one waveform. */

import { object } from "../check.ts";
import { analyse, type Analysis } from "./analysis.ts";
import { delayOf, Pulses } from "./pulses.ts";
import { checkWaveform, rawSamples, type Waveform } from "./waveform.ts";

/**
 * Measurements in the waveform's unit, seconds and hertz. They cover the samples that are finite and
 * in range, and are `null` where there is no answer. docs/measurements.md gives the methods.
 */
export interface Measurements {
  /** The lowest sample. */
  readonly min: number | null;
  /** The highest sample. */
  readonly max: number | null;
  /** `max - min`. */
  readonly peakToPeak: number | null;
  /** The mean of the samples. */
  readonly mean: number | null;
  /** The root of the mean square, DC included. */
  readonly rms: number | null;
  /** The RMS about the mean. */
  readonly acRms: number | null;
  /** How many samples were over range, and so left out. */
  readonly overRangeSamples: number;
  /** The level at which the signal dwells when high, or its maximum if it does not dwell. */
  readonly top: number | null;
  /** The level at which the signal dwells when low, or its minimum if it does not dwell. */
  readonly base: number | null;
  /** How far the maximum is above a flat top, as a fraction of `top - base`. */
  readonly overshoot: number | null;
  /** Periods per second, of a signal that repeats. */
  readonly frequency: number | null;
  /** `1 / frequency`. */
  readonly period: number | null;
  /** The fraction of a period that is spent above the middle level. */
  readonly dutyCycle: number | null;
  /** The mean time above the middle level, over whole pulses. */
  readonly positiveWidth: number | null;
  /** The mean time below the middle level, over whole pulses. */
  readonly negativeWidth: number | null;
  /** The mean time from 10% to 90% of the way from base to top. */
  readonly riseTime: number | null;
  /** The mean time from 90% to 10%. */
  readonly fallTime: number | null;
  /** The seconds by which it follows the reference channel. */
  readonly delay: number | null;
  /** Its phase against the reference channel, in degrees from -180 to 180. A lag is negative. */
  readonly phase: number | null;
}

/** Options of {@linkcode measure}. */
export interface MeasureOptions {
  /** The channel to measure `delay` and `phase` against. */
  readonly reference?: Waveform;
}

function compare(own: Analysis, other: Analysis | undefined) {
  const none = { delay: null, phase: null };
  if (!own.levels || !other?.levels) return none;
  if (!own.rhythm && !other.rhythm) {
    return { ...none, delay: delayOf(own.pulses, other.pulses, null) };
  }
  const period = other.rhythm?.period ?? NaN;
  if (!(Math.abs((own.rhythm?.period ?? NaN) / period - 1) < 0.01)) return none;
  const delay = delayOf(own.pulses, other.pulses, period);
  return { delay, phase: delay === null ? null : 0 - 360 * delay / period };
}

/**
 * Measures a waveform, such as `capture.channels.A`. A recording is read piece by piece, so it may be
 * larger than memory.
 */
export function measure(waveform: Waveform, options: MeasureOptions = {}): Measurements {
  checkWaveform("What measure takes", waveform);
  object("options", options, ["reference"]);
  if (options.reference !== undefined) checkWaveform("reference", options.reference);
  const analysis = analyse(waveform);
  const other = options.reference && analysis.levels && analyse(options.reference);
  return measurementsOf(waveform, analysis, other);
}

/** Measures each waveform, the others against `reference`, which is analysed only once. */
export function measureAll(
  waveforms: readonly Waveform[],
  reference: Waveform | undefined,
): Measurements[] {
  const shared = reference && analyse(reference);
  return waveforms.map((waveform) =>
    waveform === reference
      ? measurementsOf(waveform, shared!)
      : measurementsOf(waveform, analyse(waveform), shared)
  );
}

function measurementsOf(waveform: Waveform, analysis: Analysis, other?: Analysis): Measurements {
  const { scale, offset } = rawSamples(waveform);
  const { statistics: raw, rhythm } = analysis;
  const period = rhythm?.period ?? null;
  // Clipping hides the true levels, and with them everything but the period.
  const levels = raw.overRange === 0 ? analysis.levels : undefined;
  const pulses = levels ? analysis.pulses : new Pulses();
  const answer = (value: number) => Number.isFinite(value) ? value : null;
  const level = (value = NaN) => answer(value * scale - offset);
  const [high, low] = levels && rhythm?.broken
    ? [rhythm.high, rhythm.period - rhythm.high!]
    : pulses.widths.map(({ mean }) => mean);
  return {
    min: level(raw.min),
    max: level(raw.max),
    peakToPeak: answer((raw.max - raw.min) * scale),
    mean: level(raw.mean),
    rms: answer(Math.hypot(raw.mean * scale - offset, raw.deviation * scale)),
    acRms: answer(raw.deviation * scale),
    overRangeSamples: raw.overRange,
    top: level(levels?.top),
    base: level(levels?.base),
    overshoot: levels?.flatTop
      ? Math.max(0, (raw.max - levels.top) / (levels.top - levels.base))
      : null,
    frequency: period && 1 / period,
    period,
    dutyCycle: period && high && low && high / (high + low),
    positiveWidth: high,
    negativeWidth: low,
    riseTime: pulses.slews[1].mean,
    fallTime: pulses.slews[0].mean,
    ...compare(analysis, other),
  };
}
