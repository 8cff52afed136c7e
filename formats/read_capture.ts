/** Detects a file's format from its content, reads it, and applies the checks common to all. */

import { invalidArgument } from "../internal/errors.ts";
import { apiOnly } from "../internal/message.ts";
import type { Capture } from "../signal/capture.ts";
import type { FileHead, Format, FormatReader } from "./format.ts";
import { checkTimesAgree, removeOtherLines, resolveReadOptions } from "./read_options.ts";
import { decodeLatin1 } from "./io/bytes.ts";
import { badFile, damagedFile } from "./io/errors.ts";
import { InputFile } from "./io/input_file.ts";
import { toFilePath } from "./io/path.ts";
import type { ReadOptions } from "./options.ts";
import { findFormat, FORMATS } from "./table.ts";
import { refuseUnreadable, unknownFormat } from "./unreadable.ts";

const HEAD_BYTES = 512;

/** Every format's times pass through here, so that no analysis divides by an interval of 0. */
function checkTimeAxis(path: string, capture: Capture): void {
  const { length, sampleInterval, startTime } = capture;
  if (length === 0) return;
  if (!Number.isFinite(capture.timeAt(length - 1) - startTime)) {
    throw damagedFile(path, "Its times are too large to be numbers");
  }
  // A single sample with its own time has no interval, and is stored with 0.
  const isAllowed = sampleInterval > 0 || (sampleInterval === 0 && length === 1);
  if (isAllowed && Number.isFinite(sampleInterval)) return;
  if (sampleInterval === 0) {
    throw badFile(
      path,
      `All its samples have the time ${startTime} s, but their interval must be greater than 0.`,
      "Save it with times that increase. If it lists the steps between samples, add them up.",
    );
  }
  throw badFile(
    path,
    `Its sample interval is ${sampleInterval} s, and must be greater than 0.`,
    "Save it again with times that increase.",
  );
}

/** Reads the first bytes of a file, and throws if they are those of a known unreadable format. */
function readHead(file: InputFile): FileHead {
  const bytes = file.read(0, Math.min(file.size, HEAD_BYTES));
  const head = { bytes, text: decodeLatin1(bytes) };
  refuseUnreadable(head, file.path);
  return head;
}

/** Checks a capture that was just read, and applies the options that its reader has not. */
function finishCapture(
  path: string,
  capture: Capture,
  format: Format,
  options: ReadOptions,
): void {
  checkTimeAxis(path, capture);
  if (format.appliesReadOptions) return;
  checkTimesAgree(path, capture, options);
  if (options.lines) removeOtherLines(path, capture, options.lines);
}

/**
 * The readers that have been loaded. Importing a module again is slow beside reading a short file.
 */
const loadedReaders = new Map<Format, FormatReader>();

/** Loads the readers in the order of the table, until one recognises the file. */
async function detectFormat(file: InputFile): Promise<{ format: Format; reader: FormatReader }> {
  const head = readHead(file);
  for (const format of FORMATS) {
    if (!format.loadReader) continue;
    const reader = loadedReaders.get(format) ?? await format.loadReader();
    loadedReaders.set(format, reader);
    if (reader.recognize(head, file)) return { format, reader };
  }
  throw unknownFormat(head, file);
}

/**
 * Implements `readCaptures` of mod.ts. The source may also be bytes in memory. See `FormatReader`
 * for `isSequential`.
 */
export async function readCaptures(
  source: string | URL | InputFile,
  options: ReadOptions = {},
  isSequential = false,
): Promise<Capture[]> {
  const resolved = resolveReadOptions(options);
  const readFile = async (file: InputFile) => {
    const { format, reader } = await detectFormat(file);
    const captures = reader.read(file, resolved, isSequential);
    for (const capture of captures) finishCapture(file.path, capture, format, resolved);
    return captures;
  };
  if (source instanceof InputFile) return await readFile(source);
  const path = toFilePath(source);
  return await InputFile.useAsync(findFormat(path)?.splitPath?.(path)?.meta ?? path, readFile);
}

/** Implements `readCapture` of mod.ts. */
export async function readCapture(source: string | URL, options: ReadOptions): Promise<Capture> {
  const captures = await readCaptures(source, options);
  if (captures.length === 1) return captures[0];
  throw invalidArgument(`${toFilePath(source)} holds ${captures.length} captures.`, {
    path: "path",
    remedy: apiOnly("Read them with readCaptures()."),
  });
}

/** Implements `readAwgCsv` of mod.ts. */
export async function readAwgCsv(source: string | URL): Promise<Float32Array> {
  const path = toFilePath(source);
  const { readAwg } = await import("./text/awg.ts");
  return InputFile.use(path, readAwg);
}
