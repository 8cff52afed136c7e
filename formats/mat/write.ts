/**
 * Writes a MATLAB file with the variables that the PicoScope application writes. The container is
 * MATLAB 4, like the application's, unless a unit needs the Unicode text of MATLAB 5.
 */

import { createError } from "../../internal/errors.ts";
import { type Capture, listChannelAndLineNames } from "../../signal/capture.ts";
import { createWordReader } from "../../signal/digital.ts";
import { createValueReader } from "../../signal/scan.ts";
import type { Reader } from "../../signal/source.ts";
import { splitIntoSpans } from "../../signal/timing.ts";
import type { ArrayType } from "../../wasm/memory/resident.ts";
import { toBytes } from "../io/bytes.ts";
import { toIdentifiers } from "../names.ts";
import type { NumberArray } from "../samples.ts";
import { encodeValidity } from "../validity.ts";
import { VERSIONS } from "../versions.ts";
import { LEVEL_4_WRITER } from "./level4.ts";
import { LEVEL_5_WRITER } from "./level5_write.ts";
import {
  ACQUIRED_AT_NAME,
  getUnitVariableName,
  getUnknownVariableName,
  RESERVED_NAMES,
} from "./variables.ts";

/** The number of rows is a signed 32-bit integer. */
const MAX_SAMPLES = 2 ** 31 - 1;
const NOT_ASCII = /\P{ASCII}/u;

/** Returns a distinct variable name for each waveform, and then for each line. */
function chooseVariableNames(capture: Capture<unknown>): string[] {
  const reserved = [...RESERVED_NAMES, ACQUIRED_AT_NAME];
  const names = toIdentifiers(listChannelAndLineNames(capture), reserved);
  // A channel called "A_unit" must not replace the unit of channel A.
  reserved.push(...names.map(getUnknownVariableName));
  if (capture.waveforms.some(({ unit }) => unit !== "V")) {
    reserved.push(...names.map(getUnitVariableName));
  }
  return toIdentifiers(listChannelAndLineNames(capture), reserved);
}

function* readPieces(capture: Capture<unknown>, read: Reader<NumberArray>): Generator<Uint8Array> {
  for (const [start, end] of splitIntoSpans(capture)) yield toBytes(read(start, end));
}

/** Yields the bytes of a .mat file. */
export function* write(capture: Capture<unknown>): Generator<Uint8Array> {
  const { length, waveforms, digital, metadata: { acquiredAt } } = capture;
  if (length > MAX_SAMPLES) {
    throw createError("TOO_LARGE", "A .mat file ends at 2^31 samples.", {
      remedy: "Write a slice, or .sigmf-meta or .csv.",
    });
  }
  const texts = [acquiredAt ?? "", ...waveforms.map(({ unit }) => unit)];
  const container = texts.some((text) => NOT_ASCII.test(text)) ? LEVEL_5_WRITER : LEVEL_4_WRITER;
  const encodeScalar = (name: string, type: ArrayType<NumberArray>, value: number) =>
    container.encodeColumn(name, type, 1, [toBytes(new type(1).fill(value))]);
  const encodeSamples = (name: string, type: ArrayType<NumberArray>, read: Reader<NumberArray>) =>
    container.encodeColumn(name, type, length, readPieces(capture, read));

  yield container.fileHeader;
  // An uneven capture has no Tinterval, so that no script can compute wrong times from it.
  if (capture.even) {
    yield* encodeScalar("Tstart", Float64Array, capture.startTime);
    yield* encodeScalar("Tinterval", Float64Array, capture.sampleInterval);
  }
  yield* encodeScalar("ExtraSamples", Int32Array, 0);
  yield* encodeScalar("RequestedLength", Int32Array, length);
  yield* encodeScalar("Length", Int32Array, length);
  yield* encodeScalar("ScopekitVersion", Int32Array, VERSIONS.mat);
  if (acquiredAt) yield* container.encodeText(ACQUIRED_AT_NAME, acquiredAt);
  if (!capture.even) {
    const readTimes = (start: number, end: number) =>
      new Float64Array(end - start).map((_, i) => capture.timeAt(start + i));
    yield* encodeSamples("T", Float64Array, readTimes);
  }

  const names = chooseVariableNames(capture);
  for (const [i, waveform] of waveforms.entries()) {
    const { unit } = waveform;
    const read = createValueReader(waveform);
    if (unit !== "V") yield* container.encodeText(getUnitVariableName(names[i]), unit);
    const unknown = encodeValidity(waveform, waveforms.length);
    if (unknown) yield* container.encodeText(getUnknownVariableName(names[i]), unknown);
    yield* encodeSamples(
      names[i],
      Float32Array,
      (start, end) => new Float32Array(read(start, end)),
    );
  }
  if (!digital) return;
  const readWords = createWordReader(digital);
  for (const [i, { bit }] of digital.lines.entries()) {
    const readLevels = (start: number, end: number) =>
      new Uint8Array(readWords(start, end).map((word) => word >> bit & 1));
    yield* encodeSamples(names[waveforms.length + i], Uint8Array, readLevels);
  }
}
