/** Options of the functions that read and write files. */

/** Options of `readCapture`, for what a file does not say itself. */
export interface ReadOptions {
  /** The unit of a time column that has none, such as "s" or "ms". */
  readonly timeUnit?: string;
  /** Seconds between samples, for a file that has no times. */
  readonly interval?: number;
  /** The names of the digital lines to read, of which there can be 16. */
  readonly lines?: readonly string[];
}

/** Options of `writeCapture`. */
export interface WriteOptions {
  /** Replaces a file that exists. By default that is an error. */
  readonly overwrite?: boolean;
  /**
   * Begins a .csv file with a comment that has `metadata.acquiredAt`. By default it has the PicoScope
   * application's layout, which has no place for that.
   */
  readonly dated?: boolean;
}

/** How much has been recorded. */
export interface RecordProgress {
  /** The samples of each channel that are in the file. */
  readonly samples: number;
  /** The time that they span, gaps included. */
  readonly seconds: number;
  /** The size of the data file. */
  readonly bytes: number;
  /** How many gaps there are. */
  readonly gaps: number;
  /** The channels that have been over range. */
  readonly overRange: readonly string[];
}

/** Options of `record`. */
export interface RecordOptions extends Pick<WriteOptions, "overwrite"> {
  /** Called after each chunk has been written. */
  readonly onProgress?: (progress: RecordProgress) => void;
}
