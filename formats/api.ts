/** The public part of formats/. */

export { readAwgCsv, readCapture, readCaptures, record, writeCapture } from "./mod.ts";
export type { ReadOptions, RecordOptions, RecordProgress, WriteOptions } from "./options.ts";
