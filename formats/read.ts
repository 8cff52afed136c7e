/** Detects a file's format from its content, reads it, and applies the checks common to all. */

import { invalidArgument } from "../internal/errors.ts";
import { apiOnly } from "../internal/message.ts";
import type { Capture } from "../signal/capture.ts";
import * as mat from "./mat/read.ts";
import * as text from "./text/read.ts";
import * as vcd from "./vcd/read.ts";
import type { FileHead, FormatReader } from "./format.ts";
import { checkTimesAgree, removeOtherLines, resolveReadOptions } from "./given.ts";
import { decodeLatin1 } from "./io/bytes.ts";
import { badFile, damagedFile } from "./io/errors.ts";
import { InputFile } from "./io/input_file.ts";
import { toFilePath } from "./io/path.ts";
import * as npz from "./npz/read.ts";
import type { ReadOptions } from "./options.ts";
import * as sigmf from "./sigmf/read.ts";
import * as sigrok from "./sigrok/read.ts";
import { findFormat } from "./table.ts";
import { readAwg } from "./text/awg.ts";
import { refuseUnreadable, unknownFormat } from "./unreadable.ts";
import * as wav from "./wav/read.ts";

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
  throw badFile(
    path,
    `Its sample interval is ${sampleInterval} s, and must be greater than 0.`,
    "Save it again with times that increase.",
  );
}

function readFile(file: InputFile, options: ReadOptions, isSequential: boolean): Capture[] {
  const bytes = file.read(0, Math.min(file.size, HEAD_BYTES));
  const head: FileHead = { bytes, text: decodeLatin1(bytes) };
  refuseUnreadable(head, file.path);
  const readers: FormatReader[] = [npz, sigrok, wav, mat, sigmf, vcd, text];
  const reader = readers.find((each) => each.recognize(head, file));
  if (!reader) throw unknownFormat(head, file);
  const captures = reader.read(file, options, isSequential);
  for (const capture of captures) {
    checkTimeAxis(file.path, capture);
    if (reader === vcd || reader === text) continue;
    checkTimesAgree(file.path, capture, options);
    if (options.lines) removeOtherLines(file.path, capture, options.lines);
  }
  return captures;
}

/**
 * Implements `readCaptures` of mod.ts. The source may also be bytes in memory. See `FormatReader`
 * for `isSequential`.
 */
export function readCaptures(
  source: string | URL | InputFile,
  options: ReadOptions = {},
  isSequential = false,
): Capture[] {
  const resolved = resolveReadOptions(options);
  const read = (file: InputFile) => readFile(file, resolved, isSequential);
  if (source instanceof InputFile) return read(source);
  const path = toFilePath(source);
  return InputFile.use(findFormat(path)?.splitPath?.(path)?.meta ?? path, read);
}

/** Implements `readCapture` of mod.ts. */
export function readCapture(source: string | URL, options: ReadOptions): Capture {
  const captures = readCaptures(source, options);
  if (captures.length === 1) return captures[0];
  throw invalidArgument(`${toFilePath(source)} holds ${captures.length} captures.`, {
    path: "path",
    remedy: apiOnly("Read them with readCaptures()."),
  });
}

/** Implements `readAwgCsv` of mod.ts. */
export function readAwgCsv(source: string | URL): Float32Array {
  return InputFile.use(toFilePath(source), readAwg);
}
