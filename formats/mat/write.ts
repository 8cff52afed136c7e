/** Writes MATLAB 4 files, with the variables that the PicoScope application writes. */

import { PicoError } from "../../internal/errors.ts";
import { type Capture, namesOf } from "../../signal/capture.ts";
import { wordReader } from "../../signal/digital.ts";
import { spansOf } from "../../signal/timing.ts";
import { type Reader, valueReader } from "../../signal/waveform.ts";
import type { ArrayType } from "../../wasm/memory/resident.ts";
import { bytesOf } from "../files.ts";
import { identifiers } from "../names.ts";
import type { Numbers } from "../samples.ts";
import { VERSIONS } from "../versions.ts";
import { headerOf } from "./level4.ts";
import { ACQUIRED_AT, RESERVED, unitName } from "./variables.ts";

function scalar(name: string, type: ArrayType<Numbers>, value: number): Uint8Array[] {
  return [headerOf(name, type, 1), bytesOf(new type(1).fill(value))];
}

function text(name: string, value: string): Uint8Array[] {
  const codes = new Float32Array(value.length).map((_, i) => value.charCodeAt(i));
  return [headerOf(name, Float32Array, codes.length, "text"), bytesOf(codes)];
}

/** The bytes of a .mat file. */
export function* writeMat(capture: Capture<unknown>): Generator<Uint8Array> {
  const { length, waveforms, digital, metadata: { acquiredAt } } = capture;
  if (length >= 2 ** 31) {
    throw new PicoError(
      "TOO_LARGE",
      "A .mat file ends at 2^31 samples. Write a slice, or .sigmf-meta or .csv.",
    );
  }
  function* column(name: string, type: ArrayType<Numbers>, read: Reader<Numbers>) {
    yield headerOf(name, type, length);
    for (const span of spansOf(capture)) yield bytesOf(read(...span));
  }
  // Uneven times have no start and interval that a script could take for them.
  if (capture.even) {
    yield* scalar("Tstart", Float64Array, capture.startTime);
    yield* scalar("Tinterval", Float64Array, capture.sampleInterval);
  }
  yield* scalar("ExtraSamples", Int32Array, 0);
  yield* scalar("RequestedLength", Int32Array, length);
  yield* scalar("Length", Int32Array, length);
  yield* scalar("ScopekitVersion", Int32Array, VERSIONS.mat);
  if (acquiredAt) yield* text(ACQUIRED_AT, acquiredAt);
  if (!capture.even) {
    yield* column("T", Float64Array, (start, end) => {
      return new Float64Array(end - start).map((_, i) => capture.timeAt(start + i));
    });
  }
  const reserved = [...RESERVED, ACQUIRED_AT];
  const hasUnits = waveforms.some(({ unit }) => unit !== "V");
  if (hasUnits) reserved.push(...identifiers(namesOf(capture), reserved).map(unitName));
  const names = identifiers(namesOf(capture), reserved);
  for (const waveform of waveforms) {
    const name = names.shift()!;
    const read = valueReader(waveform);
    if (waveform.unit !== "V") yield* text(unitName(name), waveform.unit);
    yield* column(name, Float32Array, (start, end) => new Float32Array(read(start, end)));
  }
  for (const { bit } of digital?.lines ?? []) {
    const read = wordReader(digital!);
    yield* column(names.shift()!, Uint8Array, (start, end) => {
      return new Uint8Array(read(start, end).map((word) => word >> bit & 1));
    });
  }
}
