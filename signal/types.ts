/** The public types of one analog channel. */

import type { Timing } from "./timing.ts";

/** One analog channel, from a scope, a file, maths or your own numbers. */
export interface Waveform extends Timing {
  /** The channel's letter, or its heading in a file. */
  readonly name: string;
  /** "V", unless its settings, its maths or a file say otherwise. Empty where it is not known. */
  readonly unit: string;
  /** Whether the signal left the input range, so that some samples are clipped. */
  readonly overRange: boolean;
  /** The ADC's counts, where they are known. */
  readonly counts: Int16Array | undefined;
  /**
   * Converts the samples to the waveform's unit, on each call. A clipped count reads as the end of
   * the range. In a waveform without counts, an over-range sample reads as an infinity.
   *
   * @param out An array to fill instead of a new one. It may be longer than needed.
   * @returns One value for each sample, at the probe tip.
   * @throws {PicoError} `INVALID_ARGUMENT` if `out` is too short, and `TOO_LARGE` for a recording
   * of more than 2^28 samples.
   *
   * @example
   * ```ts
   * import { waveformOf } from "@scopekit/ps2000a";
   *
   * console.log(waveformOf([1, 2, 3], { sampleInterval: 1 }).volts()); // 1, 2, 3
   * ```
   */
  volts(out?: Float32Array): Float32Array;
  /**
   * Takes a part by index. The part shares arrays that are in memory.
   *
   * @param start The index of the first sample to keep. The default is 0.
   * @param end The index before which the part ends. The default and the maximum is the length.
   * @returns The part, whose samples keep their times.
   * @throws {PicoError} `INVALID_ARGUMENT` if an index is negative, fractional or out of order, and
   * `TOO_LARGE` for a part of more than 2^28 samples.
   *
   * @example
   * ```ts
   * import { waveformOf } from "@scopekit/ps2000a";
   *
   * const part = waveformOf([1, 2, 3, 4], { sampleInterval: 0.5 }).slice(1, 3);
   * console.log(part.startTime, part.volts()); // 0.5, and 2, 3
   * ```
   */
  slice(start?: number, end?: number): Waveform;
  /**
   * Takes a part by time. The part shares arrays that are in memory.
   *
   * @param from The time of the first sample to keep, in seconds.
   * @param to The time before which the part ends, in seconds.
   * @returns The part, whose samples keep their times.
   * @throws {PicoError} `INVALID_ARGUMENT` if the times are out of order or outside the waveform.
   *
   * @example
   * ```ts
   * import { waveformOf } from "@scopekit/ps2000a";
   *
   * const waveform = waveformOf([1, 2, 3, 4], { sampleInterval: 0.5 });
   * console.log(waveform.between(0.5, 1.5).volts()); // 2, 3
   * ```
   */
  between(from: number, to: number): Waveform;
}

/** How a channel was set up, as achieved. */
export interface Scaling {
  /** The volts at the probe tip that 32512 counts stand for. */
  readonly range: number;
  /** The volts at the probe tip that were added before the ADC. */
  readonly offset: number;
  /** The probe's attenuation, which `range` and `offset` already include. */
  readonly probe: number;
  /** The input's coupling. */
  readonly coupling: "AC" | "DC";
}

/**
 * A channel as the scope digitised it.
 *
 * @example
 * ```ts
 * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * await using scope = await Scope.open({ driver: new SimulatedDriver() });
 * const channels = { A: { range: 2 } };
 * const { A } = (await scope.capture({ channels, sampleInterval: 1e-6, samples: 100 })).channels;
 * console.log(A.slice(0, 10).counts, A.between(0, 5e-6).range);
 * ```
 */
export interface ScopeWaveform extends Waveform, Scaling {
  /** The ADC's counts, from -32512 to 32512. The array is yours to keep. */
  readonly counts: Int16Array;
  /**
   * Takes a part by index, as {@linkcode Waveform.slice} does.
   *
   * @param start The index of the first sample to keep. The default is 0.
   * @param end The index before which the part ends. The default and the maximum is the length.
   * @returns The part, with its counts and scaling.
   */
  slice(start?: number, end?: number): ScopeWaveform;
  /**
   * Takes a part by time, as {@linkcode Waveform.between} does.
   *
   * @param from The time of the first sample to keep, in seconds.
   * @param to The time before which the part ends, in seconds.
   * @returns The part, with its counts and scaling.
   */
  between(from: number, to: number): ScopeWaveform;
}
