/** The settings and the results of `dataLog`. */

import type { AutoRanged, ChannelName, StreamSettings } from "../../scope/settings.ts";

/** Settings of `dataLog`. */
export interface LogSettings
  extends AutoRanged<Pick<StreamSettings, "channels" | "duration" | "reconnect" | "signal">> {
  /** The seconds that each row covers. */
  readonly every: number;
  /**
   * Seconds between samples. A shorter spike may be missed.
   * @default {1e-5}
   */
  readonly sampleInterval?: number;
}

/** One channel over one interval. With no samples at all, each value is `null`. */
export interface LogFigures {
  /** The lowest sample, or `-Infinity` if the signal was clipped below. */
  readonly min: number | null;
  /** The mean, or `null` if the signal was clipped. */
  readonly mean: number | null;
  /** The highest sample, or `Infinity` if the signal was clipped above. */
  readonly max: number | null;
}

/** One interval of a log. */
export interface LogRow<C extends string = ChannelName> {
  /** When the interval began, by the computer's clock, in ISO 8601. */
  readonly time: string;
  /** The statistics of each channel, in its unit. */
  readonly channels: { readonly [Name in C]: LogFigures };
  /** Samples of this interval are missing, so the statistics cover only the others. */
  readonly gap: boolean;
}
