/** The public part of formats/. */

export { readAwgCsv, readCapture, record, writeCapture } from "./mod.ts";
export type { RecordOptions, RecordProgress, WriteOptions } from "./options.ts";
