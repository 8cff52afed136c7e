/** What `checkLimits` and `maskOf` take and give. */

import type { ReasonCode } from "../measure/reasons.ts";
import type { Figure } from "../measure/types.ts";

/** The values that pass, ends included. Give one end or both. */
export interface Limit {
  /** The least that passes. */
  readonly min?: number;
  /** The most that passes. */
  readonly max?: number;
}

/** How far a waveform may be from a good one. Give one or both. */
export interface MaskOptions {
  /** How far above or below, in the good waveform's unit. The default is 0. */
  readonly volts?: number;
  /** How much earlier or later. The default is 0. */
  readonly seconds?: number;
}

/** A band around a good waveform, from {@linkcode maskOf}. */
export interface Mask {
  /** How far a sample may be above or below the good waveform. */
  readonly volts: number;
  /** How much earlier or later it may be. */
  readonly seconds: number;
  /** The good waveform's unit. */
  readonly unit: string;
  /** The time of the good waveform's first sample, in seconds. */
  readonly startTime: number;
  /** The time of its last. */
  readonly endTime: number;
}

/** What one channel must meet: limits for any figures of `measure`, and a mask. */
export type ChannelLimits = { readonly [Name in Figure]?: Limit } & {
  /** The band that every sample must be within. */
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
  /** The figure of `measure`, or "mask". */
  readonly figure: Figure | "mask";
  /** The figure, or how many samples are outside the mask. `null` if there is no answer. */
  readonly value: number | null;
  /** The limit that was given. That of a mask is `{ max: 0 }`. */
  readonly limit: Limit;
  /** The unit of `value` and `limit`. Empty for a count, and for a fraction such as `dutyCycle`. */
  readonly unit: string;
  /** Whether the value is known to be within the limit. */
  readonly passed: boolean;
  /** The outcome in words, with any reason. The wording may change. */
  readonly message: string;
  /** Why it failed, where that is for lack of a sure answer. The wording may change. */
  readonly reason?: string;
  /** The stable code of `reason`. */
  readonly reasonCode?: ReasonCode;
  /** Where samples are outside a mask. */
  readonly outside?: {
    /** The time of the first, in seconds. */
    readonly firstTime: number;
    /** The time of the one that is furthest out. */
    readonly worstTime: number;
    /** How far out that one is, in the channel's unit. `Infinity` if it is clipped or empty. */
    readonly worstBy: number;
  };
}

/** What {@linkcode checkLimits} finds. */
export interface LimitReport {
  /** Whether every result passed. */
  readonly passed: boolean;
  /** One for each limit and mask, in the order in which they were given. */
  readonly results: readonly LimitResult[];
}
