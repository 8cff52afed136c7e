/**
 * The classes that implement {@linkcode Waveform}: counts or values, in memory or in a file. They
 * are for construction only. To read any waveform, use `getSource` of source.ts.
 */

import { msg, term } from "../internal/message.ts";
import { allocateArray } from "../wasm/memory/pages.ts";
import { allocateSamples, ResidentSamples } from "../wasm/memory/resident.ts";
import { statistics, StatisticsAccumulator } from "../wasm/statistics.ts";
import { countsToVolts, prepareFloatOutput } from "../wasm/volts.ts";
import { registerClippedCounts } from "./clipped_counts.ts";
import { type SampleSelection, selectByIndex, selectByTime } from "./part.ts";
import { createValueReader } from "./scan.ts";
import {
  type Borrower,
  CREATE_SOURCE,
  createCountsSource,
  createValuesSource,
  getSource,
  type RawArray,
  type Reader,
  requireSamples,
  type SampleSource,
  type SourceProvider,
  type ValueArray,
} from "./source.ts";
import { withSpanBuffer } from "./span_buffer.ts";
import { type Axis, BaseTiming, checkFitsInMemory, LONG_SPAN_SAMPLES } from "./timing.ts";
import type { Scaling, ScopeWaveform, Waveform } from "./types.ts";
import {
  ALL_KNOWN,
  createValidity,
  deferValidity,
  ensurePlaceholders,
  type IndexRange,
  isAllKnown,
  type Validity,
} from "./validity.ts";

export type { Scaling, ScopeWaveform, Waveform } from "./types.ts";

/** A scaling, with the unit of its values where that is not volts. */
export type UnitScaling = Scaling & { readonly unit?: string };

/** Whether a waveform is over range, or a function that finds out when that is first needed. */
type OverRangeFlag = boolean | (() => boolean);

/** Defines an enumerable, assignable property whose value is not computed until it is read. */
function defineLazyProperty(owner: object, name: string, get: () => unknown): void {
  const attributes = { enumerable: true, configurable: true };
  Object.defineProperty(owner, name, {
    ...attributes,
    get,
    set(value: unknown) {
      Object.defineProperty(this, name, { ...attributes, writable: true, value });
    },
  });
}

/**
 * Makes `samples` the property `name` of a waveform, and returns a reader of that property. Samples
 * in WebAssembly memory stay there until a user reads the property. `onExpose` is called with the
 * array that users get.
 */
function exposeSamples<T extends RawArray>(
  owner: object,
  name: string,
  samples: T,
  onExpose?: (exposed: T) => void,
): Reader<T> {
  const { length } = samples;
  const properties = owner as Record<string, T>;
  const readProperty: Reader<T> = (start, end) =>
    requireSamples(properties[name], length).subarray(start, end) as T;
  const held = ResidentSamples.of(samples);
  if (!held) {
    properties[name] = samples;
    onExpose?.(samples);
    return readProperty;
  }
  defineLazyProperty(owner, name, () => {
    onExpose?.(held.ordinary);
    return held.ordinary;
  });
  return (start, end) => {
    // A program without types may have assigned another array to the property.
    const isOriginal = Object.getOwnPropertyDescriptor(owner, name)?.get !== undefined;
    return isOriginal
      ? requireSamples(held.read(start, end), Math.min(end, length) - start)
      : readProperty(start, end);
  };
}

/** Reads all the samples of `subject`, if they fit in memory. */
export function readWhole<T>(subject: string, length: number, read: Reader<T>): T {
  checkFitsInMemory(subject, length, msg`${term("takePart")}.`);
  return read(0, length);
}

/** What all waveform classes have in common. `W` is the interface that their parts have. */
abstract class BaseWaveform<W extends Waveform> extends BaseTiming implements SourceProvider {
  readonly name: string;
  readonly unit: string;
  declare readonly overRange: boolean;
  abstract readonly counts: Int16Array | undefined;

  constructor(axis: Axis, name: string, unit: string) {
    super(axis);
    this.name = name;
    this.unit = unit;
  }

  abstract [CREATE_SOURCE](): SampleSource;

  abstract volts(out?: Float32Array): Float32Array;

  slice(start?: number, end?: number): W {
    return takeWaveformPart(this, selectByIndex(this, start, end)) as W;
  }

  between(from: number, to: number): W {
    return takeWaveformPart(this, selectByTime(this, from, to)) as W;
  }
}

/** The base class of waveforms that have ADC counts. */
abstract class BaseCountsWaveform extends BaseWaveform<ScopeWaveform> implements ScopeWaveform {
  readonly range: number;
  readonly offset: number;
  readonly probe: number;
  readonly coupling: "AC" | "DC";
  override readonly overRange: boolean;
  abstract override readonly counts: Int16Array;

  constructor(axis: Axis, name: string, scaling: UnitScaling, overRange: boolean) {
    super(axis, name, scaling.unit ?? "V");
    this.range = scaling.range;
    this.offset = scaling.offset;
    this.probe = scaling.probe;
    this.coupling = scaling.coupling;
    this.overRange = overRange;
  }

  volts(out?: Float32Array): Float32Array {
    const counts = readWhole(`Channel ${this.name}`, this.length, getSource(this).read);
    // Passing `this` would load `counts`, since the check of the scaling reads every property.
    return countsToVolts(counts, { range: this.range, offset: this.offset }, out);
  }
}

/** ADC counts in memory. */
export class CountsWaveform extends BaseCountsWaveform {
  declare readonly counts: Int16Array;
  readonly #read: Reader<Int16Array>;

  constructor(
    axis: Axis,
    name: string,
    scaling: UnitScaling,
    counts: Int16Array,
    overRange: boolean,
  ) {
    super(axis, name, scaling, overRange);
    const onExpose = overRange ? registerClippedCounts : undefined;
    this.#read = exposeSamples(this, "counts", counts, onExpose);
  }

  [CREATE_SOURCE](): SampleSource {
    return createCountsSource(this, "memory", this.#read);
  }
}

/** Fills `counts` with the samples from the index `start` on. */
type CountsLoader = (start: number, counts: Int16Array) => void;

/** ADC counts that stay in their file, which may be larger than memory, until they are needed. */
export class FileCountsWaveform extends BaseCountsWaveform {
  readonly #load: CountsLoader;
  #counts: Int16Array | undefined;

  constructor(
    axis: Axis,
    name: string,
    scaling: UnitScaling,
    load: CountsLoader,
    overRange: boolean,
  ) {
    super(axis, name, scaling, overRange);
    this.#load = load;
  }

  get counts(): Int16Array {
    const read = (start: number, end: number) =>
      this.#loadInto(allocateArray(Int16Array, end - start), start);
    this.#counts ??= readWhole(`Channel ${this.name}`, this.length, read);
    if (this.overRange) registerClippedCounts(this.#counts);
    return this.#counts;
  }

  [CREATE_SOURCE](): SampleSource {
    return createCountsSource(this, "file", this.#read, this.#borrow);
  }

  // Loaded counts become empty if their buffer is transferred. The file is then read again.
  readonly #read: Reader<Int16Array> = (start, end) => {
    // A copy, so that changing or transferring a part does not affect `counts`.
    if (this.#counts?.length) return this.#counts.slice(start, end);
    // A read this long is for a part that is kept, so it belongs where kernels work in place.
    const allocate = end - start > LONG_SPAN_SAMPLES ? allocateSamples : allocateArray;
    return this.#loadInto(allocate(Int16Array, end - start), start);
  };

  readonly #borrow: Borrower<Int16Array> = (start, end, use) => {
    if (this.#counts?.length) return use(this.#counts.subarray(start, end));
    const suitsSpanBuffer = this.length >= LONG_SPAN_SAMPLES && end - start <= LONG_SPAN_SAMPLES;
    if (!suitsSpanBuffer) return use(this.#read(start, end));
    return withSpanBuffer(end - start, (buffer) => use(this.#loadInto(buffer, start)));
  };

  #loadInto(counts: Int16Array, start: number): Int16Array {
    this.#load(start, counts);
    return counts;
  }
}

/** The base class of waveforms that have no ADC counts. */
export abstract class BaseValuesWaveform extends BaseWaveform<Waveform> implements Waveform {
  override readonly overRange: boolean = false;
  readonly counts: undefined;

  constructor(axis: Axis, name: string, unit: string, overRange: OverRangeFlag) {
    super(axis, name, unit);
    if (typeof overRange === "function") {
      let found: boolean | undefined;
      defineLazyProperty(this, "overRange", () => found ??= overRange());
    } else {
      this.overRange = overRange;
    }
  }

  volts(out?: Float32Array): Float32Array {
    const values = readWhole(`Channel ${this.name}`, this.length, getSource(this).read);
    const volts = prepareFloatOutput(this.length, out);
    volts.set(values);
    return volts;
  }
}

/** Values in memory, at the precision of their array. Unknown ones must hold placeholders. */
export class ValuesWaveform extends BaseValuesWaveform {
  declare readonly values: ValueArray;
  readonly #read: Reader<ValueArray>;
  readonly #validity: Validity;

  constructor(
    axis: Axis,
    name: string,
    unit: string,
    values: ValueArray,
    overRange: boolean = statistics(values).overRange > 0,
    validity: Validity = ALL_KNOWN,
  ) {
    super(axis, name, unit, overRange || !isAllKnown(validity));
    this.#read = exposeSamples(this, "values", values);
    this.#validity = validity;
  }

  [CREATE_SOURCE](): SampleSource {
    return createValuesSource("memory", this.#read, this.#validity);
  }
}

/** Values that stay in their file until they are needed. Unknown ones must read as placeholders. */
export class FileValuesWaveform extends BaseValuesWaveform {
  readonly #read: Reader<ValueArray>;
  readonly #validity: Validity;

  constructor(
    axis: Axis,
    name: string,
    unit: string,
    read: Reader<ValueArray>,
    overRange: OverRangeFlag,
    validity: Validity = ALL_KNOWN,
  ) {
    super(axis, name, unit, overRange);
    this.#read = read;
    this.#validity = validity;
  }

  [CREATE_SOURCE](): SampleSource {
    return createValuesSource("file", this.#read, this.#validity);
  }
}

/**
 * Gives a validity to a waveform that was just read from a file, and returns the waveform to use.
 *
 * @param waveform The samples. Those in memory are given any placeholders that they lack.
 * @param validity The validity that the file states, or a function that finds which infinite
 * samples are unknown. For samples in a file, the function is not called until its result is needed.
 */
export function withValidity(
  waveform: Waveform,
  validity: Validity | (() => Iterable<IndexRange>),
): Waveform {
  const { name, unit, length } = waveform;
  const axis = BaseTiming.getAxis(waveform);
  const read = createValueReader(waveform);
  if (getSource(waveform).storage === "memory") {
    const values = read(0, length);
    const found = typeof validity === "function" ? createValidity(validity()) : validity;
    ensurePlaceholders(values, found.unknown);
    return new ValuesWaveform(axis, name, unit, values, waveform.overRange, found);
  }
  if (typeof validity === "function" || isAllKnown(validity)) {
    const deferred = typeof validity === "function" ? deferValidity(validity) : validity;
    return new FileValuesWaveform(axis, name, unit, read, () => waveform.overRange, deferred);
  }
  const readWithPlaceholders = (start: number, end: number) => {
    const values = read(start, end).slice();
    ensurePlaceholders(values, validity.unknown.within(start, end));
    return values;
  };
  return new FileValuesWaveform(axis, name, unit, readWithPlaceholders, true, validity);
}

/** Takes a part of any waveform. The part is over range only if its own samples are. */
export function takeWaveformPart(waveform: Waveform, part: SampleSelection): Waveform {
  const { name, unit } = waveform;
  const { read, rail, validity } = getSource(waveform);
  const samples = part.take(read);
  if (samples instanceof Int16Array) {
    const isClipped = rail > 0 &&
      new StatisticsAccumulator(rail).add(samples).result().overRange > 0;
    return new CountsWaveform(part.axis, name, waveform as ScopeWaveform, samples, isClipped);
  }
  const hasInfinity = statistics(samples).overRange > 0;
  // A part without placeholders needs no search of the whole file for unknown samples.
  const partValidity = hasInfinity
    ? part.takeValidity(validity)
    : createValidity([], validity.hasUnlocated);
  return new ValuesWaveform(part.axis, name, unit, samples, hasInfinity, partValidity);
}
