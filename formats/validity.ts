/**
 * Stores which samples are unknown (see signal/validity.ts), as one text for each channel. It lists
 * these words, separated by spaces:
 *
 * - `10:13` is the samples from index 10 up to, but not including, 13.
 * - `infinite` is every infinite sample. It replaces a list of ranges that would be too long.
 * - `unlocated` says that any other sample may be wrong too.
 *
 * Layouts before version 3 have no such text. Their unknown samples are found by a pattern.
 */

import { describeValue } from "../internal/check.ts";
import { getSource } from "../signal/source.ts";
import { splitIntoSpans } from "../signal/timing.ts";
import {
  createValidity,
  findRanges,
  type IndexRange,
  IndexSet,
  type Validity,
} from "../signal/validity.ts";
import { type Waveform, withValidity } from "../signal/waveform.ts";
import { damagedFile } from "./io/errors.ts";

/** The most ranges that one file lists, over all its waveforms. They take at most 6 MB. */
export const MAX_LISTED_RANGES = 2 ** 18;

/** The first version of each binary layout that stores validity. */
const FIRST_VERSION_WITH_VALIDITY = 3;

const EVERY_INFINITY = "infinite";
const UNLOCATED = "unlocated";

/** Encodes ranges of unknown samples, or `undefined` in their place for every infinite sample. */
export function formatUnknownSamples(
  ranges: readonly IndexRange[] | undefined,
  hasUnlocated: boolean,
): string | undefined {
  const words = ranges?.map(({ start, end }) => `${start}:${end}`) ?? [EVERY_INFINITY];
  if (hasUnlocated) words.push(UNLOCATED);
  return words.length > 0 ? words.join(" ") : undefined;
}

/** Encodes the validity of one of a file's `waveformCount` waveforms, if any sample is unknown. */
export function encodeValidity(waveform: Waveform, waveformCount: number): string | undefined {
  const { unknown, hasUnlocated }: Validity = getSource(waveform).validity;
  const maxRanges = Math.floor(MAX_LISTED_RANGES / waveformCount);
  const ranges: IndexRange[] = [];
  for (const range of unknown) {
    if (ranges.length === maxRanges) return formatUnknownSamples(undefined, hasUnlocated);
    ranges.push(range);
  }
  return formatUnknownSamples(ranges, hasUnlocated);
}

/** Yields each run of infinite samples, with those samples. */
function* findInfinities(
  waveform: Waveform,
): Generator<IndexRange & { readonly samples: ArrayLike<number> }> {
  if (!waveform.overRange) return;
  const { read } = getSource(waveform);
  for (const [spanStart, spanEnd] of splitIntoSpans(waveform)) {
    const span = read(spanStart, spanEnd);
    for (const { start, end } of findRanges(span.length, (i) => Math.abs(span[i]) === Infinity)) {
      yield { start: spanStart + start, end: spanStart + end, samples: span.subarray(start, end) };
    }
  }
}

/**
 * Versions 1 and 2 wrote unknown samples as infinities of alternating sign. If three in a row
 * alternate anywhere, which no real signal does, the sign of none of the infinities can be trusted.
 */
function findLegacyUnknowns(waveform: Waveform): Iterable<IndexRange> {
  for (const { samples } of findInfinities(waveform)) {
    for (let i = 2; i < samples.length; i++) {
      const alternates = samples[i] !== samples[i - 1] && samples[i] === samples[i - 2];
      if (alternates) return new IndexSet(findInfinities(waveform));
    }
  }
  return [];
}

function parseRanges(path: string, words: readonly string[], length: number): IndexRange[] {
  let previousEnd = 0;
  return words.map((word) => {
    const [start = NaN, end = NaN] = /^(\d+):(\d+)$/.exec(word)?.slice(1).map(Number) ?? [];
    if (!(start >= previousEnd && end > start)) {
      throw damagedFile(path, `Its list of unknown samples has the entry ${describeValue(word)}`);
    }
    previousEnd = end;
    // A recording that was cut short has fewer samples than it describes.
    return { start, end: Math.min(end, length) };
  });
}

/** What one of our own files states about a channel's validity. */
export interface StoredValidity {
  readonly path: string;
  /** The version of the file's layout. */
  readonly version: number;
  /** The result of {@linkcode encodeValidity}. */
  readonly unknown: string | undefined;
}

/** Returns a channel of values that was just read from one of our own files, with its validity. */
export function restoreValidity(waveform: Waveform, stored: StoredValidity): Waveform {
  const { path, version, unknown } = stored;
  if (version < FIRST_VERSION_WITH_VALIDITY) {
    return withValidity(waveform, () => findLegacyUnknowns(waveform));
  }
  if (unknown === undefined) return waveform;
  const words = unknown.split(" ");
  const listed = words.filter((word) => word !== EVERY_INFINITY && word !== UNLOCATED);
  const hasUnlocated = words.includes(UNLOCATED);
  if (!words.includes(EVERY_INFINITY)) {
    const ranges = parseRanges(path, listed, waveform.length);
    return withValidity(waveform, createValidity(ranges, hasUnlocated));
  }
  if (hasUnlocated) return withValidity(waveform, createValidity(findInfinities(waveform), true));
  return withValidity(waveform, () => findInfinities(waveform));
}
