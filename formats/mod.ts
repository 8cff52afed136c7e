/** Reading and writing files. The code behind these loads on first use, so importing stays quick. */

import type { Capture } from "../signal/capture.ts";
import type { ReadOptions, RecordOptions, RecordProgress, WriteOptions } from "./options.ts";

/**
 * Reads a capture: the PicoScope application's text or .mat export, a sigrok .sr, a SigMF recording,
 * or what `writeCapture` wrote. The format is told from the content. A recording stays on disk until
 * its samples are asked for.
 */
export async function readCapture(path: string | URL, options: ReadOptions = {}): Promise<Capture> {
  return (await import("./read.ts")).readCapture(path, options);
}

/**
 * Reads all the captures of a file: each row of a .npz that a list was written to, or the one capture
 * of any other file. Those of a rapid block have their `triggerOffset`.
 */
export async function readCaptures(
  path: string | URL,
  options: ReadOptions = {},
): Promise<(Capture & { readonly triggerOffset?: number })[]> {
  return (await import("./read.ts")).readCaptures(path, options);
}

/** Reads the application's AWG file, one value a line, as a `shape` for the generator. */
export async function readAwgCsv(path: string | URL): Promise<Float32Array> {
  return (await import("./read.ts")).readAwgCsv(path);
}

/**
 * Writes a capture in the format that the extension names: .npz, .csv, .mat, .sr, .vcd, .wav, .svg
 * or .sigmf-meta. A list of captures, such as a rapid block, goes to one .npz whose arrays have a row
 * for each. A failed write leaves an existing file whole.
 */
export async function writeCapture(
  path: string | URL,
  capture: Capture<unknown> | readonly Capture<unknown>[],
  options: WriteOptions = {},
): Promise<void> {
  return (await import("./write.ts")).writeCapture(path, capture, options);
}

/**
 * Records a stream to a SigMF recording (.sigmf-meta and .sigmf-data), in constant memory. However it
 * ends, the recording opens with what had been written.
 *
 * @param path The name of the description, such as "run.sigmf-meta".
 * @param stream The result of `scope.stream()`.
 */
export async function record(
  path: string | URL,
  stream: AsyncIterable<Capture<unknown>>,
  options: RecordOptions = {},
): Promise<RecordProgress> {
  return (await import("./record.ts")).record(path, stream, options);
}
