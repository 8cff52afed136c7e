/**
 * Reads and writes captures, recordings, spectra and frequency responses. The code of each format
 * loads on first use.
 *
 * ```ts
 * import { readCapture, writeCapture } from "@scopekit/ps2000a/formats";
 *
 * async function convert(source: string, target: string) {
 *   await writeCapture(target, await readCapture(source));
 * }
 * ```
 *
 * @module
 */

import type { Capture } from "../signal/capture.ts";
import type { ReadOptions, RecordOptions, RecordProgress, WriteOptions } from "./options.ts";

export { PicoError } from "../internal/errors.ts";
export type { AllowedValues, PicoErrorCode, PicoErrorDetails } from "../internal/errors.ts";
export type { Capture, CaptureMetadata } from "../signal/capture.ts";
export type { DigitalWaveform } from "../signal/digital.ts";
export type { Spectrum, SpectrumPeak } from "../signal/spectrum/spectrum.ts";
export type { Timing } from "../signal/timing.ts";
export type { Waveform } from "../signal/waveform.ts";
export { writeResponse, writeSpectrum } from "./curves/mod.ts";
export type { ResponsePoint, WriteResponseOptions, WriteSpectrumOptions } from "./curves/types.ts";
export type { ReadOptions, RecordOptions, RecordProgress, WriteOptions } from "./options.ts";

/**
 * Reads a capture from a text export, a MATLAB file, a sigrok session, a SigMF recording, a VCD, a
 * WAV or one of our .npz files. The format is detected from the content.
 *
 * The samples of a SigMF recording or a large sigrok session stay on disk until they are needed. If
 * the file has been changed or deleted by then, reading them throws `BAD_FILE` or `FILE_ERROR`.
 *
 * @example Measure a channel of an export
 * ```ts
 * import { measure, readCapture } from "@scopekit/ps2000a";
 *
 * async function printFrequency(path: string) {
 *   const capture = await readCapture(path);
 *   console.log(measure(capture.waveforms[0]).frequency);
 * }
 * ```
 *
 * @param path The file's path or `file:` URL.
 * @param options What the file does not state itself, and which digital lines to read.
 * @returns The capture.
 * @throws {PicoError} `FILE_ERROR` or `PERMISSION_DENIED` if the file cannot be read; `BAD_FILE` if
 * it is damaged or in an unknown format; `UNSUPPORTED` or `TOO_LARGE` if its content cannot be
 * held; `INVALID_ARGUMENT` if an option contradicts the file, or if it holds several captures.
 */
export async function readCapture(path: string | URL, options: ReadOptions = {}): Promise<Capture> {
  return (await import("./read_capture.ts")).readCapture(path, options);
}

/**
 * Reads all the captures of a file: each row of a .npz file that a list was written to, or the one
 * capture of any other file.
 *
 * @example List the captures of a rapid block
 * ```ts
 * import { readCaptures } from "@scopekit/ps2000a";
 *
 * async function listOffsets(path: string) {
 *   for (const capture of await readCaptures(path)) console.log(capture.triggerOffset);
 * }
 * ```
 *
 * @param path The file's path or `file:` URL.
 * @param options As for {@linkcode readCapture}.
 * @returns The captures. Those of a rapid block have their `triggerOffset`.
 * @throws {PicoError} As {@linkcode readCapture} does, except for a file of several captures.
 */
export async function readCaptures(
  path: string | URL,
  options: ReadOptions = {},
): Promise<(Capture & { readonly triggerOffset?: number })[]> {
  return (await import("./read_capture.ts")).readCaptures(path, options);
}

/**
 * Reads an arbitrary waveform file of the PicoScope application, which has one value on each line.
 *
 * @example Play the waveform
 * ```ts
 * import { readAwgCsv, type Scope } from "@scopekit/ps2000a";
 *
 * async function play(scope: Scope, path: string) {
 *   await scope.generator.start({ shape: await readAwgCsv(path), frequency: 1e3, peakToPeak: 2 });
 * }
 * ```
 *
 * @param path The file's path or `file:` URL.
 * @returns The values, for use as the generator's `shape`.
 * @throws {PicoError} `FILE_ERROR` or `PERMISSION_DENIED` if the file cannot be read; `BAD_FILE` if
 * it is not one column of values.
 */
export async function readAwgCsv(path: string | URL): Promise<Float32Array> {
  return (await import("./read_capture.ts")).readAwgCsv(path);
}

/**
 * Writes a capture in the format that the path's extension selects, such as .npz, .csv or .mat.
 * A write that fails or is aborted leaves any existing file whole.
 *
 * @example Save a capture for NumPy
 * ```ts
 * import { type Scope, writeCapture } from "@scopekit/ps2000a";
 *
 * async function save(scope: Scope) {
 *   const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 1000 };
 *   await writeCapture("a.npz", await scope.capture(settings), { overwrite: true });
 * }
 * ```
 *
 * @param path The file's path or `file:` URL.
 * @param capture A capture, or a list of similar captures, which become the rows of one .npz file.
 * @param options Whether to replace a file, and a signal that aborts the write.
 * @returns A promise that resolves when the file is complete.
 * @throws {PicoError} `FILE_EXISTS` without `overwrite`; `FILE_ERROR` or `PERMISSION_DENIED` if the
 * file cannot be written; `UNSUPPORTED` or `TOO_LARGE` if the format cannot hold the capture;
 * `INVALID_ARGUMENT` for an unknown extension or an empty capture.
 */
export async function writeCapture(
  path: string | URL,
  capture: Capture<unknown> | readonly Capture<unknown>[],
  options: WriteOptions = {},
): Promise<void> {
  return (await import("./write_capture.ts")).writeCapture(path, capture, options);
}

/**
 * Records a stream as a SigMF recording: a .sigmf-meta and a .sigmf-data file. The recording can be
 * opened while it grows, and after any failure or crash.
 *
 * @example Record one second
 * ```ts
 * import { record, type Scope } from "@scopekit/ps2000a";
 *
 * async function recordSecond(scope: Scope) {
 *   const settings = { channels: { A: { range: 2 } }, sampleInterval: 1e-6, samples: 1e6 };
 *   const { samples, gaps } = await record("run.sigmf-meta", scope.stream(settings));
 *   console.log(`${samples} samples, ${gaps} gaps`);
 * }
 * ```
 *
 * @param path The path of the metadata file, such as "run.sigmf-meta".
 * @param stream The result of `scope.stream()`. Recording ends when the stream does.
 * @param options Whether to replace a recording, and a callback for progress.
 * @returns What the recording holds.
 * @throws {PicoError} `FILE_EXISTS` without `overwrite`; `FILE_ERROR` or `PERMISSION_DENIED` if a
 * file cannot be written, as on a full disk; `INVALID_ARGUMENT` if the chunks differ in their
 * channels or sample interval; and whatever the stream throws.
 */
export async function record(
  path: string | URL,
  stream: AsyncIterable<Capture<unknown>>,
  options: RecordOptions = {},
): Promise<RecordProgress> {
  return (await import("./record.ts")).record(path, stream, options);
}
