/** Saves curves over frequency. The implementation is loaded on first use. */

import type { Spectrum } from "../../signal/spectrum/spectrum.ts";
import type { ResponsePoint, WriteResponseOptions, WriteSpectrumOptions } from "./types.ts";

/**
 * Writes a spectrum as a table or a plot. A failed write leaves an existing file unchanged.
 *
 * @param path A name that ends in .csv, for a row for each bin, or in .svg, for a plot.
 * @param spectrum The result of `spectrum()`.
 * @param options The band to write, and the plot's title and axis.
 * @returns A promise that resolves when the file is complete.
 * @throws {PicoError} `INVALID_ARGUMENT` for another extension or a band with no bins,
 * `FILE_EXISTS` unless `overwrite` is set, and `FILE_ERROR` or `PERMISSION_DENIED` if the file
 * cannot be written.
 *
 * @example
 * ```ts no-run
 * import { spectrum, waveformOf, writeSpectrum } from "@scopekit/ps2000a";
 *
 * const samples = Array.from({ length: 4096 }, (_, i) => Math.sin(i / 10));
 * const result = spectrum(waveformOf(samples, { sampleInterval: 1e-5 }));
 * await writeSpectrum("tone.svg", result, { to: 20e3 });
 * ```
 */
export async function writeSpectrum(
  path: string | URL,
  spectrum: Spectrum,
  options: WriteSpectrumOptions = {},
): Promise<void> {
  return (await import("./write.ts")).writeSpectrum(path, spectrum, options);
}

/**
 * Writes a frequency response as a table or a Bode plot. A failed write leaves an existing file
 * unchanged.
 *
 * @param path A name that ends in .csv or .svg.
 * @param points The result of `frequencyResponse()`, or your own points.
 * @param options The plot's title, and whether to replace a file.
 * @returns A promise that resolves when the file is complete.
 * @throws {PicoError} `INVALID_ARGUMENT` for another extension or invalid points, `FILE_EXISTS`
 * unless `overwrite` is set, and `FILE_ERROR` or `PERMISSION_DENIED` if the file cannot be written.
 *
 * @example
 * ```ts no-run
 * import { writeResponse } from "@scopekit/ps2000a";
 *
 * await writeResponse("filter.svg", [
 *   { frequency: 100, gain: 0, phase: -5.7 },
 *   { frequency: 1000, gain: -3, phase: -45 },
 * ]);
 * ```
 */
export async function writeResponse(
  path: string | URL,
  points: readonly ResponsePoint[],
  options: WriteResponseOptions = {},
): Promise<void> {
  return (await import("./write.ts")).writeResponse(path, points, options);
}
