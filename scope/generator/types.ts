/** Settings of the signal generator, in volts, seconds and hertz. */

/** A built-in waveform. */
export type GeneratorShape =
  | "sine"
  | "square"
  | "triangle"
  | "rampUp"
  | "rampDown"
  | "sinc"
  | "gaussian"
  | "halfSine"
  | "dc"
  | "whiteNoise"
  | "prbs";

/** A sweep between `frequency` and `to`, in equal steps. Give either `duration` or `dwell`. */
export interface Sweep {
  /** The frequency at the other end. */
  readonly to: number;
  /** Seconds from one end to the other. */
  readonly duration?: number;
  /** Seconds at each frequency. */
  readonly dwell?: number;
  /** Hertz between neighbouring frequencies. The default divides the span into up to 1000. */
  readonly step?: number;
  /** The order of the frequencies. By default it runs from `frequency` to `to`, and repeats. */
  readonly direction?: "up" | "down" | "upDown" | "downUp";
}

/** What starts or gates the output. */
export interface GeneratorTrigger {
  /** `generator.trigger()` and `generator.gate()`, the scope's own trigger, or the EXT input. */
  readonly source: "software" | "scope" | "EXT";
  /**
   * An edge starts the output; a level lets it run while it lasts.
   * @default {"rising"}
   */
  readonly on?: "rising" | "falling" | "high" | "low";
  /**
   * The threshold of EXT.
   * @default {0}
   */
  readonly level?: number;
}

/** The settings that can be changed without loading the shape again. */
export interface GeneratorTiming {
  /** Periods per second, or for "prbs" bits per second. "dc" and "whiteNoise" have none. */
  readonly frequency?: number;
  /** Varies the frequency. */
  readonly sweep?: Sweep;
  /** Stops after this many periods, each time it is started. By default there is no limit. */
  readonly cycles?: number;
  /** Stops after this many sweeps, each time it is started. By default there is no limit. */
  readonly sweeps?: number;
  /** The event that starts the output. By default the output starts at once. */
  readonly trigger?: GeneratorTrigger;
}

/** The whole set-up of the generator. Its output must stay within ±2 V. */
export interface GeneratorSettings extends GeneratorTiming {
  /** A built-in shape, or one period of your own as values from -1 to 1. */
  readonly shape: GeneratorShape | Float32Array | Float64Array | readonly number[];
  /** The volts between the shape's -1 and its 1. "dc" has none. */
  readonly peakToPeak?: number;
  /**
   * The volts at the shape's 0.
   * @default {0}
   */
  readonly offset?: number;
  /** "dual" plays your own values forwards and then backwards in each period. */
  readonly indexMode?: "single" | "dual";
}

/** What the generator really produces. */
export interface GeneratorOutput {
  /** The frequency, or the one at which a sweep begins. Null for "dc" and "whiteNoise". */
  readonly frequency: number | null;
  /** The sweep, with the end at which it turns or starts again as `to`. */
  readonly sweep?: Required<Sweep>;
  /** How many values of your own were loaded, after any resampling. */
  readonly waveformLength?: number;
}
