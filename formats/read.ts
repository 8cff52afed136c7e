/** Tells a file's format from its content. */

import { object, positive, show } from "../check.ts";
import { invalid } from "../errors.ts";
import type { Capture } from "../signal/capture.ts";
import { badFile, InputFile, pathOf } from "./files.ts";
import { isMat, readMat } from "./mat.ts";
import { readNpz } from "./npz/read.ts";
import type { ReadOptions } from "./options.ts";
import { readSigmf, sigmfPaths } from "./sigmf.ts";
import { readSigrok } from "./sigrok.ts";
import { TextFile } from "./text/lines.ts";
import { readAwg, readTable } from "./text/read.ts";
import { isVcd, readVcd } from "./vcd.ts";
import { readWav } from "./wav.ts";
import { readZip } from "./zip.ts";

const PSDATA = "This is the PicoScope application's own .psdata, whose format is not public. " +
  "Open it there, and save it as CSV or MATLAB 4.";

/** Files that users are apt to try, by their first bytes. */
const FOREIGN: [RegExp, string][] = [
  [/^JWWD/, PSDATA],
  [
    /^MATLAB [57]/,
    "This is a MATLAB 5 or later file. Save it with save(name, '-v4'), as PicoScope does.",
  ],
  [/^ÐÏ.à/s, "This is an Excel workbook. Save it as CSV."],
  [
    /^\W*<(\?xml[^]*<)?svg/,
    "This is a picture, which keeps no samples. Use the file that it was made from.",
  ],
];

const MOST_LINES = 16;

function checkOptions(options: ReadOptions): void {
  object("options", options, ["timeUnit", "interval", "lines"]);
  const { timeUnit, interval, lines } = options;
  if (interval !== undefined) positive("interval", interval);
  if (
    timeUnit !== undefined &&
    !(typeof timeUnit === "string" && /^[mu\u00b5\u03bcnpf]?s$/.test(timeUnit))
  ) {
    throw invalid(`The unit of time must be s, ms, us, ns, ps or fs, but is ${show(timeUnit)}.`);
  }
  if (lines === undefined) return;
  if (!Array.isArray(lines) || !lines.every((name) => typeof name === "string" && name !== "")) {
    throw invalid(`lines must be a list of names, such as ["D0", "D1"], but is ${show(lines)}.`);
  }
  if (lines.length === 0 || lines.length > MOST_LINES) {
    throw invalid(`From 1 to ${MOST_LINES} lines can be chosen, but ${lines.length} are.`);
  }
  const twice = lines.find((name, i) => lines.indexOf(name) < i);
  if (twice !== undefined) throw invalid(`The line ${show(twice)} is chosen twice.`);
}

function readArchive(file: InputFile, forScan: boolean): Capture[] {
  const members = readZip(file);
  if (members.has("metadata") || members.has("version")) {
    return [readSigrok(file.path, members, forScan)];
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

function readAny(file: InputFile, options: ReadOptions, forScan: boolean): Capture[] {
  const { path } = file;
  const head = file.read(0, Math.min(file.size, 512));
  const start = String.fromCharCode(...head);
  // Not every release of the application is known to begin its files alike.
  if (/\.(psdata|pssettings)$/i.test(path) && !/^[^\0]*\n[^\0]*\(\S?s\)/.test(start)) {
    throw badFile(path, PSDATA);
  }
  if (start.startsWith("PK\x03\x04") || start.startsWith("PK\x05\x06")) {
    return readArchive(file, forScan);
  }
  if (/^RIFF[^]{4}WAVE/.test(start)) return [readWav(file)];
  if (isMat(head)) return [readMat(file)];
  const foreign = FOREIGN.find(([signature]) => signature.test(start));
  if (foreign) throw badFile(path, foreign[1]);

  const text = new TextFile(file);
  const plain = start.replace(/^[ï»¿ÿþ\s]*/, "").replaceAll("\0", "").trimStart();
  if (isVcd(start)) return [readVcd(text, options)];
  if (!plain.startsWith("{")) return [readTable(text, options)];
  if (file.size > 2 ** 28) {
    throw badFile(path, "It is too long for the description of a recording.");
  }
  const data = sigmfPaths(path)?.data ?? `${path.replace(/\.[^./\\]*$/, "")}.sigmf-data`;
  return [readSigmf(path, [...text.lines()].join("\n"), data)];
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
  if (source instanceof InputFile) return readAny(source, options, forScan);
  const path = pathOf(source);
  return InputFile.use(sigmfPaths(path)?.meta ?? path, (file) => readAny(file, options, forScan));
}

function theOnly(source: string | URL, captures: Capture[]): Capture {
  if (captures.length === 1) return captures[0];
  throw invalid(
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
