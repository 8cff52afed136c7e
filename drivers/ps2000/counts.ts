/**
 * Converts ADC counts between the two libraries. Full scale is ±32767 in the ps2000 library, and
 * ±32512 in the ps2000a API. The adapter uses the ps2000a scale except in calls to the library.
 */

import { PS2000_CONSTANTS } from "../../ffi/ps2000/enums.ts";
import { FULL_SCALE_COUNTS } from "../../internal/adc.ts";
import { LOST_SAMPLE } from "../streaming.ts";

const LIBRARY_FULL_SCALE = PS2000_CONSTANTS.PS2000_MAX_VALUE;

/** Converts the library's samples to the ps2000a scale in place, and returns the same array. */
export function rescaleSamples(samples: Int16Array): Int16Array {
  for (let i = 0; i < samples.length; i++) {
    const count = samples[i];
    if (count === LOST_SAMPLE) continue;
    samples[i] = Math.round(count * FULL_SCALE_COUNTS / LIBRARY_FULL_SCALE);
  }
  return samples;
}

/** Converts a threshold or a hysteresis from the ps2000a scale to the library's. */
export function toLibraryCounts(counts: number): number {
  return Math.round(counts * LIBRARY_FULL_SCALE / FULL_SCALE_COUNTS);
}
