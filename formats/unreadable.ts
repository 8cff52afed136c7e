/** Files that users are likely to try but that cannot be read, and what to do with each. */

import type { PicoError } from "../internal/errors.ts";
import type { FileHead } from "./format.ts";
import { badFile } from "./io/errors.ts";
import type { InputFile } from "./io/input_file.ts";
import { listExtensions, READABLE_EXTENSIONS } from "./table.ts";
import { isZip } from "./zip/format.ts";
import { readZip } from "./zip/read.ts";

interface UnreadableFormat {
  /** Matches the file's first bytes. */
  readonly signature: RegExp;
  readonly problem: string;
  readonly remedy: string;
}

const PSDATA: UnreadableFormat = {
  signature: /^JWWD/,
  problem: "This is the PicoScope application's own .psdata, whose format is not public.",
  remedy: "Open it there, and save it as CSV or MATLAB 4.",
};

const UNREADABLE_FORMATS: readonly UnreadableFormat[] = [
  PSDATA,
  {
    // gzip, xz, bzip2, 7-Zip and RAR
    signature: /^([^ -~]\x8b[\b]|\xfd7zXZ|BZh\d1AY|7z\xbc\xaf|Rar!)/,
    problem: "This file is compressed.",
    remedy: "Unpack it first.",
  },
  {
    signature: /^\x93NUMPY/,
    problem: "This is one NumPy array, with no times.",
    remedy: "Save it as CSV, with a column of times.",
  },
  {
    signature: /^(fLaC|OggS|ID3[^ -~])/,
    problem: "This audio is compressed.",
    remedy: "Save it as WAV.",
  },
  {
    signature: /^\xd0\xcf.\xe0/s,
    problem: "This is an Excel workbook.",
    remedy: "Save it as CSV.",
  },
  {
    signature: /^\W*<(\?xml[^]*<)?svg/,
    problem: "This is a picture, which keeps no samples.",
    remedy: "Use the file that it was made from.",
  },
  {
    signature: /^Octave-1-[LB]/,
    problem: "This is GNU Octave's own binary format.",
    remedy: "Save it with save -v7.",
  },
  {
    signature: /^\x89HDF\r\n/,
    problem: "This is an HDF5 file, which cannot be read.",
    remedy: "In GNU Octave or MATLAB, save it with save -v7.",
  },
];

/** The start of a text export, whose second line has a unit of time such as "(ms)". */
const TEXT_EXPORT = /^[^\0]*\n[^\0]*\(\S?s\)/;

/** Throws if a file is in a format that is known not to be readable. */
export function refuseUnreadable(head: FileHead, path: string): void {
  // Not every release of the application is known to write the signature, so the name counts too.
  const isNamedPsdata = /\.(psdata|pssettings)$/i.test(path) && !TEXT_EXPORT.test(head.text);
  const format = isNamedPsdata
    ? PSDATA
    : UNREADABLE_FORMATS.find(({ signature }) => signature.test(head.text));
  if (format) throw badFile(path, format.problem, format.remedy);
}

/** Creates the error for a file that no reader recognises. */
export function unknownFormat(head: FileHead, file: InputFile): PicoError {
  const formats = listExtensions(READABLE_EXTENSIONS);
  if (!isZip(head.text)) {
    return badFile(
      file.path,
      "Its content matches no format that can be read.",
      `Save it as ${formats}.`,
    );
  }
  const members = readZip(file);
  // The workbooks of Excel and of LibreOffice
  if (members.has("xl/workbook.xml") || members.has("content.xml")) {
    return badFile(file.path, "This is a spreadsheet.", "Save it as CSV.");
  }
  return badFile(
    file.path,
    "This zip archive is not a supported capture format.",
    "Unpack it first.",
  );
}
