/**
 * Reads a table of samples, such as a CSV file. The steps are:
 *
 * 1. head.ts splits the first lines into cells, and finds where the data starts.
 * 2. dialects/table.ts recognises an instrument by its signature. Its dialect states what generic
 *    rules cannot know.
 * 3. layout.ts, columns.ts, timebase.ts and schema.ts apply the generic rules, which give a schema.
 * 4. rows.ts reads every row by that schema.
 * 5. capture.ts makes the time axis, the waveforms and the digital lines.
 */

import type { Capture } from "../../signal/capture.ts";
import type { FileHead } from "../format.ts";
import { checkTimesAgree } from "../read_options.ts";
import { badFile } from "../io/errors.ts";
import type { InputFile } from "../io/input_file.ts";
import type { ReadOptions } from "../options.ts";
import { createCapture } from "./capture.ts";
import { isLineEnd, isText } from "./encoding.ts";
import { SAMPLE_ROWS } from "./head.ts";
import { judgeLastLine } from "./last_line.ts";
import { noSamplesError } from "./layout.ts";
import { findLineEnd, LINE_END, TextFile } from "./lines.ts";
import { RowReader, type Table } from "./rows.ts";
import { inferSchema, type Schema } from "./schema.ts";

/** The most lines that are searched for the header. */
const MAX_HEAD_LINES = 1000;
const STARTS_WITH_NUMBER = /^[-+ ,;"]{0,9}\d+(?![a-df-z\d])/;
/** How much of the end of a file is compared with an unterminated last line. */
const TAIL_BYTES = 2 ** 13;

/** Infers the schema from the first block, and finds the offset of the first row in it. */
function readHeader(text: TextFile, block: Uint8Array, options: ReadOptions) {
  const lines = [];
  const lineStarts = [0];
  let numericLines = 0;
  while (lines.length < MAX_HEAD_LINES && numericLines < SAMPLE_ROWS) {
    const start = lineStarts[lines.length];
    if (start >= block.length) break;
    const { end, next } = findLineEnd(block, start);
    const line = text.decodeLine(block, start, end);
    if (STARTS_WITH_NUMBER.test(line)) numericLines++;
    lines.push(line);
    lineStarts.push(next);
  }
  const schema = inferSchema(text.path, lines, options);
  return { schema, dataOffset: lineStarts[schema.headerLines] };
}

/** Returns the last whole lines of `tail` followed by `block`, as text. */
function extendTail(text: TextFile, tail: string, block: Uint8Array): string {
  if (block.length <= TAIL_BYTES) return tail + text.decode(block);
  return text.decode(block.subarray(findLineEnd(block, block.length - TAIL_BYTES).next));
}

/** Adds a file's last block, whose last line had no line end and may have been cut. */
function addUnterminated(rows: RowReader, schema: Schema, block: Uint8Array, tail: string): void {
  const lastLineStart = block.subarray(0, -1).findLastIndex(isLineEnd) + 1;
  rows.addLines(block.subarray(0, lastLineStart));
  const lines = tail.split(LINE_END).filter((line) => line.trim());
  const verdict = lines.length > 0 ? judgeLastLine(lines, schema) : "keep";
  if (verdict === "refuse") {
    throw rows.lineError("stops within a number, so the file was cut there.", "Remove that line.");
  }
  if (verdict === "keep") rows.addLines(block.subarray(lastLineStart));
}

function readRows(text: TextFile, options: ReadOptions): { schema: Schema; table: Table } {
  let schema: Schema | undefined;
  let rows: RowReader | undefined;
  let tail = "";
  for (let block of text.blocks()) {
    if (!schema || !rows) {
      const header = readHeader(text, block, options);
      schema = header.schema;
      rows = new RowReader(text, schema);
      block = block.subarray(header.dataOffset);
    }
    tail = extendTail(text, tail, block);
    if (text.isUnterminated) addUnterminated(rows, schema, block, tail);
    else rows.addLines(block);
  }
  if (!schema || !rows) throw badFile(text.path, "It is empty.");
  return { schema, table: rows.finish() };
}

/** Returns whether a file is text. Any text is tried as a table, so this format comes last. */
export function recognize(head: FileHead): boolean {
  return isText(head.bytes);
}

/** Reads the one capture of a table. */
export function read(file: InputFile, options: ReadOptions): Capture[] {
  const { path } = file;
  const { schema, table } = readRows(new TextFile(file), options);
  if (table.length === 0) throw noSamplesError(path);
  if (table.length > (schema.rowsPerCapture ?? Infinity)) {
    throw badFile(
      path,
      `It has ${table.length} rows, which are several captures of ${schema.rowsPerCapture}.`,
      "Save one capture at a time.",
    );
  }
  const capture = createCapture(path, schema, table, options);
  // The unit of time has been checked against the file, which need not be in seconds.
  checkTimesAgree(path, capture, { ...options, timeUnit: undefined });
  return [capture];
}
