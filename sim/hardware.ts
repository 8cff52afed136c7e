/**
 * The simulated hardware's ranges, timebases and memory. The simulator is the oracle for scope/,
 * signal/ and wasm/, so it deliberately has its own constants and formulas.
 */

import { type Model, PS2000A_CHANNEL, PS2000A_DIGITAL_PORT } from "../drivers/mod.ts";

/** The `PS2000A_CHANNEL` of the external trigger input. */
export const EXT_CHANNEL = PS2000A_CHANNEL.PS2000A_EXTERNAL;
/** The `PS2000A_DIGITAL_PORT` of D0 to D7. */
export const FIRST_PORT = PS2000A_DIGITAL_PORT.PS2000A_DIGITAL_PORT0;

/** An ADC gives codes from `-maxCode` to `maxCode`. The driver multiplies them into counts. */
export interface AdcFormat {
  readonly maxCode: number;
  readonly countsPerCode: number;
}

/** The 8-bit ADC of channels A to D. */
export const CHANNEL_ADC: AdcFormat = { maxCode: 127, countsPerCode: 256 };
/** The scale of the thresholds of EXT and of the digital ports. */
export const THRESHOLD_ADC: AdcFormat = { maxCode: 32767, countsPerCode: 1 };
/** The range of those thresholds. */
export const THRESHOLD_RANGE_VOLTS = 5;

/** The voltage of each `PS2000A_RANGE`, up to the highest that any model has. */
export const RANGE_VOLTS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20];

/** The timebase of ETS. No source gives it, so this is the fastest that all channels can share. */
export const ETS_TIMEBASE = 1;

/** No source gives the smallest memory segment, so this value is assumed. */
const MIN_SEGMENT_SAMPLES = 256;
/** A 2204A holds 8064 samples of one channel, but only 3968 each of two. */
const PS2000_SHARED_MEMORY_OVERHEAD_SAMPLES = 128;

/** Converts a threshold of EXT or of a digital port to volts. */
export function thresholdToVolts(counts: number): number {
  return counts / THRESHOLD_ADC.maxCode * THRESHOLD_RANGE_VOLTS;
}

/** Returns whether a model has a `PS2000A_RANGE`. */
export function hasRange(model: Model, range: number): boolean {
  return range >= model.minRange && range < RANGE_VOLTS.length;
}

/** Returns the largest analog offset. The header has none for 20 mV, so that of 50 mV is used. */
export function getMaxOffsetVolts(model: Model, range: number): number {
  if (!model.analogOffset) return 0;
  if (RANGE_VOLTS[range] <= 0.2) return 0.25;
  return RANGE_VOLTS[range] <= 2 ? 2.5 : 20;
}

/** Returns a timebase's sample interval in nanoseconds, by the formulas of the vendor's guides. */
export function getIntervalNs(model: Model, timebase: number): number {
  switch (model.timebaseFamily) {
    case "100MS/s":
      return 10 * 2 ** timebase;
    case "200MS/s":
      return 5 * 2 ** timebase;
    case "2205MSO":
      return timebase === 0 ? 5 : 10 * timebase;
    case "500MS/s":
      return timebase < 3 ? 2 * 2 ** timebase : 16 * (timebase - 2);
    case "1GS/s":
      return timebase < 3 ? 2 ** timebase : 8 * (timebase - 2);
  }
}

/** Returns the effective sample interval of ETS in picoseconds. */
export function getEtsIntervalPs(model: Model, interleave: number): number {
  return Math.round(1000 * getIntervalNs(model, ETS_TIMEBASE) / interleave);
}

/** Returns whether timebase 0 works with these `PS2000A_CHANNEL`s and this number of ports. */
export function allowsTimebaseZero(model: Model, channels: number[], ports: number): boolean {
  if (model.timebaseFamily !== "2205MSO") return channels.length + ports <= 1;
  if (channels.includes(PS2000A_CHANNEL.PS2000A_CHANNEL_B)) return false;
  return !(channels.includes(PS2000A_CHANNEL.PS2000A_CHANNEL_A) && ports === 2);
}

/** Returns the number of equal parts (1, 2 or 4) into which the inputs divide the memory. */
export function countMemoryParts(channels: number, ports: number): number {
  const isMixedSignal = channels > 0 && ports > 0;
  return isMixedSignal || channels > 2 ? 4 : Math.max(1, channels + ports);
}

/** Returns the total number of samples in a memory that is divided into `parts`. */
export function getUsableSamples(model: Model, parts: number): number {
  const hasOverhead = model.family === "ps2000" && parts > 1;
  return model.bufferSamples - (hasOverhead ? PS2000_SHARED_MEMORY_OVERHEAD_SAMPLES : 0);
}

/** Returns the largest number of memory segments. */
export function getMaxSegments(model: Model): number {
  return model.bufferSamples / MIN_SEGMENT_SAMPLES;
}
