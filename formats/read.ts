/** Deprecated: a synchronous reader that loads every format. Use read_capture.ts. */

import type { Capture } from "../signal/capture.ts";
import type { FormatReader } from "./format.ts";
import { resolveReadOptions } from "./given.ts";
import { InputFile } from "./io/input_file.ts";
import * as mat from "./mat/read.ts";
import * as npz from "./npz/read.ts";
import type { ReadOptions } from "./options.ts";
import { finishCapture, readHead } from "./read_capture.ts";
import * as sigmf from "./sigmf/read.ts";
import * as sigrok from "./sigrok/read.ts";
import { findFormat, FORMATS } from "./table.ts";
import * as text from "./text/read.ts";
import { unknownFormat } from "./unreadable.ts";
import * as vcd from "./vcd/read.ts";
import * as wav from "./wav/read.ts";

const READERS: readonly FormatReader[] = [npz, sigrok, wav, mat, sigmf, vcd, text];

/** @deprecated Use `readCaptures` of read_capture.ts. */
export function readCaptures(
  source: string | InputFile,
  options: ReadOptions = {},
  isSequential = false,
): Capture[] {
  const resolved = resolveReadOptions(options);
  const readFile = (file: InputFile) => {
    const head = readHead(file);
    const index = READERS.findIndex((reader) => reader.recognize(head, file));
    if (index < 0) throw unknownFormat(head, file);
    const captures = READERS[index].read(file, resolved, isSequential);
    for (const capture of captures) finishCapture(file.path, capture, FORMATS[index], resolved);
    return captures;
  };
  if (source instanceof InputFile) return readFile(source);
  return InputFile.use(findFormat(source)?.splitPath?.(source)?.meta ?? source, readFile);
}
