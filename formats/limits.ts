/** Limits that every binary format shares, beside that on samples. */

import { PicoError } from "../internal/errors.ts";

/** Each channel costs memory and time even if it is empty. */
export const MAX_CHANNELS = 1024;

/** Refuses more channels than any instrument has. */
export function checkChannels(what: string, count: number): void {
  if (count <= MAX_CHANNELS) return;
  throw new PicoError(
    "TOO_LARGE",
    `${what} has ${count} channels, and a file may have ${MAX_CHANNELS}. Save fewer.`,
  );
}

/** The most waveforms in a file of many captures. */
const MAX_WAVEFORMS = 2 ** 20;

/** Each takes some kilobytes of memory, so beyond so many a file must have these bytes for each. */
const FREE_WAVEFORMS = 2 ** 16, LEAST_WAVEFORM_BYTES = 16;

/** Refuses more captures than can be held, however short they are, or than suit a file's `size`. */
export function checkRows(what: string, captures: number, channels: number, size = Infinity): void {
  const waveforms = Math.min(MAX_WAVEFORMS, Math.max(FREE_WAVEFORMS, size / LEAST_WAVEFORM_BYTES));
  const most = Math.floor(waveforms / Math.max(1, channels));
  if (captures <= most) return;
  throw new PicoError(
    "TOO_LARGE",
    `${what} has ${captures} captures, and such a file may have ${most}. Use several files` +
      `${waveforms < MAX_WAVEFORMS ? ", or save it without compression" : ""}.`,
  );
}

/** What a 32-bit size can hold, with room for headers. */
const MAX_32_BIT_BYTES = 2 ** 32 - 2 ** 24;

/** Refuses at once what would not fit a 32-bit size. */
export function checkUnder4GiB(bytes: number): void {
  if (bytes <= MAX_32_BIT_BYTES) return;
  throw new PicoError(
    "TOO_LARGE",
    "This format ends at 4 GiB. Write a slice, or .sigmf-meta or .csv, which have no limit.",
  );
}
