/** Parts of a channel that may be larger than memory. */

import { partOf } from "../../signal/part.ts";
import { LONG_SPAN, sliceAxis } from "../../signal/timing.ts";
import {
  hasCounts,
  rawSamples,
  rawStatistics,
  ReadWaveform,
  StoredWaveform,
  UnsureWaveform,
  type Waveform,
  waveformPart,
} from "../../signal/waveform.ts";

/** The samples from `start` up to `end`. A long part is read piece by piece, as a recording is. */
export function partBy(waveform: Waveform, start: number, end: number): Waveform {
  if (start === 0 && end === waveform.length) return waveform;
  if (end - start <= LONG_SPAN || waveform instanceof UnsureWaveform) {
    return waveformPart(waveform, partOf(waveform, start, end));
  }
  const { name, unit } = waveform;
  const axis = sliceAxis(waveform, start, end);
  const { read } = rawSamples(waveform);
  const fill = (from: number, counts: Int16Array) =>
    counts.set(read(start + from, start + from + counts.length));
  const values = (from: number, to: number) => read(start + from, start + to) as Float64Array;
  const make = (overRange: boolean) =>
    hasCounts(waveform)
      ? new StoredWaveform(axis, name, waveform, fill, overRange)
      : new ReadWaveform(axis, name, unit, values, overRange);
  // The clipping may all lie outside the part, or be hidden by averaging, and so be anywhere.
  const isClipped = waveform.overRange &&
    (rawStatistics(make(true)).overRange > 0 || rawStatistics(waveform).overRange === 0);
  return make(isClipped);
}
