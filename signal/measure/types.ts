/** The options and the result of `measure`. */

import type { Waveform } from "../types.ts";
import type { ReasonCode } from "./reasons.ts";

/**
 * Measurements in the waveform's unit, seconds and hertz. A value that the signal does not support
 * is `null`, and `reasons` says why. docs/measurements.md gives each one's model and tolerance.
 */
export interface Measurements {
  /** The lowest sample, or `-Infinity` if the signal is clipped below. */
  readonly min: number | null;
  /** The highest sample, or `Infinity` if the signal is clipped above. */
  readonly max: number | null;
  /** `max - min`, which is `Infinity` if the signal is clipped. */
  readonly peakToPeak: number | null;
  /** The mean over time. */
  readonly mean: number | null;
  /** The root of the mean square, DC included. */
  readonly rms: number | null;
  /** The RMS about the mean. */
  readonly acRms: number | null;
  /** How many samples were over range. */
  readonly overRangeSamples: number;
  /** Statistics of the samples that are in range. They do not describe a clipped signal. */
  readonly inRange: Pick<Measurements, "min" | "max" | "mean" | "rms">;
  /** The high state level, or the typical peak of a signal that does not settle. */
  readonly top: number | null;
  /** The low state level, or the typical trough of a signal that does not settle. */
  readonly base: number | null;
  /** How far a rising edge goes above a flat top, as a fraction of `top - base`. */
  readonly overshoot: number | null;
  /** Periods per second, of a signal that repeats. */
  readonly frequency: number | null;
  /** `1 / frequency`. */
  readonly period: number | null;
  /** The RMS deviation of the periods, in seconds. */
  readonly jitter: number | null;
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
  /** The seconds by which its rising edges follow those of the reference channel. */
  readonly delay: number | null;
  /** Its phase against the reference channel, in degrees from -180 to 180. A lag is negative. */
  readonly phase: number | null;
  /** For each measurement that is `null`, a sentence that says why. The wording may change. */
  readonly reasons: { readonly [Name in Figure]?: string };
  /** For each measurement that is `null`, the stable code of its reason. */
  readonly reasonCodes: { readonly [Name in Figure]?: ReasonCode };
}

/** The name of a measurement that may be `null`. */
export type Figure = Exclude<
  keyof Measurements,
  "overRangeSamples" | "inRange" | "reasons" | "reasonCodes"
>;

/** Options of {@linkcode measure}. */
export interface MeasureOptions {
  /**
   * The channel to measure `delay` and `phase` against. Without one, both are `null`.
   *
   * @default {undefined}
   */
  readonly reference?: Waveform;
}
