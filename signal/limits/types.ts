/** The arguments and results of `checkLimits` and `maskOf`. */

import type { ReasonCode } from "../measure/reasons.ts";
import type { Figure } from "../measure/types.ts";

/** The range of values that pass, ends included. Give one end or both. */
export interface Limit {
  /**
   * The lowest value that passes.
   *
   * @default {-Infinity}
   */
  readonly min?: number;
  /**
   * The highest value that passes.
   *
   * @default {Infinity}
   */
  readonly max?: number;
}

/** The tolerances of a mask. Give one or both. */
export interface MaskOptions {
  /**
   * How far a sample may be above or below the golden waveform, in that waveform's unit.
   *
   * @default {0}
   */
  readonly volts?: number;
  /**
   * How much earlier or later than the golden waveform a sample may be.
   *
   * @default {0}
   */
  readonly seconds?: number;
}

/** A tolerance band around a golden (known good) waveform, from {@linkcode maskOf}. */
export interface Mask {
  /** The vertical tolerance, in `unit`. */
  readonly volts: number;
  /** The time tolerance. */
  readonly seconds: number;
  /** The golden waveform's unit. */
  readonly unit: string;
  /** The time of the golden waveform's first sample, in seconds. */
  readonly startTime: number;
  /** The time of its last sample, in seconds. */
  readonly endTime: number;
}

/** What one channel must meet: limits on any measurements of `measure`, and a mask. */
export type ChannelLimits = { readonly [Name in Figure]?: Limit } & {
  /** The band that the samples must stay within. */
  readonly mask?: Mask;
  /** The name of the channel that `delay` and `phase` are measured against. */
  readonly reference?: string;
};

/** The limits of each analog channel or digital line, by its name. */
export type Limits = Readonly<Record<string, ChannelLimits | undefined>>;

/** The outcome of one limit or mask. */
export interface LimitResult {
  /** The channel, as the limits name it. */
  readonly channel: string;
  /** The name of the measurement, or "mask". */
  readonly figure: Figure | "mask";
  /** The measured value, or the number of samples outside the mask. `null` if there is none. */
  readonly value: number | null;
  /** The limit that was given. That of a mask is `{ max: 0 }`. */
  readonly limit: Limit;
  /** The unit of `value` and `limit`. Empty for a count, and for a fraction such as `dutyCycle`. */
  readonly unit: string;
  /** Whether the value is known to be within the limit. */
  readonly passed: boolean;
  /** The outcome in words, with any reason. The wording may change. */
  readonly message: string;
  /** Why it failed, if that is for lack of a certain value. The wording may change. */
  readonly reason?: string;
  /** The stable code of `reason`. */
  readonly reasonCode?: ReasonCode;
  /**
   * For a mask, the fraction of the capture that was tested, from 0 to 1. Samples outside the
   * mask's time are not tested. A result with a coverage of 0 never passes.
   */
  readonly coverage?: number;
  /** Where samples are outside a mask. */
  readonly outside?: {
    /** The time of the first such sample, in seconds. */
    readonly firstTime: number;
    /** The time of the one that is furthest outside. */
    readonly worstTime: number;
    /** Its distance from the mask, in the channel's unit. `Infinity` if it is clipped or empty. */
    readonly worstBy: number;
  };
}

/** The result of {@linkcode checkLimits}. */
export interface LimitReport {
  /** Whether every result passed. */
  readonly passed: boolean;
  /** One for each limit and mask, in the order in which they were given. */
  readonly results: readonly LimitResult[];
}
