/** Options of the functions that write files. */

/** Options of `writeCapture`. */
export interface WriteOptions {
  /** Replaces a file that exists. By default that is an error. */
  readonly overwrite?: boolean;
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
export interface RecordOptions extends WriteOptions {
  /** Called after each chunk has been written. */
  readonly onProgress?: (progress: RecordProgress) => void;
}
