/** The public options of `SimulatedDriver`. device.ts and inputs/wiring.ts check them. */

import type { SimulatorQuirks } from "./quirks.ts";

export type { SimulatorQuirks };

/** A standard wave at a simulated input. */
export interface SimulatedWave {
  /** The shape. At phase 0, a sine, a square and a triangle rise through the offset. */
  readonly shape: "sine" | "square" | "triangle" | "rampUp" | "rampDown";
  /** The frequency in hertz. */
  readonly frequency: number;
  /**
   * The volts from the minimum to the maximum.
   *
   * @default {2}
   */
  readonly peakToPeak?: number;
  /**
   * The voltage midway between the minimum and the maximum.
   *
   * @default {0}
   */
  readonly offset?: number;
  /**
   * The phase at time 0, in degrees.
   *
   * @default {0}
   */
  readonly phase?: number;
  /**
   * The fraction of a square wave's period that is high, above 0 and below 1.
   *
   * @default {0.5}
   */
  readonly duty?: number;
}

/**
 * Samples to play in a loop, with linear interpolation. Any channel of a capture or a file is one.
 *
 * @example Play your own samples
 * ```ts
 * import { type ReplayedWaveform, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * const pulse: ReplayedWaveform = {
 *   volts: () => [0, 3.3, 3.3, 0],
 *   times: () => [0, 0.001, 0.002, 0.003],
 * };
 * const driver = new SimulatedDriver({ inputs: { A: pulse } });
 * ```
 */
export interface ReplayedWaveform {
  /**
   * Gives the samples.
   *
   * @returns At least one value, in volts.
   */
  volts(): ArrayLike<number>;
  /**
   * Gives the time of each sample.
   *
   * @returns Seconds, in ascending order.
   */
  times(): ArrayLike<number>;
}

/** A first-order RC filter. `lowPass` or `highPass` is its -3 dB frequency in hertz. */
export type SimulatedFilter =
  & ({ readonly lowPass: number } | { readonly highPass: number })
  & {
    /**
     * The signal to filter. It may be another filter, up to four in a row.
     *
     * @default {"generator"}
     */
    readonly input?: SimulatedInput;
  };

/**
 * The signal at an input: a constant voltage, a standard wave, a replayed channel, an RC filter,
 * the scope's own generator, or a function that returns volts. The function receives the time in
 * seconds, and a function for the generator's output. It may be called for any time, in any order
 * and more than once, so it must depend only on its arguments.
 *
 * @example Simulate an amplifier with a gain of 2 and a delay of 1 µs
 * ```ts
 * import { SimulatedDriver } from "@scopekit/ps2000a";
 *
 * const driver = new SimulatedDriver({
 *   inputs: { A: "generator", B: (time, generator) => 2 * generator(time - 1e-6) },
 * });
 * ```
 */
export type SimulatedInput =
  | number
  | SimulatedWave
  | ReplayedWaveform
  | SimulatedFilter
  | "generator"
  | ((time: number, generator: (time: number) => number) => number);

/** One simulated scope and its signals. */
export interface SimulatedScope {
  /**
   * Any of the 20 supported models, such as "2204A" or "2206B".
   *
   * @default {"2208BMSO"}
   */
  readonly model?: string;
  /**
   * The serial number. The default counts up from one scope to the next.
   *
   * @default {"SIM01/0001"}
   */
  readonly serial?: string;
  /**
   * The signals at A to D, EXT and D0 to D15. They override `replay` and `digital`. By default, A
   * to D have a sine, a square, a triangle and a ramp of 1 kHz and 2 V peak to peak, and EXT has 0
   * V.
   *
   * @default {{}}
   */
  readonly inputs?: { readonly [input: string]: SimulatedInput | undefined };
  /**
   * All digital lines at once, as 3.3 V logic in which bit n is Dn. By default they are those of
   * `replay`, or else a binary counter at 100 kHz.
   */
  readonly digital?: (time: number) => number;
  /**
   * A capture to play in a loop. Its waveforms go to the channels of their names if the model has
   * them all, and otherwise to A, B and so on. Its digital lines go to D0 to D15.
   */
  readonly replay?: {
    readonly waveforms: readonly (ReplayedWaveform & { readonly name: string })[];
    readonly digital?: { readonly words: Uint16Array; times(): ArrayLike<number> };
  };
  /**
   * The attenuation of the probe between a signal and its channel, such as `{ A: 10 }`.
   *
   * @default {{}}
   */
  readonly probes?: { readonly [channel: string]: number | undefined };
  /**
   * The noise at each of A to D, in volts RMS. It is nearly Gaussian, and is added after the probe.
   *
   * @default {0}
   */
  readonly noise?: number;
}

/**
 * The options of `SimulatedDriver`. Give either the options of one scope, or `scopes`.
 *
 * @example Simulate two scopes with repeatable noise
 * ```ts
 * import { Scope, SimulatedDriver } from "@scopekit/ps2000a";
 *
 * const driver = new SimulatedDriver({
 *   realTime: false,
 *   seed: 7,
 *   scopes: [
 *     { serial: "LEFT", model: "2204A", noise: 0.01 },
 *     { serial: "RIGHT", model: "2408B", inputs: { D: 3.3 } },
 *   ],
 * });
 * await using scope = await Scope.open({ driver, serial: "RIGHT" });
 * ```
 */
export interface SimulatorOptions extends SimulatedScope {
  /** The attached scopes, for a simulator with several or none. */
  readonly scopes?: readonly SimulatedScope[];
  /**
   * Whether runs take as long as on a real scope. If false, they run as fast as their samples are
   * computed and consumed.
   *
   * @default {true}
   */
  readonly realTime?: boolean;
  /**
   * The time that the inputs see. With "restart" it is 0 at the start of each run. With "running"
   * it is 0 when the scope is first opened, and continues from run to run.
   *
   * @default {"restart"}
   */
  readonly clock?: "restart" | "running";
  /**
   * A whole number, 0 or more, that determines all noise and the sampling phases of ETS.
   *
   * @default {0}
   */
  readonly seed?: number;
  /**
   * Alternative behaviours of the driver, under which to test a program.
   *
   * @default {{}}
   */
  readonly quirks?: SimulatorQuirks;
}
