/** The library's counts reach ±32767, and those of the A API ±32512. */

import { PS2000_CONSTANTS } from "../../ffi/ps2000/enums.ts";

/** The end of the range in the A API, and so in every waveform and file. */
export const FULL_SCALE = 32512;

/** Stands for a sample that was lost, on both scales. */
export const LOST = PS2000_CONSTANTS.PS2000_LOST_DATA;

const { PS2000_MAX_VALUE } = PS2000_CONSTANTS;

/** Brings the library's samples to the A API's scale, in place. Lost ones stay marked. */
export function rescale(samples: Int16Array): Int16Array {
  for (let i = 0; i < samples.length; i++) {
    const count = samples[i];
    if (count !== LOST) samples[i] = Math.round(count * FULL_SCALE / PS2000_MAX_VALUE);
  }
  return samples;
}

/** A threshold or a hysteresis of the A API on the library's scale. */
export function toLibrary(counts: number): number {
  return Math.round(counts * PS2000_MAX_VALUE / FULL_SCALE);
}
