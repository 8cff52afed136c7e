/** The size limits that the binary formats share. signal/timing.ts has the limit on samples. */

import { createError } from "../internal/errors.ts";

/** The most channels in a file. Each costs memory and time even if it has no samples. */
export const MAX_CHANNELS = 1024;

/** The most waveforms (captures times channels) in a file. Each takes some kilobytes of memory. */
const MAX_WAVEFORMS = 2 ** 20;
/**
 * Beyond this many waveforms, a file needs a minimum size, so a tiny one cannot fill the memory.
 */
const MAX_WAVEFORMS_IN_ANY_FILE = 2 ** 16;
const MIN_FILE_BYTES_PER_WAVEFORM = 16;

/** What a 32-bit size can hold, less some room for headers. */
const MAX_32_BIT_FILE_BYTES = 2 ** 32 - 2 ** 24;

/** Throws `TOO_LARGE` if `subject` has more channels than a file may. */
export function checkChannels(subject: string, count: number): void {
  if (count <= MAX_CHANNELS) return;
  const problem = `${subject} has ${count} channels, and a file may have ${MAX_CHANNELS}.`;
  throw createError("TOO_LARGE", problem, { remedy: "Save fewer channels." });
}

/** Throws `TOO_LARGE` if `subject` has too many captures, however short they are. */
export function checkCaptureCount(
  subject: string,
  counts: { readonly captures: number; readonly channels: number; readonly fileBytes?: number },
): void {
  const { captures, channels, fileBytes = Infinity } = counts;
  const maxForSize = Math.max(MAX_WAVEFORMS_IN_ANY_FILE, fileBytes / MIN_FILE_BYTES_PER_WAVEFORM);
  const maxCaptures = Math.floor(Math.min(MAX_WAVEFORMS, maxForSize) / Math.max(1, channels));
  if (captures <= maxCaptures) return;
  const problem = `${subject} has ${captures} captures, and such a file may have ${maxCaptures}.`;
  const remedy = maxForSize < MAX_WAVEFORMS
    ? "Use several files, or save it without compression."
    : "Use several files.";
  throw createError("TOO_LARGE", problem, { remedy });
}

/** Throws `TOO_LARGE` if a file would be too long for a format with 32-bit sizes. */
export function checkUnder4GiB(bytes: number): void {
  if (bytes <= MAX_32_BIT_FILE_BYTES) return;
  throw createError("TOO_LARGE", "This format is limited to 4 GiB.", {
    remedy: "Write a slice, or a format without this limit, such as .sigmf-meta or .csv.",
  });
}
