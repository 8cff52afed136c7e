/**
 * Which samples of a waveform are unknown. An unknown sample could have any value: the difference
 * of two clipped samples is one. It differs from an over-range sample (an infinity), whose side is
 * known, and from an empty sample (NaN), which was never taken.
 *
 * Only a {@linkcode Validity} says that a sample is unknown. The sample itself holds an infinity as
 * a placeholder, so that code which reads the values alone cannot take it for a number. Analysis
 * is conservative: if any sample is unknown, it treats every infinity of that waveform as unknown.
 */

import { bisect } from "../internal/search.ts";

/** The indices from `start` up to, but not including, `end`. */
export interface IndexRange {
  readonly start: number;
  readonly end: number;
}

const INITIAL_BOUNDS = 8;

/** An immutable set of sample indices, which iterates as ordered ranges that do not touch. */
export class IndexSet implements Iterable<IndexRange> {
  /** The start and the end of each range in turn. There can be millions of ranges. */
  readonly #bounds: Float64Array;

  /** Creates the union of `ranges`, which must be in order of their starts. */
  constructor(ranges: Iterable<IndexRange> = []) {
    let bounds = new Float64Array(INITIAL_BOUNDS);
    let used = 0;
    for (const { start, end } of ranges) {
      if (end <= start) continue;
      if (used > 0 && start <= bounds[used - 1]) {
        bounds[used - 1] = Math.max(bounds[used - 1], end);
        continue;
      }
      if (used === bounds.length) {
        const larger = new Float64Array(2 * used);
        larger.set(bounds);
        bounds = larger;
      }
      bounds[used] = start;
      bounds[used + 1] = end;
      used += 2;
    }
    this.#bounds = bounds.slice(0, used);
  }

  /** Whether the set has no indices. */
  get isEmpty(): boolean {
    return this.#bounds.length === 0;
  }

  /** Returns whether `index` is in the set. */
  has(index: number): boolean {
    const boundsUpToIndex = bisect(this.#bounds.length, (i) => this.#bounds[i] > index);
    return boundsUpToIndex % 2 === 1;
  }

  /** Yields the ranges that lie from `start` up to `end`, counted from `start`. */
  *within(start: number, end: number): Generator<IndexRange> {
    const bounds = this.#bounds;
    const firstRange = bisect(bounds.length / 2, (range) => bounds[2 * range + 1] > start);
    for (let i = 2 * firstRange; i < bounds.length && bounds[i] < end; i += 2) {
      yield {
        start: Math.max(bounds[i], start) - start,
        end: Math.min(bounds[i + 1], end) - start,
      };
    }
  }

  [Symbol.iterator](): Iterator<IndexRange> {
    return this.within(0, Infinity);
  }
}

/** Which samples of a waveform are unknown. */
export interface Validity {
  /** The indices of the unknown samples. */
  readonly unknown: IndexSet;
  /** Whether any other sample may be wrong too, because averaging hid where an input clipped. */
  readonly hasUnlocated: boolean;
}

/** The validity of a waveform that has no unknown samples. */
export const ALL_KNOWN: Validity = { unknown: new IndexSet(), hasUnlocated: false };

/** Creates a validity from ranges of unknown samples, which must be in order of their starts. */
export function createValidity(unknown: Iterable<IndexRange>, hasUnlocated = false): Validity {
  return { unknown: new IndexSet(unknown), hasUnlocated };
}

/** Creates a validity whose unknown samples are not searched for until they are needed. */
export function deferValidity(findUnknown: () => Iterable<IndexRange>): Validity {
  let unknown: IndexSet | undefined;
  return {
    get unknown() {
      unknown ??= new IndexSet(findUnknown());
      return unknown;
    },
    hasUnlocated: false,
  };
}

/** Returns whether no sample is unknown. */
export function isAllKnown({ unknown, hasUnlocated }: Validity): boolean {
  return unknown.isEmpty && !hasUnlocated;
}

/** Returns the validity of the samples from `start` up to `end`. */
export function sliceValidity(validity: Validity, start: number, end: number): Validity {
  if (validity.unknown.isEmpty) return validity;
  return createValidity(validity.unknown.within(start, end), validity.hasUnlocated);
}

/** Yields each range of consecutive indices below `length` for which `matches` is true. */
export function* findRanges(
  length: number,
  matches: (index: number) => boolean,
): Generator<IndexRange> {
  for (let start = 0; start < length; start++) {
    if (!matches(start)) continue;
    let end = start + 1;
    while (end < length && matches(end)) end++;
    yield { start, end };
    // The index `end` is known not to match, so the loop's increment may skip it.
    start = end;
  }
}

/** Yields each range of consecutive ones in an array of zeros and ones. */
export function* findFlaggedRanges(flags: Uint8Array): Generator<IndexRange> {
  let start = flags.indexOf(1);
  while (start >= 0) {
    const nextZero = flags.indexOf(0, start);
    const end = nextZero < 0 ? flags.length : nextZero;
    yield { start, end };
    start = flags.indexOf(1, end);
  }
}

/**
 * Writes the placeholders of unknown samples: `Infinity` and `-Infinity` in turn. The signs
 * alternate because a CSV file has no other mark that tells them from over-range samples.
 */
export function writePlaceholders(
  values: Float32Array | Float64Array,
  unknown: Iterable<IndexRange>,
): void {
  let placeholder = Infinity;
  for (const { start, end } of unknown) {
    for (let i = start; i < end; i++) {
      values[i] = placeholder;
      placeholder = -placeholder;
    }
  }
}

/** Writes a placeholder for each unknown sample that is not an infinity already. */
export function ensurePlaceholders(
  values: Float32Array | Float64Array,
  unknown: Iterable<IndexRange>,
): void {
  for (const { start, end } of unknown) {
    for (let i = start; i < end; i++) {
      if (Math.abs(values[i]) === Infinity) continue;
      values[i] = (i - start) % 2 === 0 ? Infinity : -Infinity;
    }
  }
}
