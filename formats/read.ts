/** Tells a file's format from its content. */

import { invalidArgument } from "../internal/errors.ts";
import type { Capture } from "../signal/capture.ts";
import { badFile, damaged, InputFile, pathOf } from "./files.ts";
import { checkOptions, checkTimesAgree, keepLines } from "./given.ts";
import { isLevel4, level4Variables } from "./mat/level4.ts";
import { isLevel5, level5Variables } from "./mat/level5.ts";
import { readMat } from "./mat/read.ts";
import { readNpz } from "./npz/read.ts";
import type { ReadOptions } from "./options.ts";
import { isTar } from "./sigmf/archive.ts";
import { sigmfPaths } from "./sigmf/paths.ts";
import { readSigmf, readSigmfArchive } from "./sigmf/read.ts";
import { readSigrok } from "./sigrok/read.ts";
import { TextFile } from "./text/lines.ts";
import { readAwg, readTable } from "./text/read.ts";
import { isVcd, readVcd } from "./vcd.ts";
import { isWav } from "./wav/chunks.ts";
import { readWav } from "./wav/read.ts";
import { readZip } from "./zip/read.ts";

const PSDATA = "This is the PicoScope application's own .psdata, whose format is not public. " +
  "Open it there, and save it as CSV or MATLAB 4.";

/** Files that users are apt to try, by their first bytes. */
const FOREIGN: [RegExp, string][] = [
  [/^JWWD/, PSDATA],
  [/^([^ -~]\x8b[\b]|ý7zXZ|BZh\d1AY|7z¼¯|Rar!)/, "This file is compressed. Unpack it first."],
  [/^\x93NUMPY/, "This is one NumPy array, with no times. Save it as CSV, with a column of times."],
  [/^(fLaC|OggS|ID3[^ -~])/, "This audio is compressed. Save it as WAV."],
  [/^ÐÏ.à/s, "This is an Excel workbook. Save it as CSV."],
  [
    /^\W*<(\?xml[^]*<)?svg/,
    "This is a picture, which keeps no samples. Use the file that it was made from.",
  ],
];

function readArchive(file: InputFile, options: ReadOptions, forScan: boolean): Capture[] {
  const members = readZip(file);
  if (members.has("metadata") || members.has("version")) {
    return [readSigrok(file, options, forScan)];
  }
  if ([...members.keys()].some((name) => name.endsWith(".npy"))) return readNpz(file, members);
  const workbook = members.has("xl/workbook.xml") || members.has("content.xml");
  throw badFile(
    file.path,
    workbook
      ? "This is a spreadsheet. Save it as CSV."
      : "This zip is no sigrok .sr and no .npz. Unpack it first.",
  );
}

/** Reads any format but a table or a VCD, and gives nothing for those. */
function readBinary(file: InputFile, head: Uint8Array, options: ReadOptions, forScan: boolean) {
  const { path } = file;
  const start = String.fromCharCode(...head);
  // Not every release of the application is known to begin its files alike.
  if (/\.(psdata|pssettings)$/i.test(path) && !/^[^\0]*\n[^\0]*\(\S?s\)/.test(start)) {
    throw badFile(path, PSDATA);
  }
  if (start.startsWith("PK\x03\x04") || start.startsWith("PK\x05\x06")) {
    return readArchive(file, options, forScan);
  }
  if (isWav(start)) return [readWav(file)];
  if (isLevel4(head)) return [readMat(path, level4Variables(file), options)];
  if (isLevel5(start)) return [readMat(path, level5Variables(file), options)];
  if (isTar(start)) return [readSigmfArchive(file, options)];
  const foreign = FOREIGN.find(([signature]) => signature.test(start));
  if (foreign) throw badFile(path, foreign[1]);
  const isJson = /^[ï»¿ÿþ\s\0]*\{/.test(start) || (start !== "" && sigmfPaths(path));
  return isJson ? [readSigmf(file, options)] : undefined;
}

function readAny(file: InputFile, options: ReadOptions, forScan: boolean): Capture[] {
  const head = file.read(0, Math.min(file.size, 512));
  const captures = readBinary(file, head, options, forScan);
  if (!captures) {
    const read = isVcd(String.fromCharCode(...head)) ? readVcd : readTable;
    return [read(new TextFile(file), options)];
  }
  for (const capture of captures) {
    const span = capture.timeAt(capture.length - 1) - capture.startTime;
    if (capture.length > 0 && !Number.isFinite(span)) {
      throw damaged(file.path, "Its times are too large to be numbers");
    }
    checkTimesAgree(file.path, capture, options);
    if (options.lines) keepLines(file.path, capture, options.lines);
  }
  return captures;
}

/** A file by its name, or bytes that stand for one. */
export type Source = string | URL | InputFile;

/** See `readCaptures` in mod.ts, and `readForScan` for `forScan`. */
export function readCaptures(
  source: Source,
  options: ReadOptions = {},
  forScan = false,
): Capture[] {
  checkOptions(options);
  const sampleInterval = options.sampleInterval ?? options.interval;
  options = { ...options, sampleInterval, interval: sampleInterval };
  if (source instanceof InputFile) return readAny(source, options, forScan);
  const path = pathOf(source);
  return InputFile.use(sigmfPaths(path)?.meta ?? path, (file) => readAny(file, options, forScan));
}

function theOnly(source: string | URL, captures: Capture[]): Capture {
  if (captures.length === 1) return captures[0];
  throw invalidArgument(
    `${
      pathOf(source)
    } holds ${captures.length} captures. Read them with readCaptures(), or choose ` +
      "one with --capture 1.",
  );
}

/** See `readCapture` in mod.ts. */
export function readCapture(source: string | URL, options: ReadOptions = {}): Capture {
  return theOnly(source, readCaptures(source, options));
}

/**
 * Reads a capture whose digital words will only be scanned from start to end, as a decoder does.
 * Those of a .sr file then stay packed: a span is good until the next is read, lines without a name
 * are not cleared, and damage shows when it is reached.
 */
export function readForScan(path: string, options: ReadOptions = {}): Capture {
  return theOnly(path, readCaptures(path, options, true));
}

/** See `readAwgCsv` in mod.ts. */
export function readAwgCsv(source: string | URL): Float32Array {
  return InputFile.use(pathOf(source), (file) => readAwg(new TextFile(file)));
}
