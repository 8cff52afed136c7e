/** The differences between models as data, so that no other code compares model names. */

import type { Model } from "./models.ts";

/** What a scope's signal generator can do. */
export interface GeneratorCapabilities {
  /** The lowest frequency of the built-in shapes, in hertz. */
  readonly minFrequency: number;
  /** The highest frequency of the built-in shapes, in hertz. */
  readonly maxFrequency: number;
  /** Whether an arbitrary waveform can repeat faster than `maxFrequency`. */
  readonly fasterArbitrary: boolean;
  /** Whether the device itself plays `indexMode: "dual"`. If not, the SDK mirrors the values. */
  readonly mirrors: boolean;
  /** Whether it has the shape "whiteNoise". */
  readonly whiteNoise: boolean;
  /** Whether it has the shape "prbs". */
  readonly prbs: boolean;
  /** Whether it takes `cycles`, `sweeps` and a `trigger`. */
  readonly bursts: boolean;
  /** Whether it can run continuously after a trigger, which a gate requires. */
  readonly endlessAfterTrigger: boolean;
  /** Whether it can be set during a capture or a stream. */
  readonly duringRun: boolean;
}

/** What a model can do. docs/models.md has the table. */
export interface Capabilities {
  /** Whether a channel takes an `offset`. */
  readonly analogOffset: boolean;
  /** Whether there is `captureRapid`, and `batch` in a series. */
  readonly rapidBlock: boolean;
  /** Whether exactly `preTrigger` samples come before time 0. If not, see `startTime`. */
  readonly exactPreTrigger: boolean;
  /** Whether each interval of a block is twice the one before. If not, they grow in equal steps. */
  readonly doublingIntervals: boolean;
  /** The maximum samples of a capture that exceeds the memory and is streamed instead, or 0. */
  readonly streamedCaptureSamples: number;
  /** The shortest interval of a stream in seconds, or null if streams use the block timebases. */
  readonly minStreamInterval: number | null;
  /** Whether the driver marks each sample that a stream loses, so that the gap is exact. */
  readonly marksLostSamples: boolean;
  /** Whether there is a runt trigger. */
  readonly runtTrigger: boolean;
  /**
   * Whether a trigger can have any `width`, also within `all` and `any`. If not, the only timed
   * triggers are a dropout, inside a window, and a pulse of either polarity, each as the only
   * condition and with a minimum width.
   */
  readonly allTimedTriggers: boolean;
  /** Whether a pulse trigger takes `polarity: "either"`. */
  readonly eitherPolarity: boolean;
  /** Whether a trigger can wait until level conditions on two channels both become true. */
  readonly waitsForStates: boolean;
  /** Whether the trigger of ETS takes a `hysteresis` and the direction "either". */
  readonly advancedEtsTrigger: boolean;
  /** The minimum and maximum ETS `cycles`, as multiples of `interleave`. */
  readonly etsCyclesPerInterleave: readonly [number, number];
  /** The only number of times that the LED can flash, or null for any. */
  readonly ledFlashes: number | null;
  /** What the signal generator can do. */
  readonly generator: GeneratorCapabilities;
}

const PS2000A: Capabilities = {
  analogOffset: true,
  rapidBlock: true,
  exactPreTrigger: true,
  doublingIntervals: false,
  streamedCaptureSamples: 0,
  minStreamInterval: null,
  marksLostSamples: false,
  runtTrigger: true,
  allTimedTriggers: true,
  eitherPolarity: false,
  waitsForStates: true,
  advancedEtsTrigger: true,
  etsCyclesPerInterleave: Object.freeze([2, 5] as const),
  ledFlashes: null,
  generator: {
    minFrequency: 0.03,
    maxFrequency: 1e6,
    fasterArbitrary: true,
    mirrors: true,
    whiteNoise: true,
    prbs: true,
    bursts: true,
    endlessAfterTrigger: true,
    duringRun: true,
  },
};

/** The original 2205 MSO, not the 2205A MSO. */
const MSO_2205: Capabilities = {
  ...PS2000A,
  analogOffset: false,
  generator: { ...PS2000A.generator, prbs: false, endlessAfterTrigger: false },
};

const PS2000: Capabilities = {
  analogOffset: false,
  rapidBlock: false,
  exactPreTrigger: false,
  doublingIntervals: true,
  streamedCaptureSamples: 2 ** 24,
  minStreamInterval: 1e-6,
  marksLostSamples: true,
  runtTrigger: false,
  allTimedTriggers: false,
  eitherPolarity: true,
  waitsForStates: false,
  advancedEtsTrigger: false,
  etsCyclesPerInterleave: Object.freeze([1, 10] as const),
  ledFlashes: 3,
  generator: {
    // The frequency resolution of a 32-bit phase accumulator at 48 MHz.
    minFrequency: 48e6 / 2 ** 32,
    maxFrequency: 1e5,
    fasterArbitrary: false,
    mirrors: false,
    whiteNoise: false,
    prbs: false,
    bursts: false,
    endlessAfterTrigger: false,
    duringRun: false,
  },
};

/** Returns a model's capabilities. A model that is not in the table gets the usual ps2000a ones. */
export function getCapabilities(model: Model | undefined): Capabilities {
  let capabilities = PS2000A;
  if (model?.family === "ps2000") capabilities = PS2000;
  if (model?.variant === "2205MSO") capabilities = MSO_2205;
  // The objects are shared, and users receive them as `scope.info.capabilities`.
  Object.freeze(capabilities.generator);
  return Object.freeze(capabilities);
}
