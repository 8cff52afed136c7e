/** Saving curves over frequency. The code behind these loads on first use. */

import type { Spectrum } from "../../signal/spectrum/spectrum.ts";
import type { ResponsePoint, WriteResponseOptions, WriteSpectrumOptions } from "./types.ts";

/** Writes a spectrum as a table (.csv) or a plot (.svg). A failed write leaves a file whole. */
export async function writeSpectrum(
  path: string | URL,
  spectrum: Spectrum,
  options: WriteSpectrumOptions = {},
): Promise<void> {
  return (await import("./write.ts")).writeSpectrum(path, spectrum, options);
}

/** Writes the result of `frequencyResponse` as a table (.csv) or a Bode plot (.svg). */
export async function writeResponse(
  path: string | URL,
  points: readonly ResponsePoint[],
  options: WriteResponseOptions = {},
): Promise<void> {
  return (await import("./write.ts")).writeResponse(path, points, options);
}
