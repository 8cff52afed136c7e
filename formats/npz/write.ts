/** Writes NumPy's .npz, which keeps everything. docs/formats.md lists its arrays. */

import { unsupported } from "../../internal/errors.ts";
import type { Capture } from "../../signal/capture.ts";
import { wordReader } from "../../signal/digital.ts";
import { checkFits, LONG_SPAN, spansOf, Timed } from "../../signal/timing.ts";
import { hasCounts, rawSamples, type Reader, type Waveform } from "../../signal/waveform.ts";
import { type Json, scaledChannel } from "../description.ts";
import { checkRows, checkUnder4GiB } from "../limits.ts";
import { identifiers } from "../names.ts";
import { listedTriggers } from "../triggers.ts";
import { VERSIONS } from "../versions.ts";
import { writeZip } from "../zip/write.ts";
import { npy, npyText, type Type, TYPES } from "./npy.ts";

/** A capture with what some modes add to it. */
type Saved = Capture<unknown> & { triggerOffset?: number; femtoseconds?: BigInt64Array };

/** Collects the arrays of one capture, or of several as rows. */
class Entries {
  readonly list: [name: string, pieces: Iterable<Uint8Array>][] = [];
  readonly #captures: readonly Saved[];
  readonly #inRows: boolean;
  #bytes = 0;

  constructor(captures: readonly Saved[], inRows: boolean) {
    this.#captures = captures;
    this.#inRows = inRows;
  }

  add(name: string, type: Type, shape: number[], values: ArrayBufferView): void {
    this.list.push([`${name}.npy`, npy(type, shape, [values])]);
  }

  /** One number if the captures agree on it. Otherwise a column, which NumPy broadcasts alike. */
  number(name: string, of: (capture: Saved) => number): void {
    const values = Float64Array.from(this.#captures, of);
    const isShared = values.every((value) => value === values[0]);
    if (isShared) this.add(name, "<f8", [], values.subarray(0, 1));
    else this.add(name, "<f8", [values.length, 1], values);
  }

  /** A value for each sample. */
  samples(name: string, type: Type, readerOf: (capture: Saved) => Reader<ArrayBufferView>): void {
    const captures = this.#captures;
    const { length } = captures[0];
    const pieces = function* () {
      for (const capture of captures) {
        const read = readerOf(capture);
        for (const span of spansOf(capture, LONG_SPAN)) yield read(...span);
      }
    };
    const shape = this.#inRows ? [captures.length, length] : [length];
    this.list.push([`${name}.npy`, npy(type, shape, pieces())]);
    this.#bytes += captures.length * length * TYPES[type].BYTES_PER_ELEMENT;
    checkUnder4GiB(this.#bytes);
  }
}

function addChannel(entries: Entries, captures: readonly Saved[], index: number, key: string) {
  const rawOf = (capture: Saved) => rawSamples(capture.waveforms[index]);
  if (hasCounts(captures[0].waveforms[index])) {
    entries.samples(`${key}_counts`, "<i2", (capture) => rawOf(capture).read);
    entries.number(`${key}_scale`, (capture) => rawOf(capture).scale);
    entries.number(`${key}_offset`, (capture) => rawOf(capture).offset);
    return;
  }
  const isWide = captures.some((capture) => rawOf(capture).read(0, 0) instanceof Float64Array);
  entries.samples(`${key}_values`, isWide ? "<f8" : "<f4", (capture) => {
    const { read } = rawOf(capture);
    return (start, end) => {
      const values = read(start, end);
      return isWide && !(values instanceof Float64Array) ? new Float64Array(values) : values;
    };
  });
}

function describeChannel(waveform: Waveform, key: string): Json {
  return hasCounts(waveform)
    ? { ...scaledChannel(waveform), array: `${key}_counts` }
    : { name: waveform.name, array: `${key}_values`, unit: waveform.unit };
}

/** What may differ between the captures of one file. */
function describeOwn(capture: Saved, keys: readonly string[]): Json {
  const { nearlyEven, held, resumes } = Timed.axisOf(capture);
  return {
    sampleInterval: capture.sampleInterval,
    startTime: capture.startTime,
    nearlyEven,
    held: held || undefined,
    gaps: resumes,
    triggerTimes: listedTriggers(capture),
    channels: capture.waveforms.map((waveform, i) => describeChannel(waveform, keys[i])),
  };
}

/** The keys in which `own` differs from `first`, with null for those that it lacks. */
function differences(own: object, first: object): Json {
  const [ours, theirs] = [own, first].map((each) => new Map(Object.entries(each)));
  const differs = (key: string) =>
    ours.get(key) !== theirs.get(key) &&
    JSON.stringify(ours.get(key)) !== JSON.stringify(theirs.get(key));
  const keys = [...new Set([...ours.keys(), ...theirs.keys()])];
  return Object.fromEntries(keys.filter(differs).map((key) => [key, ours.get(key) ?? null]));
}

/** What the captures of one file must share, by the words that an error has for it. */
const SHARED: Readonly<Record<string, (capture: Saved) => unknown>> = {
  "number of samples": ({ length }) => length,
  "channels": ({ waveforms }) => waveforms.map((each) => [each.name, each.unit, hasCounts(each)]),
  "digital lines": ({ digital }) => digital?.lines,
  "kind of times": (capture) => [!Timed.axisOf(capture).times, !capture.femtoseconds],
};

function checkAlike(captures: readonly Saved[]): void {
  for (const [what, of] of Object.entries(SHARED)) {
    const first = JSON.stringify(of(captures[0]));
    const odd = captures.findIndex((capture) => JSON.stringify(of(capture)) !== first);
    if (odd < 0) continue;
    throw unsupported(
      `The captures of one .npz are the rows of its arrays, but capture ${odd + 1} differs from ` +
        `the first in its ${what}. Write it to a file of its own.`,
    );
  }
}

function archiveOf(captures: readonly Saved[], inRows: boolean): Generator<Uint8Array> {
  const [first] = captures;
  const entries = new Entries(captures, inRows);
  const keys = identifiers(first.waveforms.map(({ name }) => name));
  keys.forEach((key, index) => addChannel(entries, captures, index, key));
  if (first.digital) entries.samples("digital", "<u2", ({ digital }) => wordReader(digital!));
  if (Timed.axisOf(first).times) {
    entries.samples("times", "<f8", (capture) => (start, end) => {
      return Timed.axisOf(capture).times!.subarray(start, end);
    });
  }
  if (first.femtoseconds) {
    entries.samples("femtoseconds", "<i8", ({ femtoseconds }) => (start, end) => {
      return femtoseconds!.subarray(start, end);
    });
  }
  entries.number("start_time", ({ startTime }) => startTime);
  entries.number("sample_interval", ({ sampleInterval }) => sampleInterval);
  if (inRows) addFlags(entries, captures, keys);

  const version = VERSIONS.npz;
  const own = describeOwn(first, keys);
  const describeRow = (capture: Saved) => ({
    ...differences(describeOwn(capture, keys), own),
    metadata: differences(capture.metadata, first.metadata),
  });
  const description = JSON.stringify({
    format: "scopekit",
    version,
    length: first.length,
    ...own,
    // JSON has no NaN, so an unknown offset is left out.
    triggerOffset: inRows || Number.isNaN(first.triggerOffset) ? undefined : first.triggerOffset,
    lines: first.digital?.lines,
    metadata: first.metadata,
    captures: inRows ? captures.map(describeRow) : undefined,
  });
  return writeZip([
    ["format_version.npy", npy("<i8", [], [BigInt64Array.of(BigInt(version))])],
    ["description.npy", npyText(description)],
    ...entries.list,
  ], false);
}

/** The arrays with one value for each capture. */
function addFlags(entries: Entries, captures: readonly Saved[], keys: readonly string[]): void {
  const shape = [captures.length];
  keys.forEach((key, index) => {
    const flags = Uint8Array.from(captures, ({ waveforms }) => Number(waveforms[index].overRange));
    entries.add(`${key}_over_range`, "|b1", shape, flags);
  });
  if (captures.every(({ triggerOffset }) => triggerOffset === undefined)) return;
  const offsets = Float64Array.from(captures, ({ triggerOffset }) => triggerOffset ?? NaN);
  entries.add("trigger_offset", "<f8", shape, offsets);
}

/** The bytes of a .npz file of one capture. */
export function write(capture: Saved): Generator<Uint8Array> {
  return archiveOf([capture], false);
}

/** The bytes of a .npz file whose arrays have a row for each capture. */
export function writeList(captures: readonly Saved[]): Generator<Uint8Array> {
  checkAlike(captures);
  const [first] = captures;
  const { length, waveforms } = first;
  const others = [first.digital, Timed.axisOf(first).times, first.femtoseconds].filter(Boolean);
  const samples = captures.length * length * (waveforms.length + others.length);
  checkFits("The list of captures", samples, "Write it to several files.");
  checkRows("The list", captures.length, waveforms.length);
  return archiveOf(captures, true);
}
