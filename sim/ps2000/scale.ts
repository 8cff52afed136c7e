/**
 * Converts between the simulated ADC's counts (up to 32512) and the ps2000 library's (up to 32767).
 */

import { PS2000_CONSTANTS } from "../../ffi/ps2000/enums.ts";
import { CHANNEL_ADC } from "../hardware.ts";

const { maxCode, countsPerCode } = CHANNEL_ADC;
const { PS2000_MAX_VALUE } = PS2000_CONSTANTS;

/** Converts a sample of the ADC to the library's scale. */
export function toLibraryCounts(adcCounts: number): number {
  return Math.round(adcCounts / countsPerCode * PS2000_MAX_VALUE / maxCode);
}

/** Converts a threshold or a hysteresis from the library's scale to the ADC's. */
export function toAdcCounts(libraryCounts: number): number {
  return Math.round(libraryCounts / PS2000_MAX_VALUE * maxCode * countsPerCode);
}
