/** One analog channel's samples. */

import { describeValue } from "../internal/check.ts";
import { invalidArgument } from "../internal/errors.ts";
import { newArray } from "../wasm/memory/pages.ts";
import { Held, sampleArray } from "../wasm/memory/resident.ts";
import { type Statistics, statistics, Totals } from "../wasm/statistics.ts";
import { FULL_SCALE_COUNTS } from "../internal/adc.ts";
import { type Conversion, countsToVolts, floatOutput } from "../wasm/volts.ts";
import { type Part, partBetween } from "./part.ts";
import { type Axis, checkFits, LONG_SPAN, spansOf, Timed, type Timing } from "./timing.ts";

/** One analog channel, from a scope or a file. */
export interface Waveform extends Timing {
  /** The channel's letter, or its heading in a file. */
  readonly name: string;
  /** "V", unless its settings, its maths or a file say otherwise. Empty where it is not known. */
  readonly unit: string;
  /** The signal left the range, so some samples are clipped. */
  readonly overRange: boolean;
  /** The ADC's counts, where they are known. */
  readonly counts: Int16Array | undefined;
  /**
   * The samples at the probe tip, converted on each call. A clipped count reads as the end of the
   * range; a cell that a file marks as over range reads as an infinity.
   *
   * @param out An array to fill instead of a new one. It may be longer than needed.
   */
  volts(out?: Float32Array): Float32Array;
  /** The samples from the time `from` up to the time `to`, in seconds. Arrays are shared. */
  between(from: number, to: number): Waveform;
}

/** How a channel was set up, as achieved. */
export interface Scaling {
  /** The volts at the probe tip that 32512 counts stand for. */
  readonly range: number;
  /** The volts at the probe tip that were added before the ADC. */
  readonly offset: number;
  /** The probe's attenuation, which `range` and `offset` already include. */
  readonly probe: number;
  /** The input's coupling. */
  readonly coupling: "AC" | "DC";
}

/** A channel as the scope digitised it. */
export interface ScopeWaveform extends Waveform, Scaling {
  /** The ADC's counts, from -32512 to 32512. The array is yours to keep. */
  readonly counts: Int16Array;
  /** The samples from the time `from` up to the time `to`, in seconds. Arrays are shared. */
  between(from: number, to: number): ScopeWaveform;
}

/** A scaling, with the unit of its values where that is not volts. */
export type UnitScaling = Scaling & { readonly unit?: string };

type Floats = Float32Array | Float64Array;

/** Gives the samples from `start` up to `end`, which the caller must not change. */
export type Reader<T> = (start: number, end: number) => T;

/** All the samples of something that is kept in a file. */
export function readWhole<T>(name: string, length: number, read: Reader<T>): T {
  checkFits(name, length, "Take a part of the recording with slice().");
  return read(0, length);
}

/** What counts in memory and counts in a file have in common. */
abstract class Scaled extends Timed implements ScopeWaveform {
  readonly name: string;
  readonly unit: string;
  readonly range: number;
  readonly offset: number;
  readonly probe: number;
  readonly coupling: "AC" | "DC";
  readonly overRange: boolean;
  abstract readonly counts: Int16Array;
  /** Some counts, without making `counts`. */
  abstract read(start: number, end: number): Int16Array;

  constructor(axis: Axis, name: string, scaling: UnitScaling, overRange: boolean) {
    super(axis);
    this.name = name;
    this.unit = scaling.unit ?? "V";
    this.range = scaling.range;
    this.offset = scaling.offset;
    this.probe = scaling.probe;
    this.coupling = scaling.coupling;
    this.overRange = overRange;
  }

  volts(out?: Float32Array): Float32Array {
    const counts = readWhole(`Channel ${this.name}`, this.length, this.read.bind(this));
    // Not `this`: the check of the scaling reads every property, and would make `counts`.
    return countsToVolts(counts, { range: this.range, offset: this.offset }, out);
  }

  between(from: number, to: number): ScopeWaveform {
    return waveformPart(this, partBetween(this, from, to)) as ScopeWaveform;
  }
}

/** Gives `owner` a property like any other, whose array leaves the arena when it is first read. */
function showLazily(owner: object, name: string, held: Held<Int16Array | Floats>): void {
  const plain = { enumerable: true, configurable: true };
  Object.defineProperty(owner, name, {
    ...plain,
    get: () => held.ordinary,
    set(value: unknown) {
      Object.defineProperty(this, name, { ...plain, writable: true, value });
    },
  });
}

/** Counts with their scaling. */
export class CountsWaveform extends Scaled {
  declare readonly counts: Int16Array;
  readonly #held: Held<Int16Array> | undefined;

  constructor(
    axis: Axis,
    name: string,
    scaling: UnitScaling,
    counts: Int16Array,
    overRange: boolean,
  ) {
    super(axis, name, scaling, overRange);
    this.#held = Held.of(counts);
    if (this.#held) showLazily(this, "counts", this.#held);
    else this.counts = counts;
  }

  read(start: number, end: number): Int16Array {
    // A program without types may have put another array in place of `counts`.
    return this.#held && Object.getOwnPropertyDescriptor(this, "counts")?.get
      ? this.#held.read(start, end)
      : this.counts.subarray(start, end);
  }
}

/** The memory through which recordings are walked, so that no span needs new memory. */
let lent: Int16Array | undefined;

/** Counts that stay in their file, which may be larger than memory, until they are asked for. */
export class StoredWaveform extends Scaled {
  readonly #fill: (start: number, counts: Int16Array) => void;
  #counts: Int16Array | undefined;

  /** `fill` reads the counts from `start` on, until its array is full. */
  constructor(
    axis: Axis,
    name: string,
    scaling: UnitScaling,
    fill: (start: number, counts: Int16Array) => void,
    overRange: boolean,
  ) {
    super(axis, name, scaling, overRange);
    this.#fill = fill;
  }

  get counts(): Int16Array {
    this.#counts ??= readWhole(
      `Channel ${this.name}`,
      this.length,
      (start, end) => this.#filled(start, newArray(Int16Array, end - start)),
    );
    return this.#counts;
  }

  read(start: number, end: number): Int16Array {
    // An array that was transferred is empty, but the file still has its samples. A part is a copy
    // either way, so that changing or transferring it leaves `counts` alone.
    if (this.#counts?.length) return this.#counts.slice(start, end);
    // What is longer than any walk's span is a part that will be kept and worked on.
    const make = end - start > LONG_SPAN ? sampleArray : newArray;
    return this.#filled(start, make(Int16Array, end - start));
  }

  /** The same for at most `LONG_SPAN` samples, which are good until any waveform next lends some. */
  lend(start: number, end: number): Int16Array {
    if (this.#counts?.length) return this.#counts.subarray(start, end);
    if (this.length < LONG_SPAN) return this.read(start, end);
    lent ??= sampleArray(Int16Array, LONG_SPAN);
    return this.#filled(start, lent.subarray(0, end - start));
  }

  #filled(start: number, counts: Int16Array): Int16Array {
    this.#fill(start, counts);
    return counts;
  }
}

/** Values without counts, which are worked out or read as they are asked for. */
export class ReadWaveform extends Timed implements Waveform {
  readonly name: string;
  readonly unit: string;
  readonly overRange: boolean;
  readonly counts: undefined;
  readonly #read: Reader<Float32Array | Float64Array>;

  constructor(
    axis: Axis,
    name: string,
    unit: string,
    read: Reader<Float32Array | Float64Array>,
    overRange: boolean,
  ) {
    super(axis);
    this.name = name;
    this.unit = unit;
    this.overRange = overRange;
    this.#read = read;
  }

  read(start: number, end: number): Float32Array | Float64Array {
    return this.#read(start, end);
  }

  volts(out?: Float32Array): Float32Array {
    const values = readWhole(`Channel ${this.name}`, this.length, this.#read);
    const volts = floatOutput(this.length, out);
    volts.set(values);
    return volts;
  }

  between(from: number, to: number): Waveform {
    return waveformPart(this, partBetween(this, from, to));
  }
}

/** Values from a file, at the file's own precision. */
export class ValuesWaveform extends ReadWaveform {
  declare readonly values: Floats;

  constructor(
    axis: Axis,
    name: string,
    unit: string,
    values: Float32Array | Float64Array,
    overRange: boolean = statistics(values).overRange > 0,
  ) {
    const held = Held.of(values);
    super(axis, name, unit, held ? held.read.bind(held) : values.subarray.bind(values), overRange);
    if (held) showLazily(this, "values", held);
    else this.values = values;
  }
}

/**
 * A result of maths of which some samples could be anything. Its infinities do not tell on which
 * side of the other values they lie. If it has none, it is not known which samples those are.
 */
export class UnsureWaveform extends ValuesWaveform {
  constructor(axis: Axis, name: string, unit: string, values: Floats) {
    super(axis, name, unit, values, true);
  }
}

/** A part of a waveform, which is over range only if one of its own samples is. */
export function waveformPart(waveform: Waveform, { axis, take }: Part): Waveform {
  const { read, rail } = rawSamples(waveform);
  const samples = take(read);
  if (!(samples instanceof Int16Array)) {
    const { name, unit } = waveform;
    const part = new ValuesWaveform(axis, name, unit, samples);
    const unsure = part.overRange && waveform instanceof UnsureWaveform;
    return unsure ? new UnsureWaveform(axis, name, unit, samples) : part;
  }
  const clipped = rail > 0 && new Totals(rail).add(samples).result().overRange > 0;
  return new CountsWaveform(axis, waveform.name, waveform as ScopeWaveform, samples, clipped);
}

/** Whether a waveform has counts and their scaling. */
export function hasCounts(waveform: Waveform): waveform is ScopeWaveform {
  return waveform instanceof Scaled || ("range" in waveform && !!waveform.counts);
}

/** Whether something is one channel. */
export function isWaveform(value: unknown): value is Waveform {
  return typeof value === "object" && value !== null && "timeAt" in value && "volts" in value &&
    typeof value.volts === "function";
}

/** Whether something is bare samples, with no time axis. */
export function isNumbers(value: unknown): boolean {
  return ArrayBuffer.isView(value) || (Array.isArray(value) && typeof value[0] === "number");
}

/** Requires one channel, where users are apt to pass a whole capture or bare samples. */
export function checkWaveform(what: string, waveform: Waveform): void {
  if (isWaveform(waveform)) return;
  const hint = isNumbers(waveform)
    ? " Make a channel of your own numbers with waveformOf(values, { sampleInterval })."
    : "";
  throw invalidArgument(
    `${what} must be one channel, such as capture.channels.A, but is ${
      describeValue(waveform)
    }.${hint}`,
  );
}

/** The samples in the most precise form at hand: `value = sample * scale - offset`. */
export interface RawSamples extends Conversion {
  readonly read: Reader<Int16Array | Float32Array | Float64Array>;
}

/** A waveform's samples without a conversion. */
export function rawSamples(waveform: Waveform): RawSamples {
  if (waveform instanceof ReadWaveform) {
    return { read: (start, end) => waveform.read(start, end), scale: 1, offset: 0, rail: 0 };
  }
  if (!hasCounts(waveform)) {
    const values = waveform.volts();
    return { read: (start, end) => values.subarray(start, end), scale: 1, offset: 0, rail: 0 };
  }
  return {
    read: waveform instanceof Scaled
      ? (start, end) => waveform.read(start, end)
      : (start, end) => waveform.counts.subarray(start, end),
    scale: waveform.range / FULL_SCALE_COUNTS,
    offset: waveform.offset,
    rail: waveform.overRange ? FULL_SCALE_COUNTS : 0,
  };
}

/** Reads a waveform's values, with an infinity for each that is over range. */
export function valueReader(waveform: Waveform): Reader<Float64Array | Float32Array> {
  const { read, scale, offset, rail } = rawSamples(waveform);
  return (start, end) => {
    const samples = read(start, end);
    if (!(samples instanceof Int16Array)) return samples;
    const values = new Float64Array(samples.length);
    for (let i = 0; i < samples.length; i++) {
      const count = samples[i];
      values[i] = rail && Math.abs(count) >= rail ? count * Infinity : count * scale - offset;
    }
    return values;
  };
}

/** Reads spans of at most `LONG_SPAN` raw samples, each of which is good until the next is read. */
export function spanReader(waveform: Waveform): RawSamples["read"] {
  return waveform instanceof StoredWaveform
    ? (start, end) => waveform.lend(start, end)
    : rawSamples(waveform).read;
}

/** A waveform's statistics in its raw samples' terms. `clipped` counts over-range counts in. */
export function rawStatistics(waveform: Waveform, clipped = false): Statistics {
  const read = spanReader(waveform);
  const totals = new Totals(!clipped && hasCounts(waveform) ? rawSamples(waveform).rail : 0);
  for (const span of spansOf(waveform, LONG_SPAN)) totals.add(read(...span));
  return totals.result();
}

/** Whether the signal left the range, but averaging has hidden which samples that was in. */
export function hidesClipping(waveform: Waveform): boolean {
  return waveform.overRange && rawStatistics(waveform).overRange === 0;
}

/** How many of a waveform's samples have no value. */
export function emptiesIn(waveform: Waveform): number {
  if (hasCounts(waveform)) return 0;
  const { count, overRange } = rawStatistics(waveform);
  return waveform.length - count - overRange;
}
