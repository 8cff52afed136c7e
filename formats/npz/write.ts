/**
 * Writes NumPy's .npz format, an uncompressed zip of arrays, which keeps everything about a
 * capture. Our reader uses the arrays of samples and the JSON of describe.ts. The small arrays
 * repeat parts of that JSON for NumPy's users. docs/formats.md lists them all.
 */

import { unsupported } from "../../internal/errors.ts";
import { getWordSource } from "../../signal/digital.ts";
import { getSource, hasCounts, type Reader } from "../../signal/source.ts";
import {
  BaseTiming,
  checkFitsInMemory,
  LONG_SPAN_SAMPLES,
  splitIntoSpans,
} from "../../signal/timing.ts";
import { checkCaptureCount, checkUnder4GiB } from "../limits.ts";
import { toIdentifiers } from "../names.ts";
import { VERSIONS } from "../versions.ts";
import { type NewMember, writeZip } from "../zip/write.ts";
import { describeContent, type NpzContent, type SavedCapture } from "./describe.ts";
import { ARRAY_TYPES, type Dtype, encodeNpy, encodeNpyString } from "./npy.ts";

/** Collects the arrays of a file. Samples are not read until the archive is written. */
class ArrayList {
  readonly members: NewMember[] = [];
  readonly #content: NpzContent;
  #sampleBytes = 0;

  constructor(content: NpzContent) {
    this.#content = content;
  }

  add(name: string, dtype: Dtype, shape: number[], pieces: Iterable<ArrayBufferView>): void {
    this.members.push({ name: `${name}.npy`, pieces: encodeNpy(dtype, shape, pieces) });
  }

  /** Adds a scalar if the captures agree on it, or else a column, which NumPy broadcasts alike. */
  addParameter(name: string, getValue: (capture: SavedCapture) => number): void {
    const values = Float64Array.from(this.#content.captures, getValue);
    const isShared = values.every((value) => value === values[0]);
    if (isShared) this.add(name, "<f8", [], [values.subarray(0, 1)]);
    else this.add(name, "<f8", [values.length, 1], [values]);
  }

  /** Adds an array that has a value for each sample. */
  addSamples(
    name: string,
    dtype: Dtype,
    createReader: (capture: SavedCapture) => Reader<ArrayBufferView>,
  ): void {
    const { captures, isList } = this.#content;
    const { length } = captures[0];
    function* readAll() {
      for (const capture of captures) {
        const read = createReader(capture);
        for (const [start, end] of splitIntoSpans(capture, LONG_SPAN_SAMPLES)) {
          yield read(start, end);
        }
      }
    }
    this.add(name, dtype, isList ? [captures.length, length] : [length], readAll());
    this.#sampleBytes += captures.length * length * ARRAY_TYPES[dtype].BYTES_PER_ELEMENT;
    checkUnder4GiB(this.#sampleBytes);
  }
}

function addChannel(arrays: ArrayList, { captures, prefixes }: NpzContent, index: number): void {
  const prefix = prefixes[index];
  const getChannel = (capture: SavedCapture) => getSource(capture.waveforms[index]);
  if (hasCounts(captures[0].waveforms[index])) {
    arrays.addSamples(`${prefix}_counts`, "<i2", (capture) => getChannel(capture).read);
    arrays.addParameter(`${prefix}_scale`, (capture) => getChannel(capture).scale);
    arrays.addParameter(`${prefix}_offset`, (capture) => getChannel(capture).offset);
    return;
  }
  const isDouble = captures.some((capture) =>
    getChannel(capture).read(0, 0) instanceof Float64Array
  );
  arrays.addSamples(`${prefix}_values`, isDouble ? "<f8" : "<f4", (capture) => {
    const { read } = getChannel(capture);
    return (start, end) => {
      const values = read(start, end);
      return isDouble && !(values instanceof Float64Array) ? new Float64Array(values) : values;
    };
  });
}

/** Adds the time axis. `checkAlike` has ensured that every capture has what the first has. */
function addTimes(arrays: ArrayList, first: SavedCapture): void {
  if (BaseTiming.getAxis(first).times) {
    arrays.addSamples("times", "<f8", (capture) => {
      return (start, end) => BaseTiming.getAxis(capture).times!.subarray(start, end);
    });
  }
  if (first.femtoseconds) {
    arrays.addSamples("femtoseconds", "<i8", ({ femtoseconds }) => {
      return (start, end) => femtoseconds!.subarray(start, end);
    });
  }
  arrays.addParameter("start_time", ({ startTime }) => startTime);
  arrays.addParameter("sample_interval", ({ sampleInterval }) => sampleInterval);
}

/** Adds the arrays of a list that have one value for each capture. */
function addRowFlags(arrays: ArrayList, { captures, prefixes }: NpzContent): void {
  const shape = [captures.length];
  prefixes.forEach((prefix, index) => {
    const flags = Uint8Array.from(captures, ({ waveforms }) => Number(waveforms[index].overRange));
    arrays.add(`${prefix}_over_range`, "|b1", shape, [flags]);
  });
  if (captures.every(({ triggerOffset }) => triggerOffset === undefined)) return;
  const offsets = Float64Array.from(captures, ({ triggerOffset }) => triggerOffset ?? NaN);
  arrays.add("trigger_offset", "<f8", shape, [offsets]);
}

function encodeArchive(captures: readonly SavedCapture[], isList: boolean): Generator<Uint8Array> {
  const [first] = captures;
  const prefixes = toIdentifiers(first.waveforms.map(({ name }) => name));
  const content = { captures, isList, prefixes };
  const arrays = new ArrayList(content);
  arrays.add("format_version", "<i8", [], [BigInt64Array.of(BigInt(VERSIONS.npz))]);
  arrays.members.push({
    name: "description.npy",
    pieces: encodeNpyString(describeContent(content)),
  });
  for (const index of prefixes.keys()) addChannel(arrays, content, index);
  if (first.digital) {
    arrays.addSamples("digital", "<u2", ({ digital }) => getWordSource(digital!).read);
  }
  addTimes(arrays, first);
  if (isList) addRowFlags(arrays, content);
  return writeZip(arrays.members, "stored");
}

/** What the captures of one file must have in common, by its name in the error message. */
const COMMON_PROPERTIES: Readonly<Record<string, (capture: SavedCapture) => unknown>> = {
  "number of samples": ({ length }) => length,
  "channels": ({ waveforms }) => waveforms.map((each) => [each.name, each.unit, hasCounts(each)]),
  "digital lines": ({ digital }) => digital?.lines,
  "kind of times": (capture) => [!BaseTiming.getAxis(capture).times, !capture.femtoseconds],
};

function checkAlike(captures: readonly SavedCapture[]): void {
  for (const [property, getValue] of Object.entries(COMMON_PROPERTIES)) {
    const expected = JSON.stringify(getValue(captures[0]));
    const index = captures.findIndex((capture) => JSON.stringify(getValue(capture)) !== expected);
    if (index < 0) continue;
    throw unsupported(
      `The captures of one .npz are the rows of its arrays, but capture ${index + 1} differs ` +
        `from the first in its ${property}.`,
      { path: ["capture", index], remedy: "Write it to a file of its own." },
    );
  }
}

/** Encodes one capture, with 1-D arrays. */
export function write(capture: SavedCapture): Generator<Uint8Array> {
  return encodeArchive([capture], false);
}

/**
 * Encodes a list of captures, with a row for each. It refuses a list that could not be read back.
 */
export function writeList(captures: readonly SavedCapture[]): Generator<Uint8Array> {
  checkAlike(captures);
  const [first] = captures;
  const channels = first.waveforms.length;
  const otherArrays = [first.digital, BaseTiming.getAxis(first).times, first.femtoseconds].filter(
    Boolean,
  );
  const samples = captures.length * first.length * (channels + otherArrays.length);
  checkFitsInMemory("The list of captures", samples, "Write it to several files.");
  checkCaptureCount("The list", { captures: captures.length, channels });
  return encodeArchive(captures, true);
}
