/**
 * The one interface through which the package reads a waveform's samples. {@linkcode getSource}
 * gives it for every waveform: ADC counts or values, in memory or in a file, a logic line, or a
 * user's own object. No other code needs to know which class a waveform has.
 *
 * Clipping is recorded in these places:
 *
 * - `Waveform.overRange` says that the signal left the range somewhere.
 * - `SampleSource.rail` says where, for counts: a count of that magnitude is clipped.
 * - An infinity says where, for values.
 * - `Validity.hasUnlocated` says that averaging has hidden where, so any sample may be wrong.
 * - clipped_counts.ts remembers the `counts` arrays of clipped waveforms, for functions that are
 *   given only the array.
 */

import { FULL_SCALE_COUNTS, LSB_COUNTS } from "../internal/adc.ts";
import { invalidArgument } from "../internal/errors.ts";
import type { Conversion } from "../wasm/volts.ts";
import type { ScopeWaveform, Waveform } from "./types.ts";
import { ALL_KNOWN, isAllKnown, type Validity } from "./validity.ts";

/** Samples in the waveform's unit. An infinity is over range, and NaN is empty. */
export type ValueArray = Float32Array | Float64Array;

/** Samples as they are stored: ADC counts, or values. */
export type RawArray = Int16Array | ValueArray;

/** Returns the samples from `start` up to `end`. They stay valid, and must not be changed. */
export type Reader<T> = (start: number, end: number) => T;

/** Calls `use` with the samples from `start` up to `end`, and returns its result. */
export type Borrower<T> = <Result>(
  start: number,
  end: number,
  use: (samples: T) => Result,
) => Result;

/** Where samples are. Those in a file may not fit in memory, and cost a read on each pass. */
export type SampleLocation = "memory" | "file";

/** The packed words of a set of digital lines. */
export interface WordSource {
  readonly storage: SampleLocation;
  /** The bit of each line that was recorded. */
  readonly bits: readonly number[];
  readonly read: Reader<Uint16Array>;
}

/** A waveform's raw samples, and what is known about them: `value = raw * scale - offset`. */
export interface SampleSource extends Conversion {
  /** "counts" are read as an `Int16Array`, and the other kinds as floats. */
  readonly kind: "counts" | "values" | "logic";
  readonly storage: SampleLocation;
  /** The raw sample at the positive end of the ADC's range, if the samples are counts. */
  readonly fullScale: number | undefined;
  /** The ADC's LSB in raw units, if the samples are counts. Averaged counts can lie between LSBs. */
  readonly lsb: number | undefined;
  /** For a logic line, the words that it comes from, and its bit in them. */
  readonly line: { readonly words: WordSource; readonly bit: number } | undefined;
  readonly read: Reader<RawArray>;
  /**
   * Like `read`, but saves an allocation in a pass over a file. The samples belong to the callback
   * until it returns, whatever else it reads meanwhile.
   */
  readonly borrow: Borrower<RawArray>;
  /** Which samples are unknown. For a file, reading `validity.unknown` may cost one pass. */
  readonly validity: Validity;
}

/** The key of the method by which the package's own waveforms give their source. */
export const CREATE_SOURCE: unique symbol = Symbol("createSource");

/** A waveform that gives its own source. */
export interface SourceProvider {
  [CREATE_SOURCE](): SampleSource;
}

function providesSource(waveform: Waveform): waveform is Waveform & SourceProvider {
  return CREATE_SOURCE in waveform;
}

/** Returns `samples`, unless a transfer has emptied an array that should have `length` or more. */
export function requireSamples<T extends ArrayLike<number>>(samples: T, length: number): T {
  if (samples.length > 0 || length <= 0) return samples;
  throw invalidArgument(
    "The samples are gone, because their buffer was transferred. A capture and its parts share it.",
    { remedy: "Transfer a copy, as in counts.slice()." },
  );
}

function borrowByReading<T>(read: Reader<T>): Borrower<T> {
  return (start, end, use) => use(read(start, end));
}

/** Creates the source of ADC counts. */
export function createCountsSource(
  { range, offset, overRange }: Pick<ScopeWaveform, "range" | "offset" | "overRange">,
  storage: SampleLocation,
  read: Reader<Int16Array>,
  borrow: Borrower<Int16Array> = borrowByReading(read),
): SampleSource {
  return {
    kind: "counts",
    storage,
    scale: range / FULL_SCALE_COUNTS,
    offset,
    // Without the scope's overflow flag, a count at full scale is a true reading.
    rail: overRange ? FULL_SCALE_COUNTS : 0,
    fullScale: FULL_SCALE_COUNTS,
    lsb: LSB_COUNTS,
    line: undefined,
    read,
    borrow,
    validity: ALL_KNOWN,
  };
}

/** Creates the source of values that are already in the waveform's unit. */
export function createValuesSource(
  storage: SampleLocation,
  read: Reader<ValueArray>,
  validity: Validity = ALL_KNOWN,
): SampleSource {
  return {
    kind: "values",
    storage,
    scale: 1,
    offset: 0,
    rail: 0,
    fullScale: undefined,
    lsb: undefined,
    line: undefined,
    read,
    borrow: borrowByReading(read),
    validity,
  };
}

/** Creates the source of a user's own object from its public members. */
function adaptWaveform(waveform: Waveform): SampleSource {
  if (hasCounts(waveform)) {
    const read = (start: number, end: number) => waveform.counts.subarray(start, end);
    return createCountsSource(waveform, "memory", read);
  }
  let values: Float32Array | undefined;
  return createValuesSource("memory", (start, end) => {
    values ??= waveform.volts();
    return values.subarray(start, end);
  });
}

/** Returns the source of any waveform. This reads no samples. */
export function getSource(waveform: Waveform): SampleSource {
  return providesSource(waveform) ? waveform[CREATE_SOURCE]() : adaptWaveform(waveform);
}

/** Returns whether a waveform has ADC counts and their scaling. */
export function hasCounts(waveform: Waveform): waveform is ScopeWaveform {
  if (!("range" in waveform)) return false;
  // Reading `counts` of the package's own waveforms could load a whole file.
  return providesSource(waveform) ? getSource(waveform).kind === "counts" : !!waveform.counts;
}

/** Returns whether any sample is unknown. If so, treat all the waveform's infinities as unknown. */
export function hasUnknownSamples(waveform: Waveform): boolean {
  return !isAllKnown(getSource(waveform).validity);
}
