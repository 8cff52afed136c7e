/** The options and results of the public functions that read and write captures. */

/** Options of `readCapture` and `readCaptures`, for what a file does not state itself. */
export interface ReadOptions {
  /**
   * The unit of a time column that has none: "s", "ms", "us", "ns", "ps" or "fs".
   *
   * @default {undefined} The file must state the unit.
   */
  readonly timeUnit?: string;
  /**
   * The seconds between samples, for a file that has no times.
   *
   * @default {undefined} The file must state its times.
   */
  readonly sampleInterval?: number;
  /** Another name for `sampleInterval`. If both are given, they must be equal. */
  readonly interval?: number;
  /**
   * The names of the digital lines to read, at most 16.
   *
   * @default {undefined} All lines, or those that change if the file has more than 16.
   */
  readonly lines?: readonly string[];
}

/** Options of `writeCapture`. */
export interface WriteOptions {
  /**
   * Whether to replace a file that exists, instead of throwing `FILE_EXISTS`.
   *
   * @default {false}
   */
  readonly overwrite?: boolean;
  /**
   * Whether to begin a .csv file with a comment that holds `metadata.acquiredAt`. The PicoScope
   * application's layout has no place for it.
   *
   * @default {false}
   */
  readonly dated?: boolean;
  /**
   * Aborts the write, which then rejects with the signal's reason and leaves any old file whole.
   */
  readonly signal?: AbortSignal;
}

/** What a recording holds. */
export interface RecordProgress {
  /** The number of samples of each channel that are in the file. */
  readonly samples: number;
  /** The time that the samples span, including gaps. */
  readonly seconds: number;
  /** The size of the data file. */
  readonly bytes: number;
  /** The number of gaps. */
  readonly gaps: number;
  /** The names of the channels that have been over range. */
  readonly overRange: readonly string[];
}

/** Options of `record`. */
export interface RecordOptions extends Pick<WriteOptions, "overwrite"> {
  /**
   * Called after each chunk is written. If the disk fills within a chunk, it is called for the part
   * that was written, so the last call always describes the file.
   */
  readonly onProgress?: (progress: RecordProgress) => void;
}
