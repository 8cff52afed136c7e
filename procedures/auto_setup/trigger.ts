/** Chooses an edge trigger from a signal's levels. */

import { computeLsb } from "../../scope/auto_range.ts";
import type { ChannelName } from "../../scope/settings.ts";
import { DEFAULT_HYSTERESIS_LSB } from "../../scope/trigger/thresholds.ts";
import type { SignalLevels } from "./levels.ts";

/** An edge trigger. */
export interface EdgeTrigger {
  readonly source: ChannelName;
  readonly level: number;
  readonly direction: "rising" | "falling";
  readonly hysteresis?: number;
}

/** The fraction of a capture that precedes its trigger. */
export const PRE_TRIGGER_FRACTION = 0.1;
/** The peak-to-peak noise, as a multiple of its RMS. */
export const NOISE_PEAK_TO_PEAK = 8;

/** With a swing of this many times the RMS noise, a level at 75% is clear of the noise. */
const MIN_CLEAR_SWING_TO_NOISE = 20;
/** An idle level within this fraction of the swing from the middle counts as centred. */
const MAX_CENTRED_OFFSET = 1 / 8;
/** The largest hysteresis, as a fraction of the swing. */
const MAX_HYSTERESIS = 0.4;
/** Levels are rounded to the power of ten below this fraction of the swing. */
const LEVEL_RESOLUTION = 1 / 20;

/** Returns a trigger on the edge with which the signal leaves its idle level. */
export function chooseTrigger(
  source: ChannelName,
  levels: SignalLevels,
  range: number,
): EdgeTrigger {
  const { min, max, mean, isMostlyIdle, noiseRms } = levels;
  const swing = max - min;
  const resolution = 10 ** Math.floor(Math.log10(LEVEL_RESOLUTION * swing));
  const round = (volts: number) =>
    Number((Math.round(volts / resolution) * resolution).toPrecision(6));
  const middle = (min + max) / 2;
  // A bipolar burst idles in the middle, where noise and the burst's end would trigger too.
  const idlesInMiddle = isMostlyIdle && Math.abs(mean - middle) < MAX_CENTRED_OFFSET * swing &&
    swing > MIN_CLEAR_SWING_TO_NOISE * noiseRms;
  const level = round(idlesInMiddle ? (mean + max) / 2 : middle);
  const idlesHigh = mean > level + swing / 4;
  const trigger = { source, level, direction: idlesHigh ? "falling" : "rising" } as const;

  const hysteresis = Math.min(NOISE_PEAK_TO_PEAK * noiseRms, MAX_HYSTERESIS * swing);
  const lsb = computeLsb(range);
  const isNoisy = noiseRms > lsb / 2 && hysteresis > DEFAULT_HYSTERESIS_LSB * lsb;
  return isNoisy ? { ...trigger, hysteresis: round(hysteresis) } : trigger;
}
