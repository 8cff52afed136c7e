/** Curves over frequency, and the options for saving them. */

import type { WriteOptions } from "../options.ts";

/** A circuit's response at one frequency. */
export interface ResponsePoint {
  /** The hertz that the generator achieved. */
  readonly frequency: number;
  /** The output over the input, in dB. */
  readonly gain: number | null;
  /** The degrees by which the output leads the input, from -180 to 180. */
  readonly phase: number | null;
  /** Why the two are `null`, if they are. The wording may change. */
  readonly reason?: string;
}

/** Options of `writeResponse`. */
export interface WriteResponseOptions extends WriteOptions {
  /** The heading of a plot. */
  readonly title?: string;
}

/** Options of `writeSpectrum`. */
export interface WriteSpectrumOptions extends WriteResponseOptions {
  /** The lowest frequency to write. By default every bin is written. */
  readonly from?: number;
  /** The highest frequency to write. */
  readonly to?: number;
  /** The frequency axis of a plot. The default is "log", which leaves DC out. */
  readonly axis?: "log" | "linear";
}
