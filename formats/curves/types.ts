/** The public types of curves over frequency, and the options for saving them. */

import type { ReasonCode } from "../../signal/measure/reasons.ts";
import type { WriteOptions } from "../options.ts";

/** A circuit's response at one frequency. */
export interface ResponsePoint {
  /** The frequency that the generator achieved, in hertz. */
  readonly frequency: number;
  /** The ratio of the output to the input, in dB. */
  readonly gain: number | null;
  /** The angle by which the output leads the input, from -180 to 180 degrees. */
  readonly phase: number | null;
  /** Why `gain` and `phase` are `null`, if they are. The wording may change. */
  readonly reason?: string;
  /** A stable code for `reason`. */
  readonly reasonCode?: ReasonCode;
}

/** Options of `writeResponse`. */
export interface WriteResponseOptions extends WriteOptions {
  /**
   * The heading of a plot.
   *
   * @default {"Frequency response" or "Spectrum"}
   */
  readonly title?: string;
}

/** Options of `writeSpectrum`. */
export interface WriteSpectrumOptions extends WriteResponseOptions {
  /**
   * The lowest frequency to write, in hertz.
   *
   * @default {0}
   */
  readonly from?: number;
  /**
   * The highest frequency to write, in hertz.
   *
   * @default {undefined} The frequency of the last bin.
   */
  readonly to?: number;
  /**
   * The frequency axis of a plot. A logarithmic one omits DC.
   *
   * @default {"log"}
   */
  readonly axis?: "log" | "linear";
}
