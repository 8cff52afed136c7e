/** What a format's folder provides. table.ts lists the formats. */

import type { Capture } from "../signal/capture.ts";
import type { InputFile } from "./io/input_file.ts";
import type { ReadOptions, WriteOptions } from "./options.ts";

/** The first 512 bytes of a file, or all of a shorter one. */
export interface FileHead {
  readonly bytes: Uint8Array;
  /** The same bytes as one character each, for matching a signature. */
  readonly text: string;
}

/** The exports of a format's read.ts. */
export interface FormatReader {
  /** Returns whether a file is in this format. */
  recognize(head: FileHead, file: InputFile): boolean;
  /**
   * Reads all the captures of a file. The file is closed on return, so a reader that leaves samples
   * on disk must read them through `file.forLaterReads()`.
   *
   * @param isSequential Whether the caller reads the digital words only once, from start to end, as
   * a decoder does. A reader may then reuse one buffer for all spans, leave the bits of unnamed
   * lines set, and report damage only on reaching it.
   */
  read(file: InputFile, options: ReadOptions, isSequential: boolean): Capture[];
}

/**
 * The exports of a format's write.ts. A writer yields the file in pieces, each of which takes a few
 * milliseconds to compute, because a write can be aborted only between pieces. A piece may be
 * empty.
 */
export interface FormatWriter {
  /** Encodes one capture. For a format with `splitPath`, this is the data file. */
  write(capture: Capture<unknown>, options: WriteOptions): Iterable<Uint8Array>;
  /** Encodes a list of captures, for a format with `holdsMany`. */
  writeList?(captures: readonly Capture<unknown>[]): Iterable<Uint8Array>;
  /** Encodes the metadata file, for a format with `splitPath`. */
  writeMetadata?(capture: Capture<unknown>): Iterable<Uint8Array>;
}

/** The paths of a capture that is stored as two files. */
export interface FilePair {
  readonly meta: string;
  readonly data: string;
}

/** One row of the format table. */
export interface Format {
  /** The extension that selects the format for writing, in lower case and with its dot. */
  readonly extension: string;
  /** Other extensions that files in this format have. They are only listed for users. */
  readonly otherExtensions?: readonly string[];
  /** Whether one file can hold a list of captures. */
  readonly holdsMany?: boolean;
  /** For a format of two files: returns both paths from either, or undefined for any other path. */
  readonly splitPath?: (path: string) => FilePair | undefined;
  /**
   * Whether the reader applies all of `ReadOptions` itself, as it must if times can have any unit.
   * For other formats, read_capture.ts checks the options against the result, and selects the
   * lines.
   */
  readonly appliesReadOptions?: boolean;
  /** Absent if the format cannot be read. */
  readonly loadReader?: () => Promise<FormatReader>;
  readonly loadWriter: () => Promise<FormatWriter>;
}
